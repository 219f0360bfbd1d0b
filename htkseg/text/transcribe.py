"""From the text of a transcript to the phones that may have been said."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation, Transcript, Word
from htkseg.text.lexicon import PURE_SILENCE, Lexicon
from htkseg.text.tokens import compound_parts, is_tag, peel, run_on_parts, split_tokens

_NOISE = (Pronunciation((SPOKEN_NOISE,)),)
_SILENCE_TAGS = SILENCE_SYMBOLS | {"silence", "pause", "s", "/s"}
_MOST_COMPOUND_PRONUNCIATIONS = 16
_MOST_MARKS_IN_SPELLING = 3


class _Reading(NamedTuple):
    """What a token stands for. Among the words, None is a pause."""

    words: tuple[Word | None, ...]
    unknown: tuple[str, ...] = ()


_READINGS: WeakKeyDictionary[Lexicon, dict[str, _Reading]] = WeakKeyDictionary()


def transcribe_words(text: str, lexicon: Lexicon) -> Transcript:
    """Look up each word of `text`. Tags and unknown words become spoken noise.

    A lexicon's entry for a tag is used if it has one. Unknown words are listed once each.
    """
    readings = _READINGS.setdefault(lexicon, {})
    words: list[Word | None] = []
    unknown: list[str] = []
    for token in split_tokens(text):
        if token not in readings:
            readings[token] = _read_token(token, lexicon)
        words += readings[token].words
        unknown += readings[token].unknown
    return Transcript(_mark_pauses(words, "words"), tuple(dict.fromkeys(unknown)))


def transcribe_phones(text: str, silence: Collection[str]) -> Transcript:
    """Take `text` as phone symbols between white space. Those in `silence` mark pauses."""
    phones = (None if symbol in silence else _phone(symbol) for symbol in text.split())
    return Transcript(_mark_pauses(phones, "phones"))


@lru_cache(maxsize=4096)
def _phone(symbol: str) -> Word:
    return Word(None, (Pronunciation((symbol,)),))


def _mark_pauses(words_and_pauses: Iterable[Word | None], units: str) -> tuple[Word, ...]:
    words: list[Word] = []
    for word in words_and_pauses:
        if word is not None:
            words.append(word)
        elif words:
            words[-1] = words[-1]._replace(pause_after=True)
    if not words:
        raise AlignmentError(f"the transcript has no {units}")
    return tuple(words)


def _read_token(token: str, lexicon: Lexicon) -> _Reading:
    if is_tag(token) and not lexicon.lookup(token):
        is_pause = token[1:-1].strip().lower() in _SILENCE_TAGS
        return _Reading((None if is_pause else Word(token, _NOISE),))
    label, ways = _find(token, lexicon)
    if ways:
        spoken = tuple(way for way in ways if way.phones != PURE_SILENCE)
        return _Reading((Word(label, spoken) if spoken else None,))
    if not label:
        return _Reading(())
    if len(parts := run_on_parts(label)) > 1:
        readings = [_read_token(part, lexicon) for part in parts]
        if not any(reading.unknown for reading in readings):
            return _Reading(tuple(word for reading in readings for word in reading.words))
    return _read_compound(label, lexicon)


def _find(token: str, lexicon: Lexicon) -> tuple[str, tuple[Pronunciation, ...]]:
    """The label and pronunciations of a word. Marks beside it stay only where the lexicon
    spells it with them, as in `'em` or `U.S.`."""
    before, bare, after = peel(token)
    if not bare:
        ways = lexicon.lookup(token)
        return token if ways else "", ways
    before, after = before[-_MOST_MARKS_IN_SPELLING:], after[:_MOST_MARKS_IN_SPELLING]
    spellings = [
        before[first:] + bare + after[:stop]
        for first in range(len(before) + 1)
        for stop in range(len(after) + 1)
    ]
    # A lone full stop ends a sentence more often than it makes `in.` mean inch.
    spellings.sort(key=lambda word: (word.endswith(".") and "." not in bare, -len(word)))
    for spelling in spellings:
        if ways := lexicon.lookup(spelling):
            return spelling, ways
    return bare, ()


def _read_compound(label: str, lexicon: Lexicon) -> _Reading:
    """One word that sounds like its parts in a row. An unknown part is noise, and is listed."""
    found = [_find(part, lexicon) for part in compound_parts(label)]
    parts = [(part, [way for way in ways if way.phones != PURE_SILENCE]) for part, ways in found]
    if not any(ways for _, ways in parts):
        return _Reading((Word(label, _NOISE),), (label,))
    word = Word(label, _concatenate([ways or _NOISE for _, ways in parts]))
    return _Reading((word,), tuple(part for part, ways in parts if not ways))


def _concatenate(parts: Sequence[Sequence[Pronunciation]]) -> tuple[Pronunciation, ...]:
    joined = [Pronunciation(())]
    for ways in parts:
        longer = [
            Pronunciation(head.phones + way.phones, head.probability * way.probability)
            for head in joined
            for way in ways
        ]
        likeliest = sorted(dict.fromkeys(longer), key=lambda way: -way.probability)
        joined = likeliest[:_MOST_COMPOUND_PRONUNCIATIONS]
    return tuple(joined)
