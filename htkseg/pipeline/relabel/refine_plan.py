"""Which refiners `htkseg refine` runs, and where their parameters come from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike

from htkseg.alignment.refinement import FittedRefiner, refine
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import HtksegError, InputError
from htkseg.core.progress import some_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.core.workspace import Workspace
from htkseg.hmm.neural_model import NeuralModel
from htkseg.pipeline.model import Model, trained_model
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.refine.gaussian import CRITERIA, Gaussian
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.network import Network
from htkseg.refine.pause_edges import PauseEdges
from htkseg.refine.protocol import Needs, Refiner, TrainingSet
from htkseg.refine.registry import REFINERS
from htkseg.refine.segmental import Segmental
from htkseg.training.fitting import (
    SECONDS_TO_FIT_ON,
    Labelled,
    already_fitted,
    fit_refiners,
    needs_of,
)

_MIN_PHONES = 10  # with fewer, what segmental learns makes it no better than gaussian


@dataclass(frozen=True)
class Plan:
    """The refiners to run, or none to choose by the amount of speech, and a model's `stored`."""

    recipe: Recipe
    refiners: tuple[Refiner, ...]
    stored: tuple[FittedRefiner, ...] = ()
    model_phones: tuple[str, ...] = ()
    network: NeuralModel | None = None  # the model's, for the refiner `network`


def plan_for(
    method: str | None,
    model: Model | str | PathLike[str] | None,
    recipe: str | PathLike[str] | None,
    labelled: bool,
) -> Plan:
    default = load_recipe("default")
    network = None
    asked, stored, phones = None, tuple[FittedRefiner, ...](), tuple[str, ...]()
    if model is None:
        asked = None if recipe is None else load_recipe(recipe)
        settings = asked or default
    else:
        trained = trained_model(model)
        network = trained.network
        asked = None if recipe is None else trained.with_recipe(recipe).recipe
        settings, stored, phones = asked or trained.recipe, trained.refiners, tuple(trained.phones)

    learned, held = default.given_labels().refine, tuple(refiner for refiner, _ in stored)
    if method is not None:
        listed = (*asked.refine, *asked.given_labels().refine) if asked else ()
        refiners: tuple[Refiner, ...] = (_named(method, (*listed, *held, *learned)),)
        if held[-1:] == refiners and isinstance(refiners[0], Learned):
            refiners = held  # it corrects what the model's other refiners make
    elif asked:
        refiners = (asked.run_with_labels() if labelled else asked).refine
        if not refiners:
            raise InputError(str(recipe), "is a recipe without refiners; name one with --method")
    else:
        refiners = (*held, *learned) if labelled else held
    plan = Plan(settings, refiners, stored, phones)
    if network:  # it knows every phone, and its refiners are fitted to those at hand
        others = (each for each in refiners if not isinstance(each, PauseEdges | Network))
        plan = Plan(settings, refiners if method else (Network(), *others), network=network)
    if not labelled and already_fitted(plan.refiners, plan.stored) is None:
        for refiner in refiners:
            if refiner.needs == Needs.LABELS:
                raise HtksegError(f"'{method or refiner.name}' learns from --labels; give some")
    return plan


def spellings(plan: Plan, phones: Collection[str], workspace: Workspace) -> dict[str, str]:
    """Return the model's name for each phone, which may differ in its stress digit and its case."""
    if not plan.model_phones:
        return {}
    # Of AH0, AH1 and AH2, a bare AH is likeliest to be like AH1.
    known = sorted(
        plan.model_phones, key=lambda phone: (phone.endswith("1"), phone == _bare(phone))
    )
    tables = [
        (spell, {spell(phone): phone for phone in known})
        for spell in (str, _bare, str.lower, lambda phone: _bare(phone).lower())
    ]
    # Where case tells the model's own phones apart, as in SAMPA, it must not be ignored.
    if len(tables[2][1]) < len(known):
        del tables[2:]
    names = {
        phone: table[spell(phone)]
        for spell, table in reversed(tables)
        for phone in phones
        if spell(phone) in table
    }
    if lacking := sorted(set(phones) - names.keys() - {SPOKEN_NOISE}):
        workspace.progress.note(f"The model lacks these phones: {some_of(lacking)}")
    return names


def fitted(
    plan: Plan,
    speech: CorpusAudio,
    given: Mapping[str, Segmentation],
    labelled: Mapping[str, Labelled],
    workspace: Workspace,
) -> tuple[FittedRefiner, ...]:
    """Return the plan's refiners with the model's parameters, or else fitted to this corpus."""
    held = already_fitted(plan.refiners, plan.stored)
    if held and not (labelled and needs_of(plan.refiners) == Needs.LABELS):
        return held
    every = [*given.values(), *(own.labels for own in labelled.values())]
    phones = {label for each in every for label in each.labels if label}
    classes, ipa = plan.recipe.classes_of(phones), plan.recipe.ipa_of(phones)
    count = sum(bool(label) for each in given.values() for label in each.labels)
    unaided = Segmental() if count >= _MIN_PHONES else Gaussian()
    refiners, progress = plan.refiners or (unaided,), workspace.progress
    if not plan.refiners and count < _MIN_PHONES:
        progress.note(f"{count} phones are too few to learn from, so the gaussian refiner is used")

    # Fitted to an aligner's own boundaries, a refiner would learn that aligner's bias.
    bootstraps = [Gaussian(), unaided][: needs_of(refiners)]
    progress.start("Fitting the refiners", 1 + 2 * len(bootstraps))
    names = {r.name for r in speech.sample(SECONDS_TO_FIT_ON).recordings} | labelled.keys()
    sample = {name: given[name] for name in given if name in names} or dict(given)
    automatic: dict[str, Segmentation] = {}
    for bootstrap in bootstraps:
        ready = fit_refiners([bootstrap], speech, automatic, classes, workspace)
        automatic = dict(refine(ready, speech, sample, workspace))
    used = labelled if bootstraps else None
    ready = fit_refiners(refiners, speech, automatic, classes, workspace, used, plan.stored, ipa)
    if not plan.network:
        return ready
    own = Network.parameters_of(plan.network, TrainingSet([], classes, ipa=ipa))
    return tuple(
        FittedRefiner(each, own if isinstance(each, Network) else learned)
        for each, learned in ready
    )


def _named(method: str, configured: Sequence[Refiner]) -> Refiner:
    """Return the refiner of this name, with the settings of the first such among the
    `configured`."""
    name, criteria = method.lower(), (*CRITERIA[1:], "mix")
    if name in criteria:
        base = _named(Gaussian.name, configured)
        return base.model_copy(update={"criterion": name})
    if name not in REFINERS:
        choices = ", ".join([*sorted(REFINERS), *criteria])
        raise HtksegError(f"There is no method '{method}'. The methods are {choices}.")
    return next((each for each in configured if each.name == name), None) or REFINERS[name]()


def _bare(phone: str) -> str:
    return phone.rstrip("012") or phone
