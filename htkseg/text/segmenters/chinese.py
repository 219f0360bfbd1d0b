"""Splits Chinese into words with jieba, and reads them in Pinyin or in Jyutping."""

import re
from collections.abc import Callable

from htkseg.text.scripts import scripts_in
from htkseg.text.segmenters import NUMBER, Piece

_NOT_HAN = re.compile(rf"({NUMBER}|[A-Za-z]+)")


def segment_mandarin(text: str, spell_number: Callable[[str], str]) -> list[Piece]:
    """Return the words of `text`, each with its reading in Pinyin with tone numbers."""
    from pypinyin import Style, lazy_pinyin

    def read(word: str) -> list[str]:
        return lazy_pinyin(word, Style.TONE3, neutral_tone_with_five=True, tone_sandhi=True)

    return _segment(text, read)


def segment_cantonese(text: str, spell_number: Callable[[str], str]) -> list[Piece]:
    """Return the words of `text`, each with its reading in Jyutping."""
    from ToJyutping import get_jyutping_list

    return _segment(text, lambda word: [said or own for own, said in get_jyutping_list(word)])


def _segment(text: str, read: Callable[[str], list[str]]) -> list[Piece]:
    import rjieba

    parts = enumerate(_NOT_HAN.split(text))
    words = [word for index, part in parts for word in ([part] if index % 2 else rjieba.cut(part))]
    return [
        Piece(word, ("".join(read(word)).replace(" ", ""),) if "Han" in scripts_in(word) else ())
        for word in words
    ]
