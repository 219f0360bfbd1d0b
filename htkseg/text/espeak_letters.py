"""Keeps espeak-ng from saying the names of letters where a word is meant."""

import re
import unicodedata

from htkseg.text.espeak import espeak_phonemes
from htkseg.text.espeak_ipa import clean_phones
from htkseg.text.stress import Phones, is_nucleus

_BETWEEN_WORDS = re.compile("  +")
_LONGEST_SYLLABLE = 2  # phones that one letter can stand for
# Spellings that a voice lacks or has wrong, and others that sound the same.
_RESPELLINGS = {"as": ("র", "ৰ"), "mt": ("^ma$", "mà"), "or": ("ୱ", "ବ")}


def respelt(word: str, voice: str) -> str:
    """Return `word` in a spelling that the voice reads."""
    return re.sub(*_RESPELLINGS[voice], word) if voice in _RESPELLINGS else word


def is_spelt_out(word: str, printed: str) -> bool:
    """Return whether espeak-ng has named each letter of an Indic word, for one that it lacks."""
    is_indic = all("\u0900" <= letter < "\u0e00" and not letter.isdecimal() for letter in word)
    return is_indic and len(_BETWEEN_WORDS.split(printed.strip())) >= max(3, len(word))


def letter_as_word(word: str, voice: str) -> Phones:
    """Return how a word of one letter sounds in a sentence, such as Portuguese `é` or Greek `ο`.

    Alone, espeak-ng gives the name of the letter. There are no phones for any other word.
    """
    if len(word) != 1 or not word.isalpha():
        return ()
    first, *rest = _BETWEEN_WORDS.split(espeak_phonemes(f"{word} 7", voice).strip())
    phones = clean_phones(first.split()) if rest else ()
    if len(phones) > _LONGEST_SYLLABLE and unicodedata.category(word) == "Lo":
        # Some Indic voices name a letter even there, but not when it stands twice.
        twice = clean_phones(espeak_phonemes(2 * word, voice).split())
        phones = twice[: len(twice) // 2]
    return phones if len(phones) <= _LONGEST_SYLLABLE and any(map(is_nucleus, phones)) else ()
