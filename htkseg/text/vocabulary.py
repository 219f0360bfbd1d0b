"""Pronounces one word: by the lexicon, as a number, by its parts, or by G2P."""

import re
from collections.abc import Callable, Collection, Sequence

from htkseg.text import english_numbers
from htkseg.text.lexicon import Lexicon
from htkseg.text.numerals import Numerals
from htkseg.text.oov import OovReader
from htkseg.text.scripts import is_unspaced, script_runs, scripts_in
from htkseg.text.segmenters import Piece, open_segmenter
from htkseg.text.segmenters.by_lexicon import split_by_lexicon
from htkseg.text.settings import TextSettings
from htkseg.text.spellings import find_in_lexicon, spelt_with_marks
from htkseg.text.stressed_lexicon import StressedLexicon
from htkseg.text.tokens import clitic_splits, peel
from htkseg.text.variants import Variants, concatenate, spoken

_DIGITS = re.compile(r"(\d+)")
# A word that was broken off: `s-`, or `s[crew]-` with the rest that was not said.
_PARTIAL_WORD = re.compile(r"(?P<said>[^\W\d_][^\s\d\[\]‐‑-]*)(\[[^\[\]]*\])?[‐‑-](?![\w‐‑-])")
_MAX_JOINED_PIECES = 6
_MAX_CLITICS = 3


class Vocabulary:
    """The words that can be pronounced with a lexicon and some text settings.

    `known` are the phones of the model, where they are fixed. `oov.predicted` records the words
    that needed G2P.
    """

    def __init__(self, lexicon: Lexicon, settings: TextSettings, known: Collection[str] = ()):
        self.lexicon = StressedLexicon(lexicon, settings) if settings.stress else lexicon
        self.oov = OovReader(settings, self.lexicon, known)
        # The English G2P itself looks words up, so the lexicon must not ask it in turn.
        if isinstance(self.lexicon, StressedLexicon) and not self.oov.reads_english:
            self.lexicon.predict = self.oov.predict
        self._settings, self._segment = settings, open_segmenter(settings.segment)
        self._spell_out: Callable[[str], Sequence[Sequence[str]]] | None = None
        if settings.numbers == "english":
            self._spell_out = english_numbers.readings
        elif settings.numbers != "none" or settings.say_as:
            self._spell_out = Numerals(settings.numbers, settings.say_as)

    def find(self, token: str) -> tuple[str, Variants]:
        """Return the label of a token, and its variants if it needs no splitting: it is in the
        lexicon, is spelt with marks, is broken off, or is a number."""
        label, variants = find_in_lexicon(token, self.lexicon)
        marked = spelt_with_marks(token, self.oov.reads_mark)
        is_longer = marked and not (variants and len(label) >= len(marked))
        if is_longer and (own := self._by_clitics(marked) or self.oov.pronounce(marked)):
            return marked, own
        before, bare, after = peel(token)
        if (partial := _PARTIAL_WORD.match(token, len(before))) and label == bare:
            said = partial["said"]
            if own := self.oov.consonant_sounds(said) or self.pronounce(said)[1]:
                return partial[0], own
        is_ordinal = after.startswith(".") and bare.isdecimal() and not self._is_english
        return label, variants or self._spelled_out(label + "." * is_ordinal)

    def pronounce(self, token: str) -> tuple[str, Variants]:
        """Return the label and the variants of a word without hyphens, by any means."""
        label, variants = find_in_lexicon(token, self.lexicon)
        variants = variants or self._spelled_out(label)
        pieces = [piece for piece in _DIGITS.split(label) if peel(piece)[1]]
        if not variants and self._spell_out and len(pieces) > 1:  # as in MP3
            variants = concatenate([self.pronounce(piece)[1] for piece in pieces])
        variants = variants or self._by_clitics(label) or self.oov.pronounce(label)
        if not variants and self._settings.language and len(runs := script_runs(label)) > 1:
            variants = concatenate([self.pronounce(run)[1] for run in runs])
        return label, spoken(variants)

    def split(self, clause: str) -> list[Piece]:
        """Return the words of a clause in a script without spaces. The lexicon's stay whole."""
        if self._segment is None:
            if self.oov.predict(clause):  # rules read it whole, as they do kana
                return [Piece(clause)]
            return list(map(Piece, split_by_lexicon(clause, self._in_lexicon)))
        pieces, joined = self._segment(clause, self._spell_number), []
        while pieces:
            labels = [piece.label for piece in pieces[:_MAX_JOINED_PIECES]]
            sizes = range(len(labels), 1, -1)
            size = next((n for n in sizes if self._is_listed("".join(labels[:n]))), 1)
            joined.append(pieces[0] if size == 1 else Piece("".join(labels[:size])))
            pieces = pieces[size:]
        return joined

    def pronounce_piece(self, piece: Piece) -> Variants:
        """Return the variants of a word that `split` gave, or none if it has no reading."""
        if variants := spoken(self.lexicon.lookup(piece.label)):
            return variants
        listed = self._settings.say_as.get(piece.label) if is_unspaced(piece.label) else None
        readings = (*(listed.split("|") if listed else ()), *piece.readings)
        return self.oov.pronounce(piece.label, readings) if readings else ()

    @property
    def _is_english(self) -> bool:
        return self._settings.numbers == "english"

    def _in_lexicon(self, word: str) -> bool:
        return bool(self.lexicon.lookup(word))

    def _is_listed(self, word: str) -> bool:
        return word in self._settings.say_as or self._in_lexicon(word)

    def _by_clitics(self, word: str) -> Variants:
        """Look up `l'homme` as `l'` and `homme`, or `he'll` as `he` and `'ll`."""
        splits = [] if self.oov.reads_english else clitic_splits(word)
        for head, tail in splits if len(splits) <= _MAX_CLITICS else ():
            if clitic := spoken(self.lexicon.lookup(head)):
                return concatenate([clitic, self.pronounce(tail)[1]])
            if clitic := spoken(self.lexicon.lookup(head[-1] + tail)):
                return concatenate([self.pronounce(head[:-1])[1], clitic])
        return ()

    def _spell_number(self, digits: str) -> str:
        readings = self._spell_out(digits) if self._spell_out else ()
        return "".join(readings[0]) if readings else digits

    def _spelled_out(self, token: str) -> Variants:
        variants = [
            variant
            for words in (self._spell_out(token) if self._spell_out else ())
            for variant in concatenate([self._number_word(word) for word in words])
        ]
        return tuple(dict.fromkeys(variant for variant in variants if variant.phones))

    def _number_word(self, word: str) -> Variants:
        """English numbers use the lexicon alone, so another language's rules never read them."""
        if (variants := spoken(self.lexicon.lookup(word))) or self._is_english:
            return variants
        if self._segment and is_unspaced(word) and scripts_in(word).keys() != {"Kana"}:
            return concatenate([self.pronounce_piece(piece) for piece in self.split(word)])
        return self.oov.consonants_as_word(word) + self.oov.predict(word)
