"""Where to cut a recording whose words have been located."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from htkseg.alignment.locating import Located
from htkseg.core.arrays import Bools, Floats
from htkseg.core.transcript import Word

# In seconds.
_SHORTEST_PART, _LONGEST_PART = 4.0, 25.0
_GOOD_PAUSE = 0.15
_LONG_GAP = 1.5  # between words; its middle is left out of the parts
_MARGIN = 0.4  # that a part keeps of it
_MARGIN_IN_TALK = 0.04
_AROUND = 1.0  # a keyword
_GAP_TO_LOOK_AGAIN = 20.0
_A_PHONE = (0.03, 0.25)  # the least and the most that speech takes

_FEW_WORDS = 6


class Piece(NamedTuple):
    """The words from `first` to `stop - 1` are to be aligned between two times."""

    start: float
    end: float
    first: int
    stop: int


def pieces_of(words: Sequence[Word], located: Located, duration: float) -> list[Piece]:
    """In order. Each has one speaker, and the words in none of them were not spoken.

    The long search knows less than the alignment of a part will. So words that it did not find
    are still given to a part wherever that has room for them, and no cut falls beside them.
    """
    phones = np.array([0 if word.tag else len(word.pronunciations[0].phones) for word in words])
    times, unsure = _with_second_chances(words, phones, located, duration)
    while True:
        pieces = _pieces(words, times, unsure, located.talk, duration)
        tight = [
            slice(first, stop)
            for start, end, first, stop in pieces
            if unsure[first:stop].any()
            and end - start < _A_PHONE[0] * (phones[first:stop].sum() + 2)
        ]
        if not tight:
            return pieces
        for own in tight:
            times[own][unsure[own]], unsure[own] = np.nan, False


def pieces_around(keywords: Sequence[range], located: Located, duration: float) -> list[Piece]:
    """The keywords that were found, with enough of the talk around them to place them again."""
    pieces: list[Piece] = []
    for keyword in keywords:
        start, end = located.words[keyword[0], 0], located.words[keyword[-1], 1]
        if np.isnan(start + end):
            continue
        piece = Piece(
            max(start - _AROUND, 0), min(end + _AROUND, duration), keyword[0], keyword.stop
        )
        if pieces and piece.start < (last := pieces[-1]).end:
            if end - last.start < _LONGEST_PART:
                piece = piece._replace(start=last.start, first=pieces.pop().first)
            else:
                between = (located.words[last.stop - 1, 1] + start) / 2
                pieces[-1], piece = last._replace(end=between), piece._replace(start=between)
        pieces.append(piece)
    return pieces


def _with_second_chances(
    words: Sequence[Word], phones: Floats, located: Located, duration: float
) -> tuple[Floats, Bools]:
    """Each word's times, and whether they are only where it might be."""
    times, missing = located.words.copy(), np.isnan(located.words[:, 0])
    runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    for first, stop in runs.tolist():
        start = times[first - 1, 1] if first else 0.0
        end = times[stop, 0] if stop < len(words) else duration
        talk, own = _within(located.talk, start, end), phones[first:stop]
        shortest, longest = np.multiply(_A_PHONE, own.sum())
        if len(talk) and shortest <= talk[-1, 1] - talk[0, 0] <= min(longest, _LONGEST_PART):
            start, end = talk[0, 0], talk[-1, 1]
        elif np.count_nonzero(own) > _FEW_WORDS:
            continue
        elif end - start > _GAP_TO_LOOK_AGAIN:
            if own.any():
                continue
            start, end = (start, start + _MARGIN) if first else (end - _MARGIN, end)  # only tags
        edges = np.linspace(start, end, stop - first + 1)
        times[first:stop] = np.column_stack((edges[:-1], edges[1:]))
    return times, missing & ~np.isnan(times[:, 0])


def _pieces(
    words: Sequence[Word], times: Floats, unsure: Bools, talk: Floats, duration: float
) -> list[Piece]:
    groups, pieces = list(_groups(words, times, unsure, talk)), []
    for number, (first, stop) in enumerate(groups):
        start, end = times[first, 0], times[stop - 1, 1]
        is_first, is_last = number == 0, number + 1 == len(groups)
        before = 0.0 if is_first else times[groups[number - 1][1] - 1, 1]
        after = duration if is_last else times[groups[number + 1][0], 0]
        start -= _margin(start - before, start - _within(talk, before, start)[:, 1], is_first)
        end += _margin(after - end, _within(talk, end, after)[:, 0] - end, is_last)
        pieces.append(Piece(float(max(start, 0)), float(min(end, duration)), first, stop))
    return pieces


def _groups(
    words: Sequence[Word], times: Floats, unsure: Bools, talk: Floats
) -> Iterator[tuple[int, int]]:
    """The first word of each piece, and the word after its last."""
    placed = (~np.isnan(times[:, 0])).tolist()
    for (is_placed, _), run in groupby(range(len(words)), lambda i: (placed[i], words[i].speaker)):
        if not is_placed:
            continue
        own = list(run)
        first, last_end = own[0], times[own[-1], 1]
        for before, after in pairwise(own):
            end, start = times[before, 1], times[after, 0]
            length, pause = end - times[first, 0], start - end
            if unsure[before] or unsure[after] or (words[after].tag and words[before].tag):
                continue
            is_good = pause >= _GOOD_PAUSE and not len(_within(talk, end, start))
            is_worth_it = min(length, last_end - start) > _SHORTEST_PART
            if pause > _LONG_GAP or (is_worth_it and (is_good or length > _LONGEST_PART)):
                yield first, after
                first = after
        yield first, own[-1] + 1


def _margin(gap: float, distances_to_talk: Floats, is_outermost: bool) -> float:
    """How much of a gap goes to the piece beside it."""
    if gap > _LONG_GAP:
        return float(min(_MARGIN, distances_to_talk.min(initial=np.inf) + _MARGIN_IN_TALK))
    return gap if is_outermost else gap / 2


def _within(stretches: Floats, start: float, end: float) -> Floats:
    """Those of these rows of start and end, which are in order, that begin between two times."""
    first, stop = np.searchsorted(stretches[:, 0], (start - 1e-6, end - 1e-6))
    return stretches[first:stop]
