"""The base of every training step."""

from collections.abc import Sequence
from typing import ClassVar

from htkseg.core.settings import Method
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer


class Step(Method):
    """An entry of a recipe's `train` list. Its fields are its keys in the recipe."""

    uses_labels: ClassVar[bool] = False

    @property
    def anneals(self) -> bool:
        """Whether it only serves a flat start, and so is left out after a network's boundaries."""
        return False

    @property
    def adapts(self) -> bool:
        """Whether it also runs when a finished model is adapted to new speakers."""
        return False

    @property
    def units(self) -> float:
        """The progress that `run` makes: one unit for each call of the engine."""
        return 1

    def check_followers(self, later: Sequence["Step"], recipe: str) -> None:
        """Raise if any of the `later` steps cannot follow this one."""

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        """Return the state after this step."""
        raise NotImplementedError
