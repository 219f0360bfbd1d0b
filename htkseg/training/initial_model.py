"""Training that starts from another model."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple

from htkseg.core.annotation import SILENCE
from htkseg.core.progress import Progress, some_of
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.hmm.initialise import initialised_from
from htkseg.models.trained import TrainedModel
from htkseg.pipeline.model import Model, load_model
from htkseg.recipe.schema import Recipe
from htkseg.text.nearest import nearest_phones
from htkseg.training.state import Training


class InitialModel(NamedTuple):
    """One that the user named may be kept whole. A recipe's own only lends its phones."""

    trained: TrainedModel
    named_by_user: bool

    def is_kept_for(self, phones: set[str]) -> bool:
        """Whether it has these very phones, so that only its speakers are new."""
        spoken = phones - {SPOKEN_NOISE}
        nearest = nearest_phones(spoken, self.trained.phones)
        return self.named_by_user and all(nearest.get(phone) == phone for phone in spoken)


def open_initial_model(
    recipe: Recipe, given: Model | str | PathLike[str] | None, progress: Progress | None
) -> tuple[Recipe, InitialModel | None]:
    """The recipe with the seed's features, which are the only ones that its Gaussians fit."""
    source = given or recipe.seed
    if source is None:
        return recipe, None
    trained = (source if isinstance(source, Model) else load_model(source))._trained
    name = trained.recipe.name if isinstance(source, Model) else Path(source).name
    if progress and trained.recipe.features != recipe.features:
        progress.note(f"Using the features of {name}, in place of the recipe's")
    changes = {"seed": name, "features": trained.recipe.features}
    return recipe.model_copy(update=changes), InitialModel(trained, given is not None)


def initialise(training: Training, seed: InitialModel) -> None:
    """Make each of the flat models like the seed's nearest phone, or else like its class."""
    phones, known = training.hmms.phones, seed.trained.hmms
    nearest = nearest_phones(phones.keys() - {SILENCE, SPOKEN_NOISE}, seed.trained.phones)
    by_class = {training.classes[p]: nearest[p] for p in sorted(nearest) if p in training.classes}
    for phone in phones.keys() - nearest.keys():
        if training.classes.get(phone) in by_class:
            nearest[phone] = by_class[training.classes[phone]]
    if strangers := sorted(phones.keys() - {*nearest, SILENCE, *training.recipe.noise_models}):
        note = f"Like no phone of the seed, so started flat: {some_of(strangers)}"
        training.workspace.progress.note(note)
    training.hmms = training.prior = initialised_from(
        training.hmms, known, nearest | {SILENCE: SILENCE}
    )
