"""What kind of sound a phone symbol stands for."""

import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.phones.alphabets import alphabet_of, to_ipa

# The IPA's chart. Each row gives a place from the lips (0) to the glottis (10), then its
# voiceless and its voiced symbols; a dash is none.
_CONSONANTS = {
    "stop": "0 pʘ bɓ, 3 tǀǃǁ dɗ, 5 ʈ ɖ, 6 cǂ ɟʄ, 7 k ɡgɠ, 8 q ɢʛ, 9 ʡ -, 10 ʔ -",
    "nasal": "0 - m, 1 - ɱ, 3 - n, 5 - ɳ, 6 - ɲȵ, 7 - ŋ, 8 - ɴ",
    "fricative": "0 ɸʍ β, 1 f v, 2 θ ð, 3 sɬ zɮ, 4 ʃɕ ʒʑ, 5 ʂ ʐ, 6 ç ʝ, 7 xɧ ɣ, "
    "8 χ ʁ, 9 ħʜ ʕʢ, 10 h ɦ",
    "affricate": "3 ʦ ʣ, 4 ʧʨ ʤʥ",
    "tap": "0 - ʙ, 1 - ⱱ, 3 - rɾɺ, 5 - ɽ, 8 - ʀ",
    "lateral": "3 - lɫ, 5 - ɭ, 6 - ʎ, 7 - ʟ",
    "approximant": "0 - w, 1 - ʋ, 3 - ɹ, 5 - ɻ, 6 - jɥ, 7 - ɰ",
}
# Each row gives a height from close (0) to open (3) and a backness from front (0) to back (2),
# then its unrounded and its rounded symbols.
_VOWELS = (
    "0 0 i y, 0 1 ɨɿʅ ʉ, 0 2 ɯ u, 0.6 0.3 ɪɩ ʏ, 0.6 1.7 - ʊɷ, 1 0 e ø, 1 1 ɘ ɵ, 1 2 ɤ o, "
    "1.5 1 əɚ -, 2 0 ɛ œ, 2 1 ɜɝ ɞ, 2 1.4 ʌ -, 2 2 - ɔ, 2.6 0 æ -, 2.5 1 ɐ -, 3 1 a ɶ, 3 1.6 ɑ ɒ"
)
_VOICELESS, _VOICED, _UNRELEASED = "\u0325\u030a", "\u032c", "\u031a"
_LETTERS_IN_A_PHONE = 3
_TYPED_MARKS = ":'’_"  # for length, ejectives or stress, and ties


class Phonetics(NamedTuple):
    """`manner` is a key of the consonant chart, or closure, vowel or diphthong.

    For a vowel, `place` is its backness. A diphthong is described by where it starts.
    """

    manner: str
    voiced: bool
    place: float
    height: float = 0
    rounded: bool = False
    rhotic: bool = False


def _chart() -> dict[str, Phonetics]:
    chart: dict[str, Phonetics] = {}
    for manner, rows in _CONSONANTS.items():
        for place, *by_voice in map(str.split, rows.split(",")):
            for voiced, symbols in enumerate(by_voice):
                chart |= dict.fromkeys(symbols, Phonetics(manner, bool(voiced), float(place)))
    for height, backness, *by_lips in map(str.split, _VOWELS.split(",")):
        for rounded, symbols in enumerate(by_lips):
            for symbol in symbols:
                own = (float(backness), float(height), bool(rounded), symbol in "ɚɝ")
                chart[symbol] = Phonetics("vowel", True, *own)
    del chart["-"]
    return chart


CHART = _chart()


def describe_ipa(phone: str) -> Phonetics | None:
    """None if it holds no letter of the IPA. Stress, length and tone make no difference."""
    marks = unicodedata.normalize("NFD", phone).replace("c\u0327", "ç")
    parts = [CHART[letter] for letter in marks if letter in CHART]
    if not parts:
        return None
    first, last = parts[0], parts[-1]
    manners = [part.manner for part in parts]
    if manners.count("vowel") > 1 and first != last:
        sound = parts[manners.index("vowel")]._replace(manner="diphthong")
    elif "vowel" in manners:
        glides = len(parts) > 1 and last.manner == "approximant"
        sound = parts[manners.index("vowel")]._replace(manner="diphthong" if glides else "vowel")
    elif "stop" in manners[:-1] and last.manner == "fricative" and last.place < 10:
        sound = last._replace(manner="affricate")
    elif first.manner == "nasal" and len(parts) > 1:  # prenasalised
        sound = parts[1]
    else:
        sound = first
    if _UNRELEASED in marks and sound.manner == "stop":
        sound = sound._replace(manner="closure")
    voiced = _VOICED in marks or (sound.voiced and not any(mark in marks for mark in _VOICELESS))
    return sound._replace(voiced=voiced, rhotic=sound.rhotic or "˞" in marks)


def is_one_sound(ipa: str) -> bool:
    """Return whether this is a single phone, and not a syllable, a word or a code such as `#2`."""
    letters = [CHART[each] for each in unicodedata.normalize("NFD", ipa) if each in CHART]
    vowels = {sound.manner == "vowel" for sound in letters if sound.manner != "approximant"}
    signs = {each for each in ipa if unicodedata.category(each).startswith("P")} - {*_TYPED_MARKS}
    return 0 < len(letters) <= _LETTERS_IN_A_PHONE and len(vowels) < 2 and not signs


def describe(phones: Collection[str]) -> dict[str, Phonetics]:
    """Those of a set of ARPAbet, TIMIT, SAMPA or IPA phones that can be read."""
    symbols = [
        phone
        for phone in phones
        if phone.isprintable() and " " not in phone and phone != SPOKEN_NOISE
    ]
    alphabet = alphabet_of([symbol for symbol in symbols if symbol])
    sounds = {symbol: describe_ipa(to_ipa(symbol, alphabet)) for symbol in symbols}
    return {symbol: sound for symbol, sound in sounds.items() if sound}


def classify(phones: Collection[str], ipa: Mapping[str, str] | None = None) -> dict[str, str]:
    """Bonafonte's classes, which with silence are eleven. `ipa` says what some symbols mean."""
    given = {phone: describe_ipa(own) for phone, own in (ipa or {}).items() if phone in phones}
    sounds = describe([phone for phone in phones if phone not in given]) | given
    return {phone: _class_of(sound) for phone, sound in sounds.items() if sound}


def _class_of(sound: Phonetics) -> str:
    if sound.manner in ("stop", "fricative"):
        return f"{'voiced' if sound.voiced else 'unvoiced'}_{sound.manner}"
    return "semivowel" if sound.manner in ("tap", "lateral", "approximant") else sound.manner
