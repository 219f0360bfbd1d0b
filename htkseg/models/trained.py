"""All that training produces."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from os import PathLike

from htkseg.alignment.aligner import Aligner
from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.annotation import SILENCE
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import Engine
from htkseg.features.speakers import Norm
from htkseg.hmm.filler_training import FillerStates
from htkseg.hmm.neural_model import NeuralModel
from htkseg.recipe.over_model import recipe_over
from htkseg.recipe.schema import Recipe
from htkseg.refine.protocol import Needs, TrainingSet
from htkseg.text.lexicon import CMUDICT, Layered, Lexicon, load_lexicon
from htkseg.training.state import LearnedPauses


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """A recipe, and all that was learned by following it."""

    recipe: Recipe
    engine: str  # the name of the one that trained it
    hmms: HmmSet
    refiners: tuple[FittedRefiner, ...]
    lexicon: Lexicon | None  # all its layers; None leaves CMUdict, if the recipe names it
    notes: tuple[str, ...]  # how it was trained
    average_norm: Norm | None = None  # of the training speakers, for export to HTK
    fillers: FillerStates = ()  # the garbage models for keywords that must be trained
    pauses: LearnedPauses | None = None
    network: NeuralModel | None = None  # in place of Gaussians; `hmms` are made from it
    licence: str = ""
    training_data: tuple[str, ...] = ()

    @property
    def phones(self) -> list[str]:
        return [phone for phone in self.hmms.phones if phone not in (SILENCE, SHORT_PAUSE)]

    @property
    def full_recipe(self) -> Recipe:
        """The recipe with the learned pauses under `pauses`, as the model file has it."""
        if self.pauses is None:
            return self.recipe
        return self.recipe.model_copy(update={"pauses": self.pauses.applied_to(self.recipe.pauses)})

    def for_phones(self, phones: Collection[str], recipe: Recipe | None = None) -> "TrainedModel":
        """Return a network's model with HMMs for just these phones. Any other is returned as it is.

        `recipe` says what the symbols mean, if that is not the model's own.
        """
        if not self.network:
            return self
        recipe = recipe or self.recipe
        # A refiner that needs no speech learns only what kind of sound each phone is.
        known = TrainingSet([], recipe.classes_of(phones), ipa=recipe.ipa_of(phones))
        refiners = tuple(
            FittedRefiner(each, each.learn(known) if each.needs == Needs.NOTHING else learned)
            for each, learned in self.refiners
        )
        return replace(self, hmms=self.network.hmms_for(known.ipa), refiners=refiners)

    def require_gaussians(self, purpose: str) -> None:
        """Raise if the model is a network, which HTK has no way to hold or run."""
        if self.network:
            raise HtksegError(
                f"the model '{self.recipe.name}' is a neural network, so it cannot be {purpose}. "
                f"For HTK, train Gaussian models from it: htkseg train --from {self.recipe.name}"
            )

    def aligner(self, engine: Engine, workspace: Workspace) -> Aligner:
        settings = self.full_recipe.aligner_settings
        return Aligner(self.hmms, settings, engine, workspace, self.refiners)

    def with_recipe(self, given: str | PathLike[str]) -> "TrainedModel":
        """Return the model with the keys that this recipe's user set, and all else as it was."""
        recipe = recipe_over(self.full_recipe, given)
        return replace(self, recipe=recipe, pauses=self.pauses and stored_pauses(recipe))

    def with_top_lexicon(self, top: Lexicon) -> "TrainedModel":
        """Return the model with `top` over its lexicon. Rewriting rules apply to `top` too."""
        shipped = [load_lexicon(CMUDICT)] if CMUDICT in self.recipe.lexicon else []
        return replace(self, lexicon=Layered([top, *([self.lexicon] if self.lexicon else shipped)]))


def stored_pauses(recipe: Recipe) -> LearnedPauses | None:
    """Return the learned pauses in a model's `full_recipe`, if its training learned any."""
    if not recipe.learns_pauses:
        return None
    return LearnedPauses(recipe.pauses.between_words, recipe.pauses.after_words)
