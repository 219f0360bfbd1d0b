"""Pronounces Thai from its spelling, in the IPA with tone letters.

A written syllable may hold more than one spoken syllable, as ขนม does, so each is parsed into
the fewest and plainest spoken ones. Words that are spelt irregularly need a lexicon.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from htkseg.core.transcript import Pronunciation
from htkseg.text.variants import Variants, concatenate


def _table(rows: str) -> dict[str, str]:
    return {letter: row.split()[0] for row in rows.split(",") for letter in row.split()[1]}


_INITIALS = _table(
    "k ก, kʰ ขฃคฅฆ, ŋ ง, tɕ จ, tɕʰ ฉชฌ, s ซศษส, j ญย, d ฎด, t ฏต, tʰ ฐฑฒถทธ, n ณน, b บ, p ป, "
    "pʰ ผพภ, f ฝฟ, m ม, r ร, l ลฬ, w ว, h หฮ, ʔ อ"
)
_FINALS = _table("k̚ กขคฆ, t̚ จชซฎฏฐฑฒดตถทธศษส, p̚ บปพฟภ, ŋ ง, n ญณนรลฬ, m ม, j ย, w ว")
_CLASSES = _table("mid กจฎฏดตบปอ, high ขฃฉฐถผฝศษสห")  # any other letter is low
_SONORANTS, _NATIVE_FINALS = "งญณนมยรลว", "กงดนบมยว"
_CLUSTER = re.compile("[กขค][รลว]|[ปพผบฟ][รล]|[ตด]ร")
_TONE_MARKS = "\u0e48\u0e49\u0e4a\u0e4b"
_MID, _LOW, _FALLING, _HIGH, _RISING = "˧", "˨˩", "˥˩", "˦˥", "˩˩˦"
# How a vowel is written around its consonant (-), its phones, and whether a final consonant
# must follow (+), may follow (?) or cannot (.).
_SPELLINGS = (
    "เ-ียะ ia ., เ-ือะ ɯa ., -ัวะ ua ., เ-าะ ɔ ., เ-อะ ɤ ., เ-ีย ia ?, เ-ือ ɯa ?, -ัว ua ., "
    "เ-ะ e ., แ-ะ ɛ ., โ-ะ o ., เ-า a+w ., เ-อ ɤː ?, เ-ิ ɤː +, เ-็ e +, แ-็ ɛ +, -็อ ɔ +, "
    "เ-ย ɤː+j ., ไ-ย a+j ., ไ- a+j ., ใ- a+j ., เ- eː ?, แ- ɛː ?, โ- oː ?, -ะ a ., -ั a +, "
    "-า aː ?, -ำ a+m ., -ิ i ?, -ี iː ?, -ึ ɯ ?, -ือ ɯː ., -ื ɯː +, -ุ u ?, -ู uː ?, -อ ɔː ?, "
    "-ว ua +, -ร ɔː+n ., - o +, - a ."
)
_VOWELS = [
    (spelling.partition("-")[0], spelling.partition("-")[2], tuple(phones.split("+")), final)
    for spelling, phones, final in map(str.split, _SPELLINGS.split(","))
]
_RESPELLINGS = [
    (re.compile(spelling), respelling)
    for spelling, respelling in (
        ("([ทตด]ร|ษ[ณม]|.[ิุ]?)์", ""),  # the mark of silent letters
        ("ํา", "ำ"),
        ("ฤๅ", "รือ"),
        ("(?<=[กตทป])ฤ", "ริ"),
        ("ฤ", "รึ"),
        ("รร(?=[ก-ฮ][ิุ]?$)", "ั"),
        ("รร", "ัน"),
        ("^([เแโ]?)ทร(?=.)", r"\1ซ"),
        ("(?<=[สศ])ร(?=[่้]?[าีิอ])", ""),
        ("(?<=า)ร(?=[ถท]$)", ""),
    )
]
_SILENT_ENDING = re.compile("[ิุ]|ร|[ธถฐ]ิ?")  # after a final consonant, as in ชาติ and บัตร
_LONGEST_SYLLABLE = 30  # letters


class _Parse(NamedTuple):
    """The lower its cost, the fewer syllables and unwritten vowels a parse has."""

    cost: float
    phones: tuple[str, ...]


def pronounce_thai(word: str) -> Variants:
    """Return the variants of a word that has a full stop between its written syllables."""
    *inner, last = word.split(".")
    parts = [_variants(syllable, linking=True) for syllable in inner]
    return tuple(v for v in concatenate([*parts, _variants(last, linking=False)]) if v.phones)


def _variants(written: str, *, linking: bool) -> Variants:
    """In words from Pali and Sanskrit, a final consonant may also begin a syllable of its own."""
    for spelling, respelling in _RESPELLINGS:
        written = spelling.sub(respelling, written)
    if len(written) > _LONGEST_SYLLABLE or (parse := _parse(written, "")) is None:
        return ()
    variants = [parse.phones]
    link = re.search(f"(?<=.)[^{_NATIVE_FINALS}อ]$|(?<=..)[ตทธ][ิุ]$", written)
    if linking and link and _FINALS.get(link[0][0]) == parse.phones[-1]:
        variants += [parse.phones + more.phones for more in [_parse(link[0], "")] if more]
    return tuple(map(Pronunciation, variants))


@lru_cache(maxsize=65536)
def _parse(letters: str, leader: str) -> _Parse | None:
    """`leader` is the class of a consonant just before, which a sonorant takes for its tone."""
    return min(_parses(letters, leader), default=None) if letters else _Parse(0, ())


def _parses(letters: str, leader: str) -> Iterator[_Parse]:
    for rank, (before, after, vowel, final) in enumerate(_VOWELS):
        if not letters.startswith(before):
            continue
        for onset, kind, rest in _onsets(letters[len(before) :], leader):
            mark = next((own for own in rest[:2] if own in _TONE_MARKS), "")
            if not (rest := rest.replace(mark, "", 1)).startswith(after):
                continue
            rest, unwritten = rest[len(after) :], not (before or after)
            for coda, left in _codas(rest, final):
                is_leader = unwritten and not coda
                if tail := _parse(left, kind * (is_leader and kind != "low")):
                    tone = _tone(kind, mark, (*vowel, *coda))
                    phones = (*onset, vowel[0] + tone, *vowel[1:], *coda, *tail.phones)
                    cost = 1 + 0.2 * unwritten + 0.2 * is_leader + rank / 1000  # which breaks ties
                    yield _Parse(cost + tail.cost, phones)
    # In เสมอ, the vowel that is written first belongs to the second consonant.
    if re.match("[เแโไ][ก-ฮ]{2}.", letters) and (rest_parse := _parse(_swapped(letters), "")):
        yield rest_parse._replace(cost=rest_parse.cost - 0.5)


def _swapped(letters: str) -> str:
    return letters[1] + letters[0] + letters[2:]


def _onsets(letters: str, leader: str) -> Iterator[tuple[tuple[str, ...], str, str]]:
    """Yield each onset that `letters` can begin with, its tone class, and the letters after it."""
    if (first := letters[:1]) not in _INITIALS:
        return
    kind = leader if leader and first in _SONORANTS else _CLASSES.get(first, "low")
    yield (_INITIALS[first],), kind, letters[1:]
    if _CLUSTER.match(letters):
        yield (_INITIALS[first], _INITIALS[letters[1]]), kind, letters[2:]
    elif re.match(f"ห[{_SONORANTS}]|อย", letters):  # the first letter only sets the tone
        yield (_INITIALS[letters[1]],), kind, letters[2:]


def _codas(letters: str, final: str) -> Iterator[tuple[tuple[str, ...], str]]:
    if final != "+":
        yield (), letters
    if final != "." and letters[:1] in _FINALS:
        yield (_FINALS[letters[0]],), "" if _SILENT_ENDING.fullmatch(letters[1:]) else letters[1:]


def _tone(kind: str, mark: str, rhyme: tuple[str, ...]) -> str:
    if mark:
        tones = (_FALLING, _HIGH) if kind == "low" else (_LOW, _FALLING)
        return (*tones, _HIGH, _RISING)[_TONE_MARKS.index(mark)]
    is_long = len(rhyme[0]) > 1
    if not (rhyme[-1].endswith("\u031a") or (len(rhyme) == 1 and not is_long)):
        return _RISING if kind == "high" else _MID
    return _LOW if kind != "low" else _FALLING if is_long else _HIGH
