"""Runs a recipe's training steps in order, with a checkpoint after each."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from htkseg.training.initial_model import InitialModel
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer


class Replay(NamedTuple):
    """The state before any step used the labels, and the steps from there on."""

    state: TrainingState
    steps: Sequence[Step]


def run_steps(
    trainer: Trainer, state: TrainingState, steps: Sequence[Step], initial: InitialModel | None
) -> tuple[TrainingState, Replay | None]:
    """Return the last state and, if labels were used, what is needed to train without some.

    An `initial` model takes over after the first step: the flat start, which also finds the
    variance floor.
    """
    for number, step in enumerate(steps, 1):
        step.check_followers(steps[number:], trainer.recipe.name)

    def take(number: int, step: Step, state: TrainingState) -> TrainingState:
        trainer.workspace.progress.start(f"Training {number}/{len(steps)}: {step.name}", step.units)
        state = step.run(trainer, state)
        return initial.initialise(trainer, state) if initial and number == 1 else state

    replay = None
    for number, step in enumerate(steps, 1):
        if step.uses_labels and trainer.labels and not replay:
            replay = Replay(state, steps[number - 1 :])
        state = trainer.once(f"step {number}", partial(take, number, step, state))
    return state, replay
