"""All that training produces."""

from dataclasses import dataclass, replace
from os import PathLike

from htkseg.alignment.aligner import Aligner
from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import Engine
from htkseg.features.speakers import Norm
from htkseg.hmm.filler_training import FillerStates
from htkseg.recipe.over_model import recipe_over
from htkseg.recipe.schema import Recipe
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

    @property
    def phones(self) -> list[str]:
        return [phone for phone in self.hmms.phones if phone not in (SILENCE, SHORT_PAUSE)]

    @property
    def full_recipe(self) -> Recipe:
        """The recipe with the learned pauses under `pauses`, as the model file has it."""
        if self.pauses is None:
            return self.recipe
        return self.recipe.model_copy(update={"pauses": self.pauses.applied_to(self.recipe.pauses)})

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
