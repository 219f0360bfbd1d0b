"""Recognises ARPAbet, and changes its case and its stress digits to suit a model."""

import re
from collections.abc import Collection, Sequence
from functools import cache

from htkseg.core.stress import PRIMARY, SECONDARY, split_stress

VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
CONSONANTS = "B CH D DH F G HH JH K L M N NG P R S SH T TH V W Y Z ZH"
_ARPABET = re.compile(
    f"({VOWELS} AX AXR IX UX)[012]?|{CONSONANTS} DX EL EM EN".replace(" ", "|"), re.IGNORECASE
)
_STRESS_DIGIT = re.compile(r"(?<=\D)[012]$")
# Short of all, so that one mistyped phone does not change how the others are read.
_ARPABET_SHARE = 0.9


def is_arpabet(phones: Collection[str]) -> bool:
    """Return whether nearly all of these phones are ARPAbet, in either case."""
    foreign = {phone for phone in set(phones) if not _ARPABET.fullmatch(phone)}
    return sum(phone not in foreign for phone in phones) >= _ARPABET_SHARE * len(phones)


def marks_stress(phones: Collection[str]) -> bool:
    """Return whether any of these phones has a stress digit or a stress mark."""
    return any(split_stress(phone)[1] is not None for phone in phones)


def respelled(phones: Sequence[str], like: Collection[str]) -> tuple[str, ...]:
    """Return ARPAbet in the case of the phones `like`, with stress digits only if they have them.

    Where digits must be made up, the first vowel is stressed.
    """
    lower, stressed = sum(map(str.islower, like)) > len(like) / 2, marks_stress(like)
    spelled: list[str] = []
    for phone in phones:
        if phone not in like and _ARPABET.fullmatch(phone):
            phone = phone.lower() if lower else phone.upper()
            if not stressed:
                phone = unstressed(phone)
            elif phone.upper() in VOWELS.split():
                phone += "0" if marks_stress([*phones, *spelled]) else "1"
        spelled.append(phone)
    return tuple(spelled)


@cache
def unstressed(phone: str) -> str:
    """Return `phone` without a final 0, 1 or 2, and without a stress mark before it."""
    return _STRESS_DIGIT.sub("", phone).lstrip(PRIMARY + SECONDARY) or phone
