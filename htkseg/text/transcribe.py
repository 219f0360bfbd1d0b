"""From the text of a transcript to the phones that may have been said."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.text.brackets import split_brackets
from htkseg.text.english_numbers import join_scales
from htkseg.text.lexicon import Lexicon
from htkseg.text.numerals import join_thousands
from htkseg.text.scripts import is_unspaced, scripts_in
from htkseg.text.segmenters import Piece
from htkseg.text.settings import TextSettings
from htkseg.text.spellings import find_in_lexicon
from htkseg.text.tokens import (
    caseless_spelling,
    compound_parts,
    hyphenated_words,
    is_tag,
    peel,
    run_on_parts,
    split_tokens,
)
from htkseg.text.variants import NOISE, concatenate, spoken
from htkseg.text.vocabulary import Vocabulary

_SILENCE_TAGS = SILENCE_SYMBOLS | {"silence", "pause", "s", "/s"}
_LONGEST_WORD = 1000  # characters; the work on one grows with the square of its length
_SPACE_IN_KANA = re.compile("[ぁ-ヿ][ \u3000]+[ぁ-ヿ]")
_SPACE_BEFORE_REPEAT = re.compile(r"(?<=[ก-์])\s+(?=ๆ)")  # Thai's sign to say a word again
_CLAUSE = re.compile(r"(?:[^，。、；：！？,.;:!?]|(?<=\d)[.,:](?=\d))+")


class _Reading(NamedTuple):
    """What a token stands for. Among the words, None is a pause."""

    words: tuple[Word | None, ...]
    unknown: tuple[str, ...] = ()


class WordReader:
    """Cuts running text into words and pronounces them. Each word keeps its spelling."""

    def __init__(self, vocabulary: Vocabulary, settings: TextSettings) -> None:
        self._vocabulary, self._settings = vocabulary, settings
        self._noises = settings.noise_of_tag
        self._readings: dict[tuple[str, bool], _Reading] = {}

    def read(self, text: str) -> Transcript:
        """Return the transcript of `text`. Tags that the lexicon lacks become spoken noise, and
        so do words that cannot be pronounced, which are listed once each."""
        words, unknown = _in_a_row([self._read_stretch(*each) for each in split_brackets(text)])
        return Transcript(_mark_pauses(words, "words"), tuple(dict.fromkeys(unknown)))

    def _read_stretch(self, text: str, tag: str | None) -> _Reading:
        if tag and self._has_meaning(tag):
            return self._read_tokens([tag])
        tokens = split_tokens(_SPACE_BEFORE_REPEAT.sub("", text))
        if self._settings.numbers == "english":
            tokens = join_scales(tokens)
        elif self._settings.numbers != "none":
            tokens = join_thousands(tokens)
        is_split = self._settings.segment == "japanese" and _is_spaced_kana(text)
        reading = self._read_tokens(tokens, is_split)
        if tag is None:
            return reading
        if is_tag(tag) and (not any(reading.words) or 2 * len(reading.unknown) > len(tokens)):
            return self._read_tokens([tag])  # such as a remark in another language
        return reading._replace(words=tuple(w and w._replace(tag=tag) for w in reading.words))

    def _has_meaning(self, tag: str) -> bool:
        """Whether the recipe or the lexicon says what the tag stands for, or it is a pause."""
        is_known = caseless_spelling(tag) in self._noises or _is_pause(tag)
        return is_known or (is_tag(tag) and bool(self._vocabulary.lexicon.lookup(tag)))

    def _read_tokens(self, tokens: Sequence[str], is_split: bool = False) -> _Reading:
        """With `is_split`, each token is one word, even in a script that needs no spaces."""
        for token in tokens:
            if (token, is_split) not in self._readings:
                self._readings[token, is_split] = self._read_token(token, is_split)
        return _in_a_row([self._readings[token, is_split] for token in tokens])

    def _read_token(self, token: str, is_split: bool) -> _Reading:
        if len(token) > _LONGEST_WORD and not is_tag(token):
            return self._read_paragraph(token)
        if noise := self._noises.get(caseless_spelling(token)):
            return _Reading((Word(token, (Pronunciation((noise,)),)),))
        if is_tag(token) and not self._vocabulary.lexicon.lookup(token):
            return _Reading((None if _is_pause(token) else Word(token, NOISE),))
        needs_splitting = is_unspaced(token) and not is_split
        if needs_splitting and not find_in_lexicon(token, self._vocabulary.lexicon)[1]:
            pieces = [
                p for clause in _CLAUSE.findall(token) for p in self._vocabulary.split(clause)
            ]
            return _in_a_row(list(map(self._read_piece, pieces)))
        return self._read_word(token)

    def _read_piece(self, piece: Piece) -> _Reading:
        if variants := self._vocabulary.pronounce_piece(piece):
            return _Reading((Word(peel(piece.label)[1] or piece.label, variants),))
        return self._read_word(piece.label)

    def _read_word(self, token: str) -> _Reading:
        label, variants = self._vocabulary.find(token)
        if not label:
            return _Reading(())
        if variants:
            return _Reading((Word(label, spoken(variants)) if spoken(variants) else None,))
        if len(parts := run_on_parts(label)) > 1:
            words, unknown = self._read_tokens(parts)
            if not unknown:
                if any(map(str.isdigit, label)):  # one number, such as a version or a date
                    said = [word.pronunciations for word in words if word]
                    words = (Word(label, concatenate(said)),) if said else words
                return _Reading(words)
        parts = hyphenated_words(label) if self._settings.hyphens == "split" else [label]
        return _in_a_row([self._read_compound(part) for part in parts])

    def _read_paragraph(self, token: str) -> _Reading:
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
        parts = [self._vocabulary.pronounce(part) for part in compound_parts(label)]
        if not any(variants for _, variants in parts):
            return _Reading((Word(label, NOISE),), (label,))
        word = Word(label, concatenate([variants or NOISE for _, variants in parts]))
        return _Reading((word,), tuple(part for part, variants in parts if not variants))


def transcribe_words(text: str, lexicon: Lexicon) -> Transcript:
    """Return the transcript of `text` by the lexicon alone, with no G2P and no numbers."""
    settings = TextSettings()
    return WordReader(Vocabulary(lexicon, settings), settings).read(text)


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


def _is_pause(tag: str) -> bool:
    return is_tag(tag) and tag[1:-1].strip().lower() in _SILENCE_TAGS


def _is_spaced_kana(text: str) -> bool:
    """Return whether the writer has split Japanese in kana into words, so that no analyser need."""
    return bool(_SPACE_IN_KANA.search(text)) and "Han" not in scripts_in(text)


def _in_a_row(readings: Sequence[_Reading]) -> _Reading:
    words = tuple(word for reading in readings for word in reading.words)
    return _Reading(words, tuple(word for reading in readings for word in reading.unknown))
