"""Pairing two label sequences along a minimum edit path."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from htkseg.core.arrays import Ints

_UNREACHABLE = 2**30
_FIRST_MARGIN = 32


def pair_labels(reference: Sequence[str], hypothesis: Sequence[str]) -> dict[int, int]:
    """Map each matched or substituted reference index to its hypothesis index, in order.

    Among equally cheap paths, traced from the end, a pair is preferred to a deletion and
    a deletion to an insertion.
    """
    if list(reference) == list(hypothesis):
        return {index: index for index in range(len(reference))}
    if len(reference) == 0 or len(hypothesis) == 0:
        return {}
    codes = {label: code for code, label in enumerate({*reference, *hypothesis})}
    down = [codes[label] for label in reference]
    across = [codes[label] for label in hypothesis]
    margin = _FIRST_MARGIN
    while True:
        band = _Band(down, across, margin)
        # A path that strays k diagonals pays k edits to leave and k to return.
        farthest = (band.distance - abs(len(across) - len(down))) // 2
        if farthest <= margin:
            return band.trace()
        margin = min(4 * margin, farthest)


class _Band:
    """The edit costs within `margin` diagonals of those that join the table's corners.

    Cell (i, j) is at index `j - i + origin` of row i. Only every `stride`-th row is kept,
    and the rest are computed again while tracing, so memory grows with the root of the length.
    """

    def __init__(self, down: list[int], across: list[int], margin: int) -> None:
        self.down, self.across = down, across
        surplus = len(across) - len(down)
        self.origin = margin + max(0, -surplus)
        self.ramp = np.arange(abs(surplus) + 2 * margin + 1, dtype=np.int32)
        self.padded = np.full(len(down) + len(self.ramp), -1, np.int32)
        self.padded[self.origin : self.origin + len(across)] = across
        self.stride = math.isqrt(len(down))

        row: Ints = np.where(self.ramp < self.origin, _UNREACHABLE, self.ramp - self.origin)
        self.kept = {0: row}
        for i, row in enumerate(self._rows(0, len(down)), start=1):
            if i % self.stride == 0:
                self.kept[i] = row
        self.distance = int(row[self.origin + surplus])

    def trace(self) -> dict[int, int]:
        pairs = []
        i, j = len(self.down), len(self.across)
        while i and j:
            top = (i - 1) // self.stride * self.stride
            rows = [self.kept[top], *self._rows(top, i)]
            while i > top and j:
                above, place = rows[i - top - 1], j - i + self.origin
                cost = rows[i - top][place]
                if cost == above[place] + (self.down[i - 1] != self.across[j - 1]):
                    i, j = i - 1, j - 1
                    pairs.append((i, j))
                elif place + 1 < len(above) and cost == above[place + 1] + 1:
                    i -= 1
                else:
                    j -= 1
        return dict(reversed(pairs))

    def _rows(self, top: int, bottom: int) -> Iterator[Ints]:
        """Yield the rows after the kept row `top`, down to `bottom`."""
        above = self.kept[top]
        for i in range(top, bottom):
            row = above + (self.padded[i : i + len(above)] != self.down[i])
            np.minimum(row[:-1], above[1:] + 1, out=row[:-1])
            # Each insertion adds one, so runs of them are a running minimum under a ramp.
            above = np.minimum.accumulate(row - self.ramp) + self.ramp
            yield above
