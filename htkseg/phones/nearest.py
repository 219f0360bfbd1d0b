"""Maps one phone set onto another, by phonetic features."""

from collections.abc import Collection
from functools import cache

from htkseg.phones.phonetics import Phonetics, describe

_VOWELS = ("vowel", "diphthong")
_SONORANTS = (*_VOWELS, "approximant", "lateral", "tap", "nasal")
# How unlike two manners sound, where that is less than any two of one broad kind.
_NEAR_MANNERS = {
    ("diphthong", "vowel"): 1.0,
    ("approximant", "lateral"): 1.0,
    ("approximant", "tap"): 1.0,
    ("lateral", "tap"): 1.0,
    ("closure", "stop"): 1.0,
    ("affricate", "fricative"): 1.5,
    ("affricate", "stop"): 2.0,
}


def nearest_phones(phones: Collection[str], known: Collection[str]) -> dict[str, str]:
    """For each phone that can be read, the most similar of `known`. A shared symbol is itself
    unless the two alphabets read it differently."""
    own, theirs = describe(phones), describe(known)
    nearest = {p: p for p in phones if p in known and own.get(p) == theirs.get(p)}
    for phone, sound in own.items():
        if theirs and phone not in nearest:
            nearest[phone] = min(sorted(theirs), key=lambda other: distance(sound, theirs[other]))
    return nearest


def distance(a: Phonetics, b: Phonetics) -> float:
    manner = _manner_distance(a.manner, b.manner)
    if a.manner in _VOWELS and b.manner in _VOWELS:
        quality = abs(a.place - b.place) + abs(a.height - b.height)
        return manner + quality + 0.4 * (a.rounded != b.rounded) + 2 * (a.rhotic != b.rhotic)
    return manner + 1.2 * (a.voiced != b.voiced) + 0.3 * abs(a.place - b.place)


@cache
def _manner_distance(a: str, b: str) -> float:
    same_kind = all((a in kind) == (b in kind) for kind in (_SONORANTS, _VOWELS))
    return 0 if a == b else _NEAR_MANNERS.get((min(a, b), max(a, b)), 3 if same_kind else 6)
