"""The step from continuous models to semicontinuous ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from htkseg.core.arrays import Ints
from htkseg.core.errors import DeadEndError, HtksegError
from htkseg.core.hmm import power_last
from htkseg.engines.semicontinuous import sample_frames, with_codebooks
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.steps.contexts import Triphones
from htkseg.training.steps.embedded import FlatStart, SplitMixtures
from htkseg.training.trainer import Trainer

_FRAMES_A_GAUSSIAN = 200
_SMALLEST = 8

_Counts = Annotated[tuple[Annotated[int, Field(ge=1, le=4096)], ...], Field(min_length=1)]


class Codebooks(Step):
    """All states come to share one set of Gaussians a stream, and differ only in weights.

    For each stream: its width, its Gaussians, and how many of them count at each frame.
    """

    name: ClassVar[str] = "codebooks"

    streams: _Counts = (12, 24, 1)
    sizes: _Counts = (512, 256, 128)
    best: _Counts = (6, 6, 2)

    @model_validator(mode="after")
    def _one_each(self) -> Self:
        if not len(self.streams) == len(self.sizes) == len(self.best):
            raise ValueError("streams, sizes and best must be lists of the same length")
        return self

    @property
    def units(self) -> float:
        return 2

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        order = self._order(trainer)
        frames, total = sample_frames(trainer.features, trainer.workspace)
        if not total:
            raise DeadEndError("nothing to train on")
        share = min(1, total / _FRAMES_A_GAUSSIAN / max(self.sizes))
        sizes = [max(int(size * share), min(size, _SMALLEST)) for size in self.sizes]
        if sizes != list(self.sizes):
            trainer.workspace.progress.note(
                f"With only {total:,} frames, the codebooks have {sizes} Gaussians, "
                f"not {list(self.sizes)}"
            )
        shapes = list(zip(self.streams, sizes, self.best, strict=True))
        hmms = with_codebooks(state.hmms, frames, shapes, order, trainer.workspace)
        return replace(state, hmms=hmms)

    def check_followers(self, later: Sequence[Step], recipe: str) -> None:
        for step in later:
            if isinstance(step, FlatStart | SplitMixtures | Triphones | Codebooks):
                raise HtksegError(
                    f"recipe {recipe}: {step.name} cannot follow codebooks, "
                    "since it needs states with Gaussians of their own"
                )

    def _order(self, trainer: Trainer) -> Ints | None:
        settings, widths = trainer.features.settings, list(self.streams)
        start = f"recipe {trainer.recipe.name}: the streams of codebooks, {widths},"
        delta_power = settings.has("N") and settings.has("A") and widths[-1] == 1
        if delta_power and sum(widths) == settings.size - 1:
            return power_last(settings.size)
        if sum(widths) != settings.size:
            raise HtksegError(
                f"{start} add up to {sum(widths)}, but {settings.kind} has {settings.size} "
                "numbers a frame"
            )
        energies = 1 + settings.has("D") + settings.has("A") - settings.has("N")
        if (settings.has("E") or settings.has("0")) and 1 < energies == widths[-1] < settings.size:
            raise HtksegError(
                f"{start} end in one of {energies}, which to HTK means the energies; "
                "htkseg takes columns in order, so choose other widths"
            )
        return None
