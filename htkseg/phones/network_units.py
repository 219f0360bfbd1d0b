"""Maps any IPA phone onto the units that a network scores: three parts of each broad phone."""

import unicodedata
from functools import lru_cache

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.phones.nearest import distance
from htkseg.phones.phonetics import CHART, Phonetics, describe_ipa

PARTS = 3

# Phones that sound most like another than their nearest on the chart, which goes by articulation.
_ALIASES = dict(zip("gɝɐɜʀɦʍʝʈɖɳɭ", "ɡɚʌəʁhwjtdnl", strict=True))
_GLIDES_AS_VOWELS = {"j": "ɪ", "w": "ʊ", "ɥ": "y", "ɹ": "ɚ", "ɻ": "ɚ", "ʋ": "ʊ", "ɰ": "ɯ"}
_NEARLY_THE_SAME_VOWEL = str.maketrans("iuɑəɐ", "ɪʊaoa")  # in a diphthong
_OTHER_SYMBOL = 0.15  # added to the distance of any unit that is not spelt like the phone

_describe_unit = lru_cache(maxsize=4096)(describe_ipa)


@lru_cache(maxsize=4096)
def unit_distances(phone: str, units: tuple[str, ...]) -> Floats | None:
    """How unlike each part of an IPA phone is to each part of each unit: PARTS × units × PARTS.

    A part is compared only with the same part, so the rest are infinite. A diphthong that is no
    unit is two parts of its first vowel and one of its last. None if `phone` is not in the IPA.
    """
    sound = describe_ipa(phone)
    if sound is None:
        return None
    letters = _letters(phone)
    if sound.manner == "diphthong":
        vowels = [_GLIDES_AS_VOWELS.get(letter, letter) for letter in letters]
        vowels = [vowel for vowel in vowels if CHART[vowel].manner == "vowel"]
        like = (vowels[0] + vowels[-1]).translate(_NEARLY_THE_SAME_VOWEL)
        same = [unit for unit in units if unit.translate(_NEARLY_THE_SAME_VOWEL) == like]
        pieces = [(vowel, CHART[vowel]) for vowel in (vowels[0], vowels[0], vowels[-1])]
    else:
        same = []
        spelling = _ALIASES.get(letters, letters)
        pieces = [(spelling, CHART[spelling] if letters in _ALIASES else sound)] * PARTS
    distances = np.full((PARTS, len(units), PARTS), np.inf)
    for part, (spelling, piece) in enumerate(pieces):
        own = _distances(spelling, piece, units)
        distances[part, :, part] = own + bool(same)
        if same:
            distances[part, units.index(same[0]), part] = 0
    return distances


def _letters(phone: str) -> str:
    """The phone without its diacritics, and without the doubling that marks length."""
    marks = unicodedata.normalize("NFD", phone).replace("c\u0327", "ç")
    return "".join(dict.fromkeys(letter for letter in marks if letter in CHART))


@lru_cache(maxsize=4096)
def _distances(spelling: str, sound: Phonetics, units: tuple[str, ...]) -> Floats:
    """Return how unlike one steady sound is to each unit."""
    distances = []
    for unit in units:
        other = _describe_unit(unit)
        assert other is not None
        distances.append(distance(sound, other) + _OTHER_SYMBOL * (spelling != unit))
    return np.array(distances)
