"""From the text of a transcript to the phones that may have been said."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation, Transcript, Word
from htkseg.text.lexicon import PURE_SILENCE, Lexicon
from htkseg.text.tokens import (
    caseless_spelling,
    compound_parts,
    is_tag,
    peel,
    run_on_parts,
    split_tokens,
)

_NOISE = (Pronunciation((SPOKEN_NOISE,)),)
_SILENCE_TAGS = SILENCE_SYMBOLS | {"silence", "pause", "s", "/s"}
_MAX_COMPOUND_PRONUNCIATIONS = 16
_MAX_MARKS_IN_SPELLING = 3
_LONGEST_WORD = 1000  # characters; the work on one grows with the square of its length
_DIGITS = re.compile(r"(\d+)")
_HYPHENATED = re.compile(r"(?:[^\W\d_]|['’]){3,}(?:[-‐‑]|$)")  # words, not the likes of e- or re-

_Variants = tuple[Pronunciation, ...]


class _Reading(NamedTuple):
    """What a token stands for. Among the words, None is a pause."""

    words: tuple[Word | None, ...]
    unknown: tuple[str, ...] = ()


class WordReader:
    """Reads running text. Each word keeps its spelling, however its phones were found.

    `spell_out` gives the ways to say a number in words, `guess` is asked for what the lexicon
    lacks, and `noises` has the model for each caseless tag. With `split_compounds`, each part
    of a hyphenated word that the lexicon lacks is a word, and keeps its hyphen.
    """

    def __init__(
        self,
        lexicon: Lexicon,
        spell_out: Callable[[str], Sequence[Sequence[str]]] | None = None,
        guess: Callable[[str], _Variants] | None = None,
        noises: Mapping[str, str] | None = None,
        split_compounds: bool = False,
    ) -> None:
        self._lexicon, self._spell_out, self._guess = lexicon, spell_out, guess
        self._noises, self._split_compounds = noises or {}, split_compounds
        self._readings: dict[str, _Reading] = {}

    def read(self, text: str) -> Transcript:
        """Tags and unknown words become spoken noise, unless the lexicon has the tag.

        Unknown words are listed once each.
        """
        words, unknown = self._read_tokens(split_tokens(text))
        return Transcript(_mark_pauses(words, "words"), tuple(dict.fromkeys(unknown)))

    def _read_tokens(self, tokens: Sequence[str]) -> _Reading:
        for token in tokens:
            if token not in self._readings:
                self._readings[token] = self._read_token(token)
        return _in_a_row([self._readings[token] for token in tokens])

    def _read_token(self, token: str) -> _Reading:
        if len(token) > _LONGEST_WORD and not is_tag(token):
            return self._read_unspaced(token)
        if noise := self._noises.get(caseless_spelling(token)):
            return _Reading((Word(token, (Pronunciation((noise,)),)),))
        if is_tag(token) and not self._lexicon.lookup(token):
            is_pause = token[1:-1].strip().lower() in _SILENCE_TAGS
            return _Reading((None if is_pause else Word(token, _NOISE),))
        label, variants = _find(token, self._lexicon)
        if not label:
            return _Reading(())
        if variants := variants or self._spelled_out(label):
            return _Reading((Word(label, _spoken(variants)) if _spoken(variants) else None,))
        if len(parts := run_on_parts(label)) > 1:
            words, unknown = self._read_tokens(parts)
            if not unknown:
                if any(map(str.isdigit, label)):  # one number, such as a version or a date
                    said = [word.pronunciations for word in words if word]
                    words = (Word(label, _concatenate(said)),) if said else words
                return _Reading(words)
        if (
            self._split_compounds
            and len(parts := _HYPHENATED.findall(label)) > 1
            and "".join(parts) == label
        ):
            return _in_a_row([self._read_compound(part) for part in parts])
        return self._read_compound(label)

    def _read_unspaced(self, token: str) -> _Reading:
        """A paragraph in a script without spaces still has its punctuation."""
        parts = run_on_parts(token)
        if len(longest := max(parts, key=len, default="")) > _LONGEST_WORD:
            raise AlignmentError(
                f"the transcript has a word of {len(longest)} characters ('{longest[:20]}...'), "
                f"and the limit is {_LONGEST_WORD}; put spaces between its words"
            )
        return self._read_tokens(parts)

    def _read_compound(self, label: str) -> _Reading:
        """One word that sounds like its parts in a row. An unknown part is noise, and is listed."""
        parts = [self._read_part(part) for part in compound_parts(label)]
        if not any(variants for _, variants in parts):
            return _Reading((Word(label, _NOISE),), (label,))
        word = Word(label, _concatenate([variants or _NOISE for _, variants in parts]))
        return _Reading((word,), tuple(part for part, variants in parts if not variants))

    def _read_part(self, part: str) -> tuple[str, _Variants]:
        label, variants = _find(part, self._lexicon)
        variants = variants or self._spelled_out(label)
        pieces = [piece for piece in _DIGITS.split(label) if peel(piece)[1]]
        if not variants and self._spell_out and len(pieces) > 1:  # as in MP3
            variants = _concatenate([self._read_part(piece)[1] for piece in pieces])
        if not variants and self._guess:
            variants = self._guess(label)
        return label, _spoken(variants)

    def _spelled_out(self, token: str) -> _Variants:
        """Only in words that the lexicon has, so another language's rules never read them."""
        variants = [
            variant
            for words in (self._spell_out(token) if self._spell_out else ())
            for variant in _concatenate([_spoken(self._lexicon.lookup(word)) for word in words])
        ]
        return tuple(dict.fromkeys(variant for variant in variants if variant.phones))


def transcribe_words(text: str, lexicon: Lexicon) -> Transcript:
    """Read `text` by the lexicon alone."""
    return WordReader(lexicon).read(text)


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


def _in_a_row(readings: Sequence[_Reading]) -> _Reading:
    words = tuple(word for reading in readings for word in reading.words)
    return _Reading(words, tuple(word for reading in readings for word in reading.unknown))


def _spoken(variants: _Variants) -> _Variants:
    return tuple(variant for variant in variants if variant.phones != PURE_SILENCE)


def _find(token: str, lexicon: Lexicon) -> tuple[str, tuple[Pronunciation, ...]]:
    """The label and pronunciations of a word. Marks beside it stay only where the lexicon
    spells it with them, as in `'em` or `U.S.`."""
    before, bare, after = peel(token)
    if not bare:
        variants = lexicon.lookup(token)
        return token if variants else "", variants
    before, after = before[-_MAX_MARKS_IN_SPELLING:], after[:_MAX_MARKS_IN_SPELLING]
    spellings = [
        before[first:] + bare + after[:stop]
        for first in range(len(before) + 1)
        for stop in range(len(after) + 1)
    ]
    # A lone full stop ends a sentence more often than it makes `in.` mean inch.
    spellings.sort(key=lambda word: (word.endswith(".") and "." not in bare, -len(word)))
    for spelling in spellings:
        if variants := lexicon.lookup(spelling):
            return spelling, variants
    return bare, ()


def _concatenate(parts: Sequence[Sequence[Pronunciation]]) -> tuple[Pronunciation, ...]:
    joined = [Pronunciation(())]
    for variants in parts:
        longer = [
            Pronunciation(head.phones + variant.phones, head.probability * variant.probability)
            for head in joined
            for variant in variants
        ]
        likeliest = sorted(dict.fromkeys(longer), key=lambda variant: -variant.probability)
        joined = likeliest[:_MAX_COMPOUND_PRONUNCIATIONS]
    return tuple(joined)
