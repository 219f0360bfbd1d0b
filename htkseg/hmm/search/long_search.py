"""One Viterbi search for the words of a recording of any length.

The frames are taken a block at a time, through a band of words around the best path so far.
Nothing is decided before the last frame. Only the probabilities at the start of each block are
kept, and the path is traced back by searching each block again. So time grows in step with the
recording, and memory hardly at all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Bools, Floats, Ints
from htkseg.core.hmm import GARBAGE, NO_CONTEXT, Hmm, HmmSet
from htkseg.core.stopping import stop_if_asked
from htkseg.core.transcript import Word
from htkseg.features.loudness import Loudness
from htkseg.hmm.search.evidence import heed_loudness, talk_scores
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.word_band import FIRST_PHONE, IMPOSSIBLE, PAUSE, TALK, Band, advance
from htkseg.hmm.settings import AlignSettings

BLOCK = 1000  # frames

# The band reaches this many states beyond the best path, and much further once that is lost.
_NARROW, _WIDE = 2500, 24000
_BLOCKS_BEHIND = 3  # the narrow band also holds all that the best path passed in these
_BLOCKS_TO_SETTLE = 6  # in which the words must fit, before a wide band narrows
_SOME_SPEECH = 100  # frames; a block with less says nothing about that

# In log probability a frame.
_MAX_GAIN_OR_LOSS = 2.0
_HANDICAP = 0.1  # of garbage, so that the text wins wherever the model cannot tell
_UNKNOWN_WORD = 0.15  # is like garbage, but must not take all the talk around it


class Prices(NamedTuple):
    """Minus the log probabilities of what may lie between words, and of skipping them."""

    pause: float = 1
    talk: float = 12
    among_phones: float = 8  # more, for either
    word: float = 10
    phone: float = 2  # for each of a skipped word's
    run: float = 50  # for a passage of any length,
    phone_in_run: float = 0.4  # and for each of its phones


class WordPath(NamedTuple):
    """Word `i` lasts from frame `starts[i]` to `stops[i]`; both are -1 if it was skipped.

    `talk` marks the frames of garbage. `gains` says how much likelier each frame of a word is
    than as garbage, in log likelihood, and is NaN between words.
    """

    starts: Ints
    stops: Ints
    talk: Bools
    gains: Floats

    def fit(self, frames: slice = slice(None)) -> float:
        """As for a `Segmentation`."""
        gains = self.gains[frames][~np.isnan(self.gains[frames])]
        return float(gains.mean()) if len(gains) else np.nan


class _Checkpoint(NamedTuple):
    """The log probabilities at the start of a block, for the states of the words from `first`."""

    first: int
    values: Floats


@dataclass(frozen=True)
class Frames:
    """A recording's features, which `read` gives for any slice of its `count` frames."""

    count: int
    read: Callable[[slice], Floats]
    loudness: Loudness | None


class LongSearch:
    """Each word has its first pronunciation. The scorer's models must have garbage.

    `windows` has the first and last frame at which each word is expected, if any are.
    A phone takes at least three frames, or five if the speech is `slow`.
    """

    def __init__(
        self,
        scorer: Scorer,
        frames: Frames,
        words: Sequence[Word],
        prices: Prices,
        settings: AlignSettings,
        windows: Floats | None = None,
        *,
        slow: bool = False,
    ) -> None:
        self._scorer, self._frames, self._prices = scorer, frames, prices
        self._begin, self._states = _chain(scorer.hmms, words, slow)
        self._last, self._settings = len(words), settings
        phones = np.array([len(word.pronunciations[0].phones) for word in words])
        spoken = np.array([word.tag is None for word in words])
        self._skip = np.where(spoken, prices.word + prices.phone * phones, 1.0)
        self._skip_in_run = np.where(spoken, prices.phone_in_run * phones, 1.0)
        inner = [word.label is None and not word.pause_after for word in words[:-1]]
        self._among_phones = np.where([False, *inner, False], self._prices.among_phones, 0.0)
        everywhere = np.tile([-np.inf, np.inf], (len(words), 1))
        self._windows = np.ascontiguousarray((everywhere if windows is None else windows).T)

    def path(self, weight: float, wide: bool = False) -> WordPath:
        """The best path if the scores count `weight` times. A `wide` band never narrows."""
        checkpoints = self._forward(weight, wide)
        first, values = checkpoints.pop()
        state = self._best_ending(first, values)
        states, gains = np.empty(self._frames.count, np.int32), np.empty(self._frames.count)
        for block in reversed(range(len(checkpoints))):
            own = slice(block * BLOCK, (block + 1) * BLOCK)
            state, gains[own] = self._trace(block, checkpoints.pop(), state, weight, states[own])
        word = self._word_of(states)
        place = states - self._begin[word]
        frames = np.flatnonzero(place >= FIRST_PHONE)
        starts, stops = np.full((2, self._last), -1)
        starts[word[frames[::-1]]], stops[word[frames]] = frames[::-1], frames + 1
        gains[place < FIRST_PHONE] = np.nan
        return WordPath(starts, stops, place == TALK, gains / weight)

    def _forward(self, weight: float, wide: bool) -> list[_Checkpoint]:
        checkpoints, leaders = [_Checkpoint(0, np.zeros(1, np.float32))], [0]
        narrow_after = [np.inf if wide else 0]  # how many more blocks must fit, as each starts
        while (block := len(checkpoints) - 1) * BLOCK < self._frames.count:
            stop_if_asked()
            is_wide, leader = narrow_after[block] > 0, self._begin[leaders[block]]
            rear = self._word_of(leader - _WIDE) if is_wide else min(leaders[-_BLOCKS_BEHIND - 1 :])
            first = max(checkpoints[block].first, int(rear))
            last = int(self._word_of(leader + (_WIDE if is_wide else _NARROW)))
            values, scores, *_ = self._search(block, checkpoints[block], first, last, weight)
            speech = np.count_nonzero(scores[:, PAUSE] < 0)
            fits = values.max() > 0  # better than talk, since the block began
            if speech > _SOME_SPEECH and not fits and not is_wide:
                # The place may have been lost already in the block before.
                again = max(block - 1, 0)
                del checkpoints[again + 1 :], leaders[again + 1 :]
                narrow_after[again:] = [_BLOCKS_TO_SETTLE]
                continue
            left = narrow_after[block]
            if speech > _SOME_SPEECH:
                left = left - 1 if fits else max(left, _BLOCKS_TO_SETTLE)
            narrow_after.append(left)
            leaders.append(int(self._word_of(self._begin[first] + values.argmax())))
            checkpoints.append(_Checkpoint(first, values - values.max()))
        return checkpoints

    def _search(
        self, block: int, start: _Checkpoint, first: int, last: int, weight: float
    ) -> tuple[Floats, Floats, Band, Ints, Ints]:
        """Search one block, from the gap before word `first` to the gap before `last`."""
        offset, words = self._begin[first], slice(first, last)
        states, rows = np.unique(
            self._states[offset : self._begin[last] + FIRST_PHONE], return_inverse=True
        )
        scores = self._scores(block, states[FIRST_PHONE:], weight)
        band = Band(
            self._begin[first : last + 1] - offset,
            rows.astype(np.uint32),
            self._prices.pause + self._among_phones[first : last + 1],
            self._prices.talk + self._among_phones[first : last + 1],
            self._skip[words],
            self._skip_in_run[words],
            self._windows[0, words],
            self._windows[1, words],
            float(self._prices.run),
        )
        values = np.full((2, len(rows)), IMPOSSIBLE)
        known = start.values[offset - self._begin[start.first] :][: len(rows)]
        values[0, : len(known)] = known
        moved = np.empty((len(scores), len(rows)), np.uint8)
        origin = np.empty((len(scores), len(band.begin)), np.int32)
        advance(band, scores, block * BLOCK, values, moved, origin)
        return values[len(scores) % 2], scores, band, moved, origin

    def _scores(self, block: int, states: Ints, weight: float) -> Floats:
        """Weighed scores, a row a frame: of a pause, of talk, of these states, and of garbage.

        They are relative to the better of silence and talk, and bounded.
        """
        frames, hmms = slice(block * BLOCK, (block + 1) * BLOCK), self._scorer.hmms
        # A network's state for a first frame scores any boundary, and would call it a pause.
        pause, garbage = hmms.phones[SILENCE], hmms.phones[GARBAGE].states[0]
        silence = sorted(set(_lasting(hmms, pause)))
        wanted = np.array([*silence, garbage, *states], np.int32)
        scored = self._scorer.score(self._frames.read(frames), wanted)
        scores, ceiling = scored.total, self._scorer.ceiling(scored)
        loudness = self._frames.loudness and self._frames.loudness.of(frames)
        heed_loudness(scores, np.arange(len(silence)), len(silence), loudness, weight)
        scores[len(silence) - 1] = scores[: len(silence)].max(axis=0)
        scores = np.vstack((scores[len(silence) - 1 :], scores[len(silence)]))
        talk = [TALK, *FIRST_PHONE + np.flatnonzero(states == garbage)]
        scores[talk] = talk_scores(scores[TALK], ceiling, self._settings)
        scores = (scores - scores[:FIRST_PHONE].max(axis=0)) * np.float32(weight)
        np.clip(scores, -_MAX_GAIN_OR_LOSS, _MAX_GAIN_OR_LOSS, out=scores)
        scores[talk] -= _UNKNOWN_WORD
        scores[TALK] = -_HANDICAP  # talk has its own pauses
        return np.ascontiguousarray(scores.T, np.float32)

    def _best_ending(self, first: int, values: Floats) -> int:
        """The best state to end in, once the words after it are paid for."""
        one_by_one, together = (
            np.append(np.cumsum(each[::-1])[::-1], 0) for each in (self._skip, self._skip_in_run)
        )
        states = self._begin[first] + np.arange(len(values))
        word = self._word_of(states + 1)  # a word's last state is as good as the gap after it
        can_end = states - self._begin[word] < FIRST_PHONE
        rest = np.minimum(one_by_one, self._prices.run + together)[word]
        return int(states[np.argmax(np.where(can_end, values - rest, -np.inf))])

    def _trace(
        self, block: int, start: _Checkpoint, state: int, weight: float, path: Ints
    ) -> tuple[int, Floats]:
        """Fill the `path` of a block that ends in `state`. Returns the state before it, and how
        much each frame gains over garbage."""
        last = min(int(self._word_of(state)) + 1, self._last)
        _, scores, band, moved, origin = self._search(block, start, start.first, last, weight)
        offset = int(self._begin[start.first])
        word = np.searchsorted(band.begin, np.arange(len(band.row)), "right") - 1
        place = np.arange(len(band.row)) - band.begin[word]
        state -= offset
        for t in reversed(range(len(scores))):
            path[t] = state
            if moved[t, state]:
                state = state - 1 if place[state] > FIRST_PHONE else int(origin[t, word[state]])
        gains = scores[np.arange(len(path)), band.row[path]] - scores[:, -1]
        path += offset
        return state + offset, gains

    def _word_of(self, states: Ints | int) -> Ints:
        return np.maximum(np.searchsorted(self._begin, states, "right") - 1, 0)


def _chain(hmms: HmmSet, words: Sequence[Word], slow: bool) -> tuple[Ints, Ints]:
    """Where each word's states begin, and the set's state for each. Those of gaps are negative,
    so that they sort first."""
    spelt = [[hmms.phone_numbers[p] for p in word.pronunciations[0].phones] for word in words]
    phones, lengths = np.concatenate(spelt), np.array([len(each) for each in spelt])
    ends, units = np.cumsum(lengths), phones
    if hmms.contexts:
        left, right = np.append(NO_CONTEXT, phones[:-1]), np.append(phones[1:], NO_CONTEXT)
        if not hmms.contexts.across_words:
            left[ends - lengths] = right[ends - 1] = NO_CONTEXT
        units = hmms.contexts.table[left, phones, right]
    lasting = {unit: _lasting_states(hmms, unit) for unit in np.unique(units).tolist()}
    if slow:
        lasting = {
            unit: [own[n * len(own) // 5] for n in range(5)] for unit, own in lasting.items()
        }
    gap, begin, states = [PAUSE - FIRST_PHONE, TALK - FIRST_PHONE], [], list[int]()
    for own in np.split(units, ends):  # the last is empty, for the gap after all words
        begin.append(len(states))
        states += gap + [state for unit in own.tolist() for state in lasting[unit]]
    return np.array(begin), np.array(states)


def _lasting_states(hmms: HmmSet, unit: int) -> Sequence[int]:
    """Up to three of an HMM's states that may last. Each will take a frame or more."""
    lasting = _lasting(hmms, hmms.units[unit])
    return lasting if len(lasting) <= 3 else [lasting[n * len(lasting) // 6] for n in (1, 3, 5)]


def _lasting(hmms: HmmSet, hmm: Hmm) -> Sequence[int]:
    states, matrix = hmm
    stays = np.diag(hmms.transitions[matrix])[1:-1]
    return [state for state, stay in zip(states, stays, strict=True) if stay] or states
