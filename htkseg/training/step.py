"""The base of every training step."""

from collections.abc import Sequence
from typing import ClassVar

from htkseg.core.settings import Method
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer


class Step(Method):
    """The base of every entry in a recipe's ``train`` list.

    A subclass sets `name`, has a field for each of its keys in a recipe, and overrides `run`.
    `register_step` makes it known.

    Attributes
    ----------
    name : str
        What recipes call it.

    Examples
    --------
    >>> class Rest(htkseg.Step):
    ...     name = "rest"
    ...
    ...     def run(self, trainer, state):
    ...         return state
    >>> Rest().as_written()
    {'rest': {}}
    """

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
        """Return the state after this step. What the arguments hold may change between versions.

        Parameters
        ----------
        trainer
            The corpus's `features` and `transcripts`, and the `engine` that trains.
        state
            All that training has produced so far, such as the `hmms`. It is frozen, so make the new
            one with ``dataclasses.replace``.
        """
        raise NotImplementedError
