"""Turns what espeak-ng prints into clean IPA.

Where a language has no IPA for a phoneme, espeak-ng prints its own ASCII name for it, such as
`t[`, `dZ` or `u:`. It also doubles marks, prints tones as digits, and joins some phones.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from htkseg.core.stress import PRIMARY, SECONDARY
from htkseg.phones.alphabets import to_ipa
from htkseg.phones.phonetics import CHART

_NAMES = {"ts.": "ʈʂ", "s.": "ʂ", "z.": "ʐ", "r.": "ɽ", 'u"': "ʉ", "sx": "ɧ", "??": "ɐ", "nɡ": "ŋ"}
_NAMES |= {"[": "\u032a", ":": "ː", "?": "ʔ", "@": "ə", "g": "ɡ", "ε": "ɛ"}
_NAMES |= {capital: to_ipa(capital, "sampa") for capital in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
_NAME = re.compile("|".join(map(re.escape, _NAMES)))
_TONE = re.compile(r"(?<=.)ɜ$|\d")  # tone 3 is printed as the vowel that SAMPA writes 3
_ASPIRATION = re.compile(r"(?<=[ptksɕʂʃ])h")
_PALATAL = re.compile(r"(?<=[tdsnl])\^")
_NOT_SOUNDS = re.compile(rf"[^\w\u0300-\u035b˞]|[_{PRIMARY}{SECONDARY}]")
_DOUBLED_MARK = re.compile(r"([ʲʰː])\1+")
_DOUBLED_PHONE = re.compile(r"(.+)\1ː?")


def clean_phones(printed: Iterable[str]) -> tuple[str, ...]:
    """Return espeak-ng's phonemes as IPA phones, with each stress mark before its vowel.

    An affricate or a diphthong is one phone, and so is a doubled consonant, which is long.
    Tones are dropped.
    """
    phones: list[str] = []
    stress = ""
    for phoneme in printed:
        stress = next((mark for mark in (PRIMARY, SECONDARY) if mark in phoneme), stress)
        for phone in _phones_in(phoneme):
            after_consonant = bool(phones) and not _is_vowel(phones[-1])
            if phones and not stress and phone == phones[-1].lstrip(PRIMARY + SECONDARY) + "ː":
                phones[-1] += "ː"
            elif _is_vowel(phone) or "\u0329" in phone:
                phones.append(stress + phone)
                stress = ""
            elif not any(map(_is_letter, phone)):  # a mark that was printed on its own
                if after_consonant or (phones and phone != "ʲ"):
                    phones[-1] += phone * (phone not in phones[-1])
                elif phone == "ʲ":
                    phones.append("j")
            elif after_consonant and phones[-1].rstrip("ː") == phone.rstrip("ː"):
                phones[-1] = phone.rstrip("ː") + "ː"
            else:
                phones.append(phone)
    return tuple(phones)


@cache
def _phones_in(phoneme: str) -> tuple[str, ...]:
    """Consonants are parted from vowels, as in Russian `ja` and English `əl`."""
    text = _TONE.sub("", phoneme.strip(PRIMARY + SECONDARY))
    text = _PALATAL.sub("ʲ", _NAME.sub(lambda name: _NAMES[name[0]], text))
    text = _DOUBLED_MARK.sub(r"\1", _ASPIRATION.sub("ʰ", _NOT_SOUNDS.sub("", text)))
    phones: list[str] = []
    for character in text:
        if phones and not (_is_letter(character) and _is_vowel(character) != _is_vowel(phones[-1])):
            phones[-1] += character
        else:
            phones.append(character)
    return tuple(
        f"{doubled[1]}ː" if (doubled := _DOUBLED_PHONE.fullmatch(phone)) else phone
        for phone in phones
    )


def _is_letter(character: str) -> bool:
    return unicodedata.category(character) in ("Ll", "Lo")


def _is_vowel(phone: str) -> bool:
    letters = unicodedata.normalize("NFD", phone.lstrip(PRIMARY + SECONDARY))
    sound = CHART.get(letters[:1])
    return sound is not None and sound.manner == "vowel"
