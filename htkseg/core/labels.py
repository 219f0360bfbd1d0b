"""From tiers, as users and other aligners write them, to a segmentation."""

from collections.abc import Collection, Sequence

import numpy as np

from htkseg.core.annotation import SILENCE, Segment
from htkseg.core.segmentation import Segmentation, WordSpan

# Stands for a labelled phone that training must not use. No phone holds white space.
DISPUTED = "disputed phone"

_SAME_TIME = 1e-4


def segmentation_of(
    phones: Sequence[Segment], words: Sequence[Segment], duration: float, silence: Collection[str]
) -> Segmentation:
    """Cover 0 to `duration`: gaps and `silence` symbols become silence, and silences merge.

    Each word takes the phones between the boundaries nearest to its own.
    """
    labels: list[str] = []
    times = [0.0]

    def extend(label: str, end: float) -> None:
        if label == SILENCE and labels[-1:] == [SILENCE]:
            times[-1] = end
        else:
            labels.append(label)
            times.append(end)

    for phone in phones:
        if min(phone.start, duration) > times[-1] + _SAME_TIME:
            extend(SILENCE, min(phone.start, duration))
        if min(phone.end, duration) > times[-1]:
            label = phone.label.strip()
            extend(SILENCE if label in silence else label, min(phone.end, duration))
    if not labels or duration > times[-1] + _SAME_TIME:
        extend(SILENCE, duration)
    times[-1] = duration

    edges, spans, covered = np.array(times), [], 0
    for word in words:
        if word.label.strip() and word.label.strip() not in silence:
            first, stop = (_nearest(edges, time) for time in (word.start, word.end))
            if stop > max(first, covered):
                spans.append(WordSpan(word.label, max(first, covered), stop))
                covered = stop
    return Segmentation(tuple(labels), edges, np.full(len(edges), np.nan), tuple(spans))


def _nearest(edges: np.ndarray, time: float) -> int:
    after = min(max(int(np.searchsorted(edges, time)), 1), len(edges) - 1)
    return after - int(time - edges[after - 1] <= edges[after] - time)
