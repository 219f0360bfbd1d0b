"""The inner loop of the long search: Viterbi over a band of consecutive words."""

from typing import Any, NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel

# Word `i` owns the states from `begin[i]`: first the gap before it, and then its phones.
PAUSE, TALK, FIRST_PHONE = 0, 1, 2
IMPOSSIBLE = np.float32(-1e30)

_OUTSIDE_A_CUE = 0.1  # the price of a frame there
_FURTHER = 0.001  # and for each frame of distance


class Band(NamedTuple):
    """Words in a row, and the gap after the last. Prices are minus log probabilities.

    Skipping words costs the sum of their `skip` or, if that is less, `run` once and the sum of
    their `skip_in_run`. A word pays for each frame before `earliest` or after `latest`.
    """

    begin: Ints
    row: Ints  # of the scores, for each state
    pause: Floats  # for each gap
    talk: Floats
    skip: Floats
    skip_in_run: Floats
    earliest: Floats
    latest: Floats
    run: float


@bare_kernel
def advance(
    band: Band, scores: Floats, first_frame: int, values: Floats, moved: Ints, origin: Ints
) -> None:
    """Take each state's log probability through the frames of `scores[frame, row]`.

    It starts in `values[0]`, and ends in `values[len(scores) % 2]`. `moved[frame, state]` is 1
    where the best path has just arrived: at a word's first phone and in its gap from the state
    `origin[frame, word]`, and elsewhere from the state before.
    """
    begin, row, one = band.begin, band.row, np.uint64(1)
    for t in range(len(scores)):
        before, now, score, arrived = values[t % 2], values[1 - t % 2], scores[t], moved[t]
        for s in range(one, np.uint64(len(row))):
            arrived[s] = before[s - one] > before[s]
            now[s] = max(before[s - one], before[s]) + score[row[s]]

        best, source, in_run, run_source = np.float64(IMPOSSIBLE), 0, np.float64(IMPOSSIBLE), 0
        for word in range(len(begin)):
            gap: Any = np.int64(begin[word])
            if word:
                if best - band.run > in_run:
                    in_run, run_source = best - band.run, source
                best, in_run = best - band.skip[word - 1], in_run - band.skip_in_run[word - 1]
                if in_run > best:
                    best, source = in_run, run_source
            for state in range(max(gap - 1, 0), gap + FIRST_PHONE):
                if before[state] > best:
                    best, source = np.float64(before[state]), state
            origin[t, word] = source
            for state in range(gap, min(gap + FIRST_PHONE + 1, len(row))):
                price = (
                    band.talk[word] if state == gap + TALK else band.pause[word] * (state == gap)
                )
                arrived[state] = best - price > before[state]
                now[state] = max(best - price, np.float64(before[state])) + score[row[state]]
            if word + 1 < len(begin):
                frame = first_frame + t
                distance = max(band.earliest[word] - frame, frame - band.latest[word])
                if distance > 0:
                    for state in range(gap + FIRST_PHONE, np.int64(begin[word + 1])):
                        now[state] -= _OUTSIDE_A_CUE + _FURTHER * distance
