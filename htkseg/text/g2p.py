"""The ways to guess how a word sounds when no lexicon has it."""

import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from htkseg.core.settings import Method, parse_method
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.text.english_g2p import predict_english
from htkseg.text.espeak import espeak_phones, require_voice
from htkseg.text.letter_to_sound import sound_out
from htkseg.text.lexicon import PURE_SILENCE, Lexicon, is_arpabet, respelled, unstressed
from htkseg.text.sound_rules import parse_rules
from htkseg.text.tokens import caseless_spelling, plain_spelling

Variants = tuple[Pronunciation, ...]
Predict = Callable[[str], Variants]

_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}
_SHORTEST_PLURAL_STEM = 3
_LONGEST_VOICE = 39  # bytes; espeak-ng copies the name into fixed buffers


class G2P(Method):
    def beside(self, lexicon: Lexicon) -> Predict | None:
        """The function that guesses, or None if its phones cannot stand beside the lexicon's."""
        raise NotImplementedError


class English(G2P):
    """From a known stem if there is one, and else from the letters."""

    name: ClassVar[str] = "english"

    def beside(self, lexicon: Lexicon) -> Predict | None:
        phones = lexicon.phones - {SPOKEN_NOISE}
        return partial(_english, lexicon, phones) if is_arpabet(phones) else None


class SoundRules(G2P):
    """`file` only names the rules in messages."""

    name: ClassVar[str] = "rules"
    file: str
    text: str

    def beside(self, lexicon: Lexicon) -> Predict:
        rules = parse_rules(self.text, self.file)
        return lambda word: sound_out(plain_spelling(word), rules)


class Espeak(G2P):
    name: ClassVar[str] = "espeak"
    shorthand: ClassVar[str] = "voice"
    voice: str = Field(pattern=r"^[\w -]+$")  # never a path

    @field_validator("voice")
    @classmethod
    def _fits_its_buffers(cls, voice: str) -> str:
        if len(voice.encode()) > _LONGEST_VOICE:
            raise ValueError("is too long to name a language; give a code such as es or sw")
        return voice

    def beside(self, lexicon: Lexicon) -> Predict:
        require_voice(self.voice)
        return lambda word: _one_variant(espeak_phones(plain_spelling(word).lower(), self.voice))


class Graphemes(G2P):
    """Each letter, with its marks, is a phone."""

    name: ClassVar[str] = "graphemes"

    def beside(self, lexicon: Lexicon) -> Predict:
        return _graphemes


_G2P_KINDS = {kind.name: kind for kind in (English, SoundRules, Espeak, Graphemes)}


def _parse(written: Any) -> Method:
    return parse_method(written, _G2P_KINDS, "guesser")


AnyG2P = Annotated[G2P, PlainValidator(_parse), PlainSerializer(Method.as_written)]


def without_accents(word: str) -> str:
    """Only the accents of alphabets go. The vowel signs and voicing marks of other scripts stay."""
    letters = unicodedata.normalize("NFD", word)
    return unicodedata.normalize("NFC", "".join(c for c in letters if not "\u0300" <= c < "\u0370"))


def _one_variant(phones: tuple[str, ...]) -> Variants:
    return (Pronunciation(phones),) if phones else ()


def _graphemes(word: str) -> Variants:
    letters: list[str] = []
    for character in caseless_spelling(word):
        kind = unicodedata.category(character)
        if kind.startswith("N"):
            return ()
        if kind == "Mn" and letters:
            letters[-1] += character
        elif kind.startswith(("L", "M")):
            letters.append(character)
    return _one_variant(tuple(letters))


def _english(lexicon: Lexicon, phones: set[str], word: str) -> Variants:
    word = without_accents(caseless_spelling(word))
    if variants := _spoken(lexicon, word):
        return variants
    variants = _from_stem(lexicon, word) or predict_english(word)
    return tuple(variant._replace(phones=respelled(variant.phones, phones)) for variant in variants)


def _spoken(lexicon: Lexicon, word: str) -> Variants:
    return tuple(w for w in lexicon.lookup(word) if w.phones not in (PURE_SILENCE, (SPOKEN_NOISE,)))


def _from_stem(lexicon: Lexicon, word: str) -> Variants:
    """Possessives and plurals."""
    stems = [word[:-2]] if word.endswith("'s") else []
    if word.endswith("s") and not word.endswith("ss") and len(word) > _SHORTEST_PLURAL_STEM:
        stems.append(word[:-1])
        if word.endswith(("ses", "xes", "zes", "ches", "shes", "oes")):
            stems.append(word[:-2])
        if word.endswith("ies"):
            stems.insert(0, word[:-3] + "y")
    variants = next(filter(None, (_spoken(lexicon, stem) for stem in stems)), ())
    return tuple(
        variant._replace(phones=variant.phones + _ending(variant.phones[-1]))
        for variant in variants
    )


def _ending(last: str) -> tuple[str, ...]:
    last = unstressed(last).upper()
    return ("IH0", "Z") if last in _SIBILANTS else ("S",) if last in _VOICELESS else ("Z",)
