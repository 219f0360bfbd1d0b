import random
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.pairing import pair_labels


def pair_exhaustively(reference, hypothesis):
    """Each cell holds (cost, preference, predecessor), so `min` breaks the ties."""
    best = {}
    for i in range(len(reference) + 1):
        for j in range(len(hypothesis) + 1):
            best[i, j] = (i + j, 0, None)
            if i and j:
                differs = reference[i - 1] != hypothesis[j - 1]
                steps = [((i - 1, j - 1), differs), ((i - 1, j), 1), ((i, j - 1), 1)]
                best[i, j] = min((best[c][0] + w, rank, c) for rank, (c, w) in enumerate(steps))
    pairs, (_, rank, cell) = [], best[len(reference), len(hypothesis)]
    while cell:
        if rank == 0:
            pairs.append(cell)
        _, rank, cell = best[cell]
    return dict(pairs)


@pytest.mark.parametrize(
    ("reference", "hypothesis", "pairs"),
    [
        ("abc", "abc", {0: 0, 1: 1, 2: 2}),
        ("abc", "axc", {0: 0, 1: 1, 2: 2}),
        ("abc", "ac", {0: 0, 2: 1}),
        ("ac", "abc", {0: 0, 1: 2}),
        ("aa", "a", {1: 0}),
        ("aba", "bab", {0: 1, 1: 2}),
        ("ab", "", {}),
        ("", "ab", {}),
    ],
)
def test_cases_worked_by_hand(reference, hypothesis, pairs):
    assert pair_labels(list(reference), list(hypothesis)) == pairs


@given(st.text("abc", max_size=20), st.text("abc", max_size=20))
def test_agrees_with_the_whole_table(reference, hypothesis):
    assert pair_labels(reference, hypothesis) == pair_exhaustively(reference, hypothesis)


@pytest.mark.parametrize("shift", [31, 32, 33, 34, 70])
def test_finds_a_path_far_from_the_diagonal(shift):
    shared = random.Random(shift).choices("abcdefgh", k=110)
    early, late = shared + ["x"] * shift, ["y"] * (shift + 3) + shared
    assert pair_labels(early, late) == pair_exhaustively(early, late)
    assert pair_labels(late, early) == pair_exhaustively(late, early)


def test_a_long_recording_needs_little_memory():
    reference = [str(i) for i in range(10_000)]
    kept = [i for i in range(10_000) if i % 10]
    tracemalloc.start()
    pairs = pair_labels(reference, [reference[i] for i in kept])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(pairs) == kept
    assert peak < 10e6
