"""Decides which of the marks around a word belong to its spelling."""

import unicodedata
from collections.abc import Callable

from htkseg.text.lexicon import Lexicon
from htkseg.text.tokens import peel
from htkseg.text.variants import Variants

_MAX_MARKS_IN_SPELLING = 3


def find_in_lexicon(token: str, lexicon: Lexicon) -> tuple[str, Variants]:
    """Return a word's label and its variants, which are none if it is out of vocabulary.

    Marks beside the word stay only where the lexicon spells it with them, as in `'em` or `U.S.`.
    The label is empty if the token is only punctuation.
    """
    before, bare, after = peel(token)
    if not bare:
        variants = lexicon.lookup(token)
        return token if variants else "", variants
    spellings = _with_marks(before, bare, after)
    # A lone full stop ends a sentence more often than it makes `in.` mean inch.
    spellings.sort(key=lambda word: (word.endswith(".") and "." not in bare, -len(word)))
    for spelling in spellings:
        if variants := lexicon.lookup(spelling):
            return spelling, variants
    return bare, ()


def spelt_with_marks(token: str, reads_mark: Callable[[str, int], bool]) -> str:
    """Return the longest spelling in `token` that has marks or digits, all of which the G2P reads
    as letters, such as `'ana` or `ka:`. Return "" if there is none."""
    before, bare, after = peel(token)
    if not bare or token.isalpha():
        return ""
    for word in sorted(_with_marks(before, bare, after), key=len, reverse=True):
        marks = [i for i, own in enumerate(word) if unicodedata.category(own)[0] not in "LM"]
        if marks and all(reads_mark(word, place) for place in marks):
            return word
    return ""


def _with_marks(before: str, bare: str, after: str) -> list[str]:
    before, after = before[-_MAX_MARKS_IN_SPELLING:], after[:_MAX_MARKS_IN_SPELLING]
    return [
        before[first:] + bare + after[:stop]
        for first in range(len(before) + 1)
        for stop in range(len(after) + 1)
    ]
