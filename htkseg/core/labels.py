"""Other people's labels: as a segmentation, and matched with ours."""

import unicodedata
from collections.abc import Collection, Sequence

import numpy as np

from htkseg.core.annotation import SILENCE, Segment
from htkseg.core.arrays import Floats, Ints
from htkseg.core.pairing import pair_labels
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


def shared_boundaries(first: Segmentation, second: Segmentation) -> Ints:
    """Return, for each boundary of `first`, the same boundary's index in `second`, or -1.

    A boundary is the start of a phone that both have, or its end before a silence. Where they
    differ in phones, the boundary's other side must agree too, unless it is a silence.
    """
    own, theirs = ([i for i, label in enumerate(s.labels) if label] for s in (first, second))
    pairs = pair_labels([first.labels[i] for i in own], [second.labels[j] for j in theirs])
    same = {a: b for a, b in pairs.items() if first.labels[own[a]] == second.labels[theirs[b]]}
    shared = np.full(len(first.times), -1)
    for a, b in same.items():
        i, j = own[a], theirs[b]
        after_silence = i > 0 and j > 0 and first.labels[i - 1] == second.labels[j - 1] == SILENCE
        if after_silence or a == b == 0 or same.get(a - 1) == b - 1:
            shared[i] = j
        both_last = a + 1 == len(own) and b + 1 == len(theirs)
        both_pause = first.labels[i + 1 : i + 2] == second.labels[j + 1 : j + 2]
        if first.labels[i + 1 : i + 2] == (SILENCE,) and (
            both_last or both_pause or same.get(a + 1) == b + 1
        ):
            shared[i + 1] = j + 1
    shared[[0, -1]] = -1
    return shared


def labelled_times(segmentation: Segmentation, labels: Segmentation) -> Floats:
    """Return where `labels` put each inner boundary of `segmentation`; NaN where they lack it."""
    shared = shared_boundaries(segmentation, labels)
    return np.where(shared >= 0, labels.times[shared], np.nan)


def _nearest(edges: Floats, time: float) -> int:
    after = min(max(int(np.searchsorted(edges, time)), 1), len(edges) - 1)
    return after - int(time - edges[after - 1] <= edges[after] - time)


def composed(text: str) -> str:
    """Return the NFC form, in which names and labels are compared: editors and macOS change it."""
    return unicodedata.normalize("NFC", text)
