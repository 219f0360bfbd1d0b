"""Splits Thai into words, and those into syllables, with PyThaiNLP's bundled dictionaries."""

from collections.abc import Callable

from htkseg.text.segmenters import Piece

_REPEAT = "ๆ"
_CUT_SHORT = "ฯ"


def segment_thai(text: str, spell_number: Callable[[str], str]) -> list[Piece]:
    """Return the words of `text`, each with a full stop after each written syllable."""
    from pythainlp.tokenize import syllable_tokenize, word_tokenize

    pieces: list[Piece] = []
    for word in word_tokenize(text, engine="newmm"):
        if word == _REPEAT and pieces:
            pieces.append(Piece(word, pieces[-1].readings))
        elif any("ก" <= letter <= "ฮ" for letter in word):
            first, *repeats = word.replace(_CUT_SHORT, "").split(_REPEAT)
            syllables = syllable_tokenize(first, engine="dict")
            for rest in repeats:
                syllables += syllables[-1:] + syllable_tokenize(rest, engine="dict")
            pieces.append(Piece(word, (".".join(syllables),)))
        else:
            pieces.append(Piece(word))
    return pieces
