"""Bonafonte, Nogueiras and Rodriguez-Garrido (1996): make each segment homogeneous.

Each segment of the recording is its own Gaussian. A boundary moves by one frame whenever
that makes its two segments likelier, until none moves.
"""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require_array
from htkseg.core.jit import kernel
from htkseg.core.segmentation import Segmentation
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.refine.grid import from_frames, running_sums, to_frames
from htkseg.refine.pair_accuracy import class_pairs, pair_hits
from htkseg.refine.parameters import class_table, validate_class_table
from htkseg.refine.protocol import Example, Needs, Parameters, Refiner, TrainingSet, Waveform

CRITERIA = ("none", "euc", "mah", "lig", "gau")
_NONE, _EUC, _MAH, _LIG, _GAU = range(5)

_MAX_SWEEPS = 1000  # under MIX, neighbours with different criteria could push for ever
_VARIANCE_FLOOR = 0.01  # of the recording's own
_PRIOR_BOUNDARIES = 10  # a pair of classes starts from this many of each criterion's overall rate


class Gaussian(Refiner):
    """Moves the boundaries, sweep by sweep, so that one Gaussian fits each segment best."""

    name: ClassVar[str] = "gaussian"
    shorthand: ClassVar[str] = "criterion"

    criterion: Literal["euc", "mah", "lig", "gau", "mix"] = "euc"
    sweeps: int | None = Field(default=15, ge=1, le=1_000_000)
    shortest_ms: float = Field(default=10, gt=0, le=60_000)
    features: FeatureSettings = FeatureSettings(kind="MFCC_0", shift_ms=2, window_ms=10, lifter=0)

    @property
    def needs(self) -> Needs:
        return Needs.LABELS if self.criterion == "mix" else Needs.NOTHING

    def learn(self, training_set: TrainingSet) -> Parameters:
        """For MIX, choose for each pair of classes the criterion that is most often within 20
        ms."""
        if self.criterion != "mix":
            return {}
        parameters = class_table(training_set.classes)
        times = training_set.map(self._under_each_criterion, training_set.labelled)
        hits, counts = pair_hits(parameters, zip(training_set.labelled, times, strict=True))
        overall = hits.sum(axis=(0, 1)) / max(1, counts.sum())
        return parameters | {"criteria": np.argmax(hits + _PRIOR_BOUNDARIES * overall, axis=2)}

    def validate_parameters(self, parameters: Parameters) -> None:
        if self.criterion == "mix":
            pairs = (validate_class_table(parameters),) * 2
            require_array(parameters.get("criteria"), "criteria", pairs, "int", (_NONE, _GAU))

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        if self.criterion == "mix":
            criteria = parameters["criteria"][class_pairs(parameters, segmentation.labels)]
        else:
            criteria = np.full(len(segmentation.times), CRITERIA.index(self.criterion))
        return self._moved(
            extract(waveform.samples, self._front_end(waveform)), waveform, segmentation, criteria
        )

    def _front_end(self, waveform: Waveform) -> FeatureSettings:
        return self.features.at_rate(waveform.rate)

    def _under_each_criterion(self, example: Example) -> Floats:
        waveform, given = example.waveform, example.given
        cepstra = extract(waveform.samples, self._front_end(waveform))
        uniform = (np.full(len(given.times), number) for number in range(len(CRITERIA)))
        return np.array([self._moved(cepstra, waveform, given, each).times for each in uniform])

    def _moved(
        self, cepstra: Floats, waveform: Waveform, segmentation: Segmentation, criteria: Ints
    ) -> Segmentation:
        settings = self._front_end(waveform)
        frames = to_frames(segmentation, settings, len(cepstra))
        if frames is None or not criteria.any():
            return segmentation
        sums = squares = running_sums(cepstra)
        spread = np.ones(cepstra.shape[1])
        if criteria.max() > _EUC:
            squares = running_sums(np.square(cepstra, dtype=np.float64))
            spread = cepstra.var(axis=0, dtype=np.float64) + 1e-6
        shortest = max(1, round(self.shortest_ms / 1000 / settings.frame_shift))
        _sweep(sums, squares, spread, frames, criteria, self.sweeps or _MAX_SWEEPS, shortest)
        moved = from_frames(segmentation, settings, frames)
        # A boundary that is not to be refined stays off the grid too, if its neighbours allow.
        times = np.where(criteria == _NONE, segmentation.times, moved.times)
        return moved.moved_to(times) if (np.diff(times) > 0).all() else moved


@kernel
def _sweep(
    sums: Floats,
    squares: Floats,
    spread: Floats,
    frames: Ints,
    criteria: Ints,
    sweeps: int,
    shortest: int,
) -> None:
    for _ in range(sweeps):
        moved = False
        for j in range(1, len(frames) - 1):
            start, here, end, criterion = frames[j - 1], frames[j], frames[j + 1], criteria[j]
            best = -np.inf
            for there, room in (
                (here, shortest),
                (here - 1, here - 1 - start),
                (here + 1, end - here - 1),
            ):
                if criterion != _NONE and room >= shortest:
                    fit = _fit(sums, squares, spread, start, there, criterion)
                    fit += _fit(sums, squares, spread, there, end, criterion)
                    if fit > best:
                        best, frames[j] = fit, there
            moved = moved or frames[j] != here
        if not moved:
            break


@kernel
def _fit(
    sums: Floats, squares: Floats, spread: Floats, start: int, end: int, criterion: int
) -> float:
    """Return twice a segment's log likelihood under its own Gaussian, less the constant terms."""
    count, size, total = end - start, sums.shape[1], np.float64(0)
    for i in range(size):
        mean = (sums[end, i] - sums[start, i]) / count
        if criterion in (_EUC, _MAH):
            total += mean * mean / (spread[i] if criterion == _MAH else 1.0)
        else:
            variance = (squares[end, i] - squares[start, i]) / count - mean * mean
            variance = max(variance, _VARIANCE_FLOOR * spread[i])
            total += -np.log(variance) if criterion == _GAU else variance
    return -count * size * np.log(total) if criterion == _LIG else count * total
