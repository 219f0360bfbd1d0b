"""Cutting a transcript into subtitles, each timed by the words that were aligned."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from htkseg.core.annotation import SILENCE_SYMBOLS, Segment
from htkseg.core.hmm import GARBAGE
from htkseg.core.pairing import pair_labels
from htkseg.core.result import Result, SpeakerTiers

_LONGEST_TEXT = 84  # characters: two lines of the usual 42
_LONGEST_PAUSE = 3.0  # seconds for which a subtitle may stay while nothing is said
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3041-\u30ff\u3400-\u9fff\uf900-\ufaff"
_UNIT = rf"(?=\w)[{_UNSPACED}]|[^\W_{_UNSPACED}]+|[&%@]"  # slow to compile, so only on use
_SENTENCE_END = re.compile(r"[.!?…؟।][^\w]*\s|[。！？]")
_MARKS = re.compile(r"\W+")
_CLAUSE_END = re.compile(r"[,;:—–،，、；：]")
_ABBREVIATION = re.compile(r"[A-HJ-Z]|M(rs?|s|me|lle)|Dra?|Sra?|Srta|St|Prof|Hr|Fr|vs")
# After the white space between two words, but for what closes the first: French spaces its marks.
_BREAK = re.compile(r".*\s(?<![«‹]\s)|[^「『（《]*", re.DOTALL)


class Subtitle(NamedTuple):
    """`speaker` is empty where the recording has only one."""

    start: float
    end: float
    text: str
    speaker: str


class _Word(NamedTuple):
    """An aligned word, with the characters of the transcript from `first` to `stop`."""

    start: float
    end: float
    first: int
    stop: int


def subtitles_of(result: Result) -> list[Subtitle]:
    """Return a subtitle for each line of the transcript, or each sentence if it has one line.

    One that is too long to read is cut further, at sentences, then at commas and pauses.
    Without a transcript the words themselves are the text.
    """
    subtitles = []
    for tiers in result.speakers:
        speaker = tiers.speaker if len(result.speakers) > 1 else ""
        words = _spoken(tiers)
        text = result.origin.texts.get(tiers.speaker) or " ".join(word.label for word in words)
        pieces = _pieces(unicodedata.normalize("NFC", text.strip()), words)
        subtitles += [Subtitle(*piece, speaker) for piece in pieces]
    return sorted(subtitles)


def _spoken(tiers: SpeakerTiers) -> list[Segment]:
    if tiers.words:
        return [word for word in tiers.words if word.label not in ("", "sil", "sp", GARBAGE)]
    return [phone for phone in tiers.phones if phone.label not in {*SILENCE_SYMBOLS, GARBAGE}]


def _pieces(text: str, spoken: Sequence[Segment]) -> Iterator[tuple[float, float, str]]:
    words = _located(text, spoken)
    by_sentence = "\n" not in text
    for line, own in groupby(words, lambda word: text.rfind("\n", 0, word.first) + 1):
        stop = text.find("\n", line) % (len(text) + 1)
        runs = list(_runs(text, list(own), by_sentence))
        gaps = [_cuts(text, a[-1].stop, b[0].first) for a, b in pairwise(runs)]
        firsts = [_line_start(text, line, runs[0][0].first), *(first for _, first in gaps)]
        lasts = [*(last for last, _ in gaps), _line_end(text, runs[-1][-1].stop, stop)]
        for run, first, last in zip(runs, firsts, lasts, strict=True):
            yield run[0].start, run[-1].end, " ".join(text[first:last].split())


def _located(text: str, words: Sequence[Segment]) -> list[_Word]:
    """Find each word in the text, which may also have words that were not spoken."""
    units = list(re.finditer(_UNIT, text))
    said = [
        (unit.casefold(), index)
        for index, word in enumerate(words)
        for unit in re.findall(_UNIT, unicodedata.normalize("NFC", word.label))
    ]
    pairs = pair_labels([unit for unit, _ in said], [unit[0].casefold() for unit in units])
    located = []
    for index, own in groupby(pairs.items(), lambda pair: said[pair[0]][1]):
        found = [units[theirs] for _, theirs in own]
        located.append(
            _Word(words[index].start, words[index].end, found[0].start(), found[-1].end())
        )
    return located


def _runs(text: str, words: list[_Word], by_sentence: bool) -> Iterator[list[_Word]]:
    """Divide the words of one line into subtitles."""
    if not by_sentence and _fits(words):
        yield words
        return
    ends = [i for i in range(1, len(words)) if _ends_sentence(text, words[i - 1], words[i])]
    pending = [words[first:stop] for first, stop in pairwise([0, *ends, len(words)])][::-1]
    while pending:
        if _fits(run := pending.pop()):
            yield run
        else:
            middle = max(range(1, len(run)), key=lambda i: _merit_of_break(text, run, i))
            pending += run[middle:], run[:middle]


def _fits(words: Sequence[_Word]) -> bool:
    short = len(words) == 1 or words[-1].stop - words[0].first <= _LONGEST_TEXT
    return short and all(b.start - a.end <= _LONGEST_PAUSE for a, b in pairwise(words))


def _ends_sentence(text: str, word: _Word, following: _Word) -> bool:
    between = text[word.stop : following.first]
    if between.startswith(".") and _ABBREVIATION.fullmatch(text, word.first, word.stop):
        return False
    return bool(_SENTENCE_END.search(between)) and not text[following.first].islower()


def _merit_of_break(text: str, words: Sequence[_Word], index: int) -> float:
    """In seconds of pause: a comma is worth half of one, and so is an even division."""
    before, after = words[index - 1], words[index]
    share = (before.stop - words[0].first) / (words[-1].stop - words[0].first)
    has_comma = _CLAUSE_END.search(text, before.stop, after.first) is not None
    return after.start - before.end + 0.5 * has_comma + min(share, 1 - share)


def _cuts(text: str, first: int, stop: int) -> tuple[int, int]:
    """Return where one subtitle's text ends and the next begins, in the text between their words.

    Each keeps its own punctuation, and the unspoken words of its own sentence if they are few.
    """
    ends, breaks = _breaks(text, first, stop)
    if not breaks:
        return (stop, stop) if stop - first <= _LONGEST_TEXT else (first, stop)
    last, following = (ends[0], ends[-1]) if ends else (breaks[-1], breaks[-1])
    return (
        last if last - first <= _LONGEST_TEXT else breaks[0],
        following if stop - following <= _LONGEST_TEXT else breaks[-1],
    )


def _line_start(text: str, line: int, first: int) -> int:
    ends, breaks = _breaks(text, line, first)
    start = ends[-1] if ends and _has_words(text[line : ends[-1]]) else line
    return start if first - start <= _LONGEST_TEXT else max(breaks, default=first)


def _line_end(text: str, last: int, stop: int) -> int:
    ends, breaks = _breaks(text, last, stop)
    end = ends[0] if ends and _has_words(text[ends[0] : stop]) else stop
    return end if end - last <= _LONGEST_TEXT else min(breaks, default=last)


def _has_words(text: str) -> bool:
    return any(map(str.isalnum, text))


def _breaks(text: str, first: int, stop: int) -> tuple[list[int], list[int]]:
    """Return the places between sentences, and those between any two words."""
    ends, breaks = [], []
    for marks in _MARKS.finditer(text, first, stop):
        found = _BREAK.match(marks[0])
        breaks.append(marks.start() + (found.end() if found else 0))
        if _SENTENCE_END.search(marks[0]):
            ends.append(breaks[-1])
    return ends, breaks
