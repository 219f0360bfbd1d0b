"""Splits Thai into words, and those into syllables, with PyThaiNLP's bundled dictionaries."""

import re
from collections.abc import Callable

from htkseg.text.segmenters import NUMBER, Piece

_REPEAT = "ๆ"
_CUT_SHORT = "ฯ"
_TWO_STROKES = "เเ"  # often typed for แ, which looks the same
_WHOLE = re.compile(rf"({NUMBER})")


def segment_thai(text: str, spell_number: Callable[[str], str]) -> list[Piece]:
    """Return the words of `text`, each with a full stop after each written syllable."""
    from pythainlp.tokenize import syllable_tokenize, word_tokenize

    pieces: list[Piece] = []
    place = 0
    parts = enumerate(_WHOLE.split(text.replace(_TWO_STROKES, "แ")))
    for word in (
        w for i, own in parts for w in ([own] if i % 2 else word_tokenize(own, engine="newmm"))
    ):
        start = place
        for _ in word:
            place += 1 + text.startswith(_TWO_STROKES, place)
        label = text[start:place]
        if word == _REPEAT and pieces:
            pieces.append(Piece(word, pieces[-1].readings))
        elif any("ก" <= letter <= "ฮ" for letter in word):
            first, *repeats = word.replace(_CUT_SHORT, "").split(_REPEAT)
            syllables = syllable_tokenize(first, engine="dict")
            for rest in repeats:
                syllables += syllables[-1:] + syllable_tokenize(rest, engine="dict")
            pieces.append(Piece(label, (".".join(syllables),)))
        else:
            pieces.append(Piece(label))
    return pieces
