"""How a phone label marks stress: a digit after an ARPAbet vowel, or a mark before any other."""

import re
from functools import lru_cache

PRIMARY, SECONDARY = "ˈ", "ˌ"

_ARPABET_VOWEL = re.compile(
    r"(AA|AE|AH|AO|AW|AXR?|AY|EH|ER|EY|IH|IX|IY|OW|OY|UH|UW|UX)([012]?)", re.IGNORECASE
)
_LEVELS = {PRIMARY: 1, SECONDARY: 2}


@lru_cache(maxsize=4096)
def split_stress(label: str) -> tuple[str, int | None]:
    """Return the bare phone and its stress: 1 primary, 2 secondary, 0 none, None if unmarked.

    The IPA has no mark for an unstressed vowel, so only ARPAbet gives 0.

    >>> split_stress("AH0"), split_stress("ˈaː"), split_stress("t")
    (('AH', 0), ('aː', 1), ('t', None))
    """
    if len(label) > 1 and label[0] in _LEVELS:
        return label[1:], _LEVELS[label[0]]
    if (vowel := _ARPABET_VOWEL.fullmatch(label)) and vowel[2]:
        return vowel[1], int(vowel[2])
    return label, None


def is_arpabet_vowel(label: str) -> bool:
    """Return whether `label` is an ARPAbet vowel in either case, with or without its digit."""
    return _ARPABET_VOWEL.fullmatch(label) is not None


def join_stress(phone: str, stress: int | None) -> str:
    """Return the label of a bare `phone` with this stress. It undoes `split_stress`."""
    if stress is None:
        return phone
    if is_arpabet_vowel(phone):
        return f"{phone}{stress}"
    return ("", PRIMARY, SECONDARY)[stress] + phone
