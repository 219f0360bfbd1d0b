"""Brandt's generalised likelihood ratio, held to the known phones as by Jarifi and colleagues.

Between the middles of two neighbouring phones, the boundary is the sample at which two
autoregressive models, one on each side, predict the waveform best.
"""

from typing import ClassVar

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import kernel
from htkseg.core.segmentation import Segmentation
from htkseg.refine.grid import in_order
from htkseg.refine.protocol import Parameters, Refiner, Waveform

_NOISE = 2.0**-30 / 12  # the power of 16-bit rounding, below which nothing can be predicted
_RIDGE = 1e-7  # of the window's power: lets the recursion start before it has `order` samples


class Brandt(Refiner):
    """Moves each boundary to where two autoregressive models fit the waveform best."""

    name: ClassVar[str] = "brandt"
    shorthand: ClassVar[str] = "order"

    order: int = Field(default=12, ge=1, le=64)
    shortest_ms: float = Field(default=10, gt=0, le=60_000)
    reach_ms: float | None = Field(default=None, gt=0)

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        samples, times = waveform.samples, segmentation.times
        starts, ends = (times[:-2] + times[1:-1]) / 2, (times[1:-1] + times[2:]) / 2
        if self.reach_ms:
            reach = (self.reach_ms + self.shortest_ms) / 1000
            starts, ends = (
                np.maximum(starts, times[1:-1] - reach),
                np.minimum(ends, times[1:-1] + reach),
            )
        windows = np.clip(
            np.rint(np.array([starts, ends]) * waveform.rate), 0, len(samples)
        ).astype(int)
        shortest = max(self.order + 1, round(self.shortest_ms / 1000 * waveform.rate))
        padded = np.pad(samples.astype(np.float64), (self.order, 0))
        changes = _changes(padded, windows, self.order, shortest)
        inner = np.where(changes >= 0, changes / waveform.rate, times[1:-1])
        return in_order(segmentation, np.concatenate((times[:1], inner, times[-1:])))


@kernel
def _changes(padded: Floats, windows: Ints, order: int, shortest: int) -> Ints:
    """Return the sample of greatest likelihood ratio in each window, or -1 if the window is too
    short."""
    changes = np.full(windows.shape[1], -1)
    for i in range(len(changes)):
        start, count = windows[0, i], windows[1, i] - windows[0, i]
        if count < 2 * shortest:
            continue
        window = padded[start : start + count + order]
        before = residual_energies(window, order, False)
        after, best = residual_energies(window, order, True), np.inf
        for r in range(shortest, count - shortest + 1):
            cost = r * np.log(before[r] / r + _NOISE)
            cost += (count - r) * np.log(after[count - r] / (count - r) + _NOISE)
            if cost < best:
                best, changes[i] = cost, start + r
    return changes


@kernel
def residual_energies(window: Floats, order: int, from_the_end: bool) -> Floats:
    """Return the least-squares residual of the first (or last) `n` samples, for every `n`.

    The window's first `order` values are only history. Recursive least squares adds one
    sample at a time, so no model is ever fitted afresh.
    """
    count = len(window) - order
    energies, coefficients, gain = np.zeros(count + 1), np.zeros(order), np.empty(order)
    inverse = np.eye(order) / (_RIDGE * np.mean(window * window) + _NOISE)
    for n in range(count):
        first = count - 1 - n if from_the_end else n
        past, error, scale = window[first : first + order], window[first + order], 1.0
        for j in range(order):
            total = 0.0
            for k in range(order):
                total += inverse[j, k] * past[k]
            gain[j] = total
            error -= coefficients[j] * past[j]
            scale += total * past[j]
        share = 1 / scale
        energies[n + 1] = energies[n] + error * error * share
        for j in range(order):
            weight = gain[j] * share
            coefficients[j] += weight * error
            for k in range(order):
                inverse[j, k] -= weight * gain[k]
    return energies
