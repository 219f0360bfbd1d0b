"""What `align` and `train` do when there is too little speech to train a model."""

from dataclasses import replace
from pathlib import Path

from htkseg.core.errors import HtksegError
from htkseg.core.resources import RECIPES
from htkseg.corpus import Corpus
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.models.model_file import find_model
from htkseg.models.trained import TrainedModel
from htkseg.prepare.misreading import unreadable_phones
from htkseg.prepare.setup import Setup
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.refine.protocol import Needs
from htkseg.text.graph import PauseSettings
from htkseg.text.settings import TextSettings

ENOUGH_SECONDS = 90
# The phones that were really said teach far more than a dictionary's do.
_ENOUGH_WITH_PHONES = 20
_UTTERANCES_TO_READ = 50  # to see what the phones are
_UNREADABLE_SHARE = 0.2
_LACK = "There are only {:.0f} s of speech, which is too little to train on"


def with_fallback(setup: Setup, corpus: Corpus, *, must_train: bool = False) -> Setup:
    """Return the setup as it is, unless it would train on too little speech.

    Then the recipe's `fallback` model aligns instead. It only gives training its first boundaries
    if the run `must_train`, has the phones of a fair amount of speech, or has training steps of the
    user's own. A recipe without a fallback is followed as written, with a warning. One with a
    Gaussian `seed` needs no warning.
    """
    recipe = setup.recipe
    has_own_start = setup.initial_named_by_user or (setup.initial and not setup.initial.network)
    if setup.model or has_own_start or (seconds := _seconds(corpus)) is None:
        return setup
    lack = _LACK.format(seconds)
    model = find_model(recipe.fallback) if recipe.fallback else None
    name = Path(recipe.fallback or "").name
    if model and not model.network:
        raise HtksegError(
            f"recipe {recipe.name}: its fallback must be a network such as universal; "
            f"to start from {name}, name it as the seed"
        )
    if not (model and _has_readable_phones(setup, corpus)):
        cure = "--language CODE, or --model universal with phones in the IPA, ARPAbet or SAMPA"
        return replace(
            setup, note=f"{lack}, so expect poor boundaries. Give more speech, or {cure}."
        )
    has_enough_phones = setup.text.phones and seconds >= _ENOUGH_WITH_PHONES
    if must_train or has_enough_phones or _has_own_training(recipe):
        seeded = recipe.model_copy(update={"seed": recipe.seed or name})
        note = f"{lack} from nothing, so training starts from the model {seeded.seed}"
        return replace(setup, recipe=seeded, initial=setup.initial or model, note=note)
    model, note = _reading_as(model, setup), f"{lack}, so the model {name} aligns it"
    return replace(setup, recipe=model.recipe, model=model, initial=None, note=note)


def with_warning(setup: Setup, corpus: Corpus) -> Setup:
    """Return the setup of `train`, with a note if it has a flat start and too little speech."""
    if setup.initial or (seconds := _seconds(corpus)) is None:
        return setup
    cure = "Give more speech, or start from a shipped model with --from universal."
    return replace(setup, note=f"{_LACK.format(seconds)}, so expect a poor model. {cure}")


def _has_own_training(recipe: Recipe) -> bool:
    """Whether the user changed how a shipped recipe trains, and so means it to run."""
    likeliest_first = sorted(RECIPES.glob("*.yaml"), key=lambda path: path.stem != recipe.name)
    return not any(
        all(
            getattr(recipe, key) == getattr(other, key) for key in ("train", "features", "topology")
        )
        for other in map(load_recipe, likeliest_first)
    )


def _seconds(corpus: Corpus) -> float | None:
    """The length of the speech, or None if there is enough of it or none can be read."""
    total = 0.0
    for utterance in corpus.utterances:
        try:
            part = utterance.part
            total += part.end - part.start if part else utterance_duration(utterance)
        except HtksegError:  # reported when it is decoded
            continue
        if total >= ENOUGH_SECONDS:
            return None
    return total or None


def _has_readable_phones(setup: Setup, corpus: Corpus) -> bool:
    """Whether the network can tell what sounds the symbols stand for."""
    phones: set[str] = set()
    for utterance in corpus.utterances[:_UTTERANCES_TO_READ]:
        try:
            phones |= setup.pronouncer(utterance.text).phones
        except HtksegError:  # reported when the corpus is transcribed
            continue
    return len(unreadable_phones(phones, setup.recipe)) <= _UNREADABLE_SHARE * len(phones)


def _reading_as(model: TrainedModel, setup: Setup) -> TrainedModel:
    """The model, with the recipe's way of reading text, its own pauses and untrained refiners."""
    recipe = setup.recipe
    changes = {key: getattr(recipe, key) for key in (*TextSettings.model_fields, "classes", "ipa")}
    own = [refiner for refiner in recipe.refine if refiner.needs == Needs.NOTHING]
    changes["refine"] = (*model.recipe.refine, *own)
    usual = dict(PauseSettings())
    edited = {key: value for key, value in recipe.pauses if value != usual[key]}
    changes["pauses"] = model.recipe.pauses.model_copy(update=edited)
    if not any(dict(recipe.mismatches).values()):  # the transcripts are to be trusted
        changes["mismatches"] = recipe.mismatches
    return replace(model, recipe=model.recipe.model_copy(update=changes))
