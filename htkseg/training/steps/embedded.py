"""Steps that need transcripts but no boundaries."""

from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from htkseg.core.hmm import SHORT_PAUSE
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer

_MAX_SECONDS_OF_GRAPHS = 4 * 3600  # about 50 MB


class FlatStart(Step):
    """Every state begins as the corpus's mean and variance."""

    name: ClassVar[str] = "flat_start"

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        floor = trainer.recipe.topology.variance_floor
        return replace(state, hmms=trainer.engine.flat_start(state.hmms, trainer.features, floor))


class Reestimate(Step):
    """Passes of embedded Baum-Welch.

    Log likelihoods count `scale` times in the first pass, and `growth` times more in each
    next one, up to 1. Starting low keeps a flat start out of poor local optima. With
    `alternatives`, every pass weighs all pronunciations and pauses. `minutes` limits the
    passes to a sample of the corpus.
    """

    name: ClassVar[str] = "reestimate"
    shorthand: ClassVar[str] = "passes"

    passes: int = Field(default=1, ge=1, le=1000)
    scale: float = Field(default=1, gt=0, le=1)
    growth: float = Field(default=1, ge=1, le=2)
    alternatives: bool = False
    minutes: float | None = Field(default=None, gt=0, le=1e9)

    @property
    def units(self) -> float:
        return self.passes

    @property
    def anneals(self) -> bool:
        return self.growth > 1

    @property
    def adapts(self) -> bool:
        return not self.anneals

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        speech = trainer.speech.sample(60 * self.minutes) if self.minutes else trainer.speech
        graphs = (trainer.full_graphs if self.alternatives else trainer.fixed_graphs)(state, speech)
        if self.passes > 1 and speech.duration < _MAX_SECONDS_OF_GRAPHS:
            graphs = dict(graphs)  # made once, and not for each pass
        for number in range(self.passes):
            estimation = trainer.estimation(state, min(1, self.scale * self.growth**number))
            result = trainer.engine.reestimate(state.hmms, trainer.features, graphs, estimation)
            state = trainer.after_pass(replace(state, hmms=result.hmms), graphs, result.failures)
        return state


class AddShortPause(Step):
    """From here on, an optional short pause lies between any two words."""

    name: ClassVar[str] = "add_short_pause"

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        trainer.require_monophones(state, self.name)
        if SHORT_PAUSE in state.hmms.phones:
            return state
        return replace(state, hmms=trainer.engine.add_short_pause(state.hmms))


class Realign(Step):
    """Choose among pronunciations and pauses with the models so far."""

    name: ClassVar[str] = "realign"

    @property
    def adapts(self) -> bool:
        return True

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        return trainer.choose_pronunciations(state)


class SplitMixtures(Step):
    """Split the heaviest Gaussians of each state until it has `count`."""

    name: ClassVar[str] = "mixtures"
    shorthand: ClassVar[str] = "count"

    count: int = Field(default=2, ge=1, le=1024)

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        return replace(state, hmms=trainer.engine.split_mixtures(state.hmms, self.count))
