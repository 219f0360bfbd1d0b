"""Splits Japanese into words, and reads its kanji, with MeCab and the UniDic dictionary."""

import re
import threading
import unicodedata
from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from htkseg.text.scripts import scripts_in
from htkseg.text.segmenters import NUMBER, Piece

_ANALYSES = 12  # a kanji often has another reading in the next best ones
_MAX_READINGS = 4
_UNITS = re.compile(rf"{NUMBER}|[\uff66-\uff9f]+|.[\u3099\u309a]?")
_INFLECTED = ("動詞", "形容詞", "助動詞")  # verb, adjective, auxiliary
_NUMERAL, _NAME = "数詞", "固有名詞"
_SMALL_KANA = "ぁぃぅぇぉゃゅょゎっァィゥェォャュョヮッー"  # no word begins with one
_LOCK = threading.Lock()  # a tagger has one lattice


class _Morpheme(NamedTuple):
    """`kind` and `subkind` are UniDic's part of speech, and `reading` is in katakana."""

    start: int
    end: int
    reading: str
    kind: str
    subkind: str


def segment_japanese(text: str, spell_number: Callable[[str], str]) -> list[Piece]:
    """Return the words of `text` with their readings in kana. A word keeps its inflection."""
    # Digits are analysed as kanji, since a counter changes their reading: 1人 is hitori.
    analysed, original, numbers = "", {0: 0}, set()
    for unit in _UNITS.finditer(text):
        plain = unicodedata.normalize("NFKC", unit[0])
        if any(map(str.isdecimal, plain)):
            numbers.add(len(analysed))
            plain = spell_number(plain)
        analysed += plain
        original[len(analysed)] = unit.end()
    analysed = analysed.replace(" ", "・")
    # Digits are never part of a name, though 三本 in kanji may be the surname Mimoto.
    best, *others = sorted(
        _analyse(analysed),
        key=lambda analysis: sum(own.subkind == _NAME and own.start in numbers for own in analysis),
    )
    words: list[list[_Morpheme]] = []
    for morpheme in best:
        if words and (morpheme.start not in original or _continues(words[-1][-1], morpheme)):
            words[-1].append(morpheme)
        else:
            words.append([morpheme])
    starts = [original[word[0].start] for word in words]
    return [
        Piece(text[start:end], _readings(word, others, analysed))
        for word, start, end in zip(words, starts, [*starts[1:], len(text)], strict=False)
    ]


def _continues(previous: _Morpheme, morpheme: _Morpheme) -> bool:
    """Endings, the rest of a number, and what follows half of a long consonant stay in the word."""
    if not (previous.reading and morpheme.reading):
        return False
    is_ending = morpheme.kind == "助動詞" or morpheme.reading in ("テ", "デ", "バ", "タリ", "ダリ")
    return (
        (previous.kind in _INFLECTED and is_ending and morpheme.subkind != "格助詞")
        or previous.subkind == morpheme.subkind == _NUMERAL
        or previous.reading[-1] in "ッっ"
        or morpheme.reading[0] in _SMALL_KANA
    )


def _readings(word: list[_Morpheme], others: list[list[_Morpheme]], text: str) -> tuple[str, ...]:
    start, end = word[0].start, word[-1].end
    analyses = [word]
    if "Han" in scripts_in(text[start:end]):
        inside = ([own for own in other if start <= own.start < end] for other in others)
        analyses += [own for own in inside if _may_replace(own, word)]
    readings = (
        "".join(own.reading for own in analysis)
        for analysis in analyses
        if all(own.reading or text[own.start : own.end] == "・" for own in analysis)
    )
    return tuple(islice(dict.fromkeys(filter(None, readings)), _MAX_READINGS))


def _may_replace(other: list[_Morpheme], best: list[_Morpheme]) -> bool:
    """Another analysis must cut the word alike, and not make a name or half a long consonant."""
    if [own[:2] for own in other] != [own[:2] for own in best]:
        return False
    is_name = any(a.subkind == _NAME != b.subkind for a, b in zip(other, best, strict=True))
    return not (is_name or other[-1].reading.endswith("ッ"))


def _analyse(text: str) -> list[list[_Morpheme]]:
    """Return the likeliest analyses, the best first."""
    analyses = []
    with _LOCK:
        for nodes in _tagger().nbestToNodeList(text, _ANALYSES):
            morphemes, end = [], 0
            for node in nodes:
                start = text.index(node.surface, end)
                end, tags = start + len(node.surface), node.feature
                is_kana = scripts_in(node.surface).keys() == {"Kana"}
                reading = (tags.pron or "").strip("*") or node.surface * is_kana
                reading = node.surface if node.surface[0] in _SMALL_KANA else reading
                morphemes.append(_Morpheme(start, end, reading, tags.pos1, tags.pos2))
            analyses.append(morphemes)
    return analyses or [[]]


@cache
def _tagger() -> Any:
    import fugashi
    import unidic_lite

    # Named outright, or fugashi would prefer a full UniDic whose data may not be there.
    folder = unidic_lite.DICDIR
    return fugashi.Tagger(f'-r "{folder}/mecabrc" -d "{folder}"')
