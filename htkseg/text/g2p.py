"""Grapheme-to-phoneme conversion (G2P): the kinds that a recipe's `guess` can list."""

import re
import unicodedata
from collections.abc import Callable, Collection
from functools import lru_cache, partial
from typing import Annotated, Any, ClassVar

from pydantic import Field, PlainSerializer, PlainValidator, field_validator

from htkseg.core.settings import Method, parse_method
from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.phones.alphabets import to_ipa
from htkseg.text.arpabet import is_arpabet, unstressed
from htkseg.text.english_words import pronounce_english
from htkseg.text.espeak import espeak_phonemes, require_voice
from htkseg.text.espeak_ipa import clean_phones
from htkseg.text.espeak_languages import scripts_of_voice
from htkseg.text.espeak_letters import is_spelt_out, letter_as_word, respelt
from htkseg.text.letter_to_sound import is_sounded, sound_out
from htkseg.text.lexicon import CMUDICT, Lexicon, load_lexicon
from htkseg.text.scripts import LATIN, scripts_in
from htkseg.text.sound_rules import RuleSet, parse_rules
from htkseg.text.stress import bare_phones
from htkseg.text.thai_g2p import pronounce_thai
from htkseg.text.tokens import caseless_spelling, lower_case, plain_spelling, without_accents
from htkseg.text.variants import Variants

Predict = Callable[[str], Variants]

_LONGEST_VOICE = 39  # bytes; espeak-ng copies the name into fixed buffers
_DOTLESS_I = ("tr", "az")
_CHANGE_OF_LANGUAGE = re.compile(r"\([\w -]+\)")
_UNCLEANED_MARKS = re.compile(r"[ˈˌ'\"^_.\-\u200d]")
_GLOTTAL_LETTERS = "ʻʼ"
_LETTER_NAME = 0.1  # how likely the name of a letter is, beside the word that it spells


class G2P(Method):
    """One way to pronounce the words that no lexicon has."""

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict | None:
        """Return the function that pronounces a word, or None if its phones do not suit the
        lexicon's. `known` are the phones of the model, where they are fixed."""
        raise NotImplementedError

    def reads_mark(self, word: str, place: int) -> bool:
        """Return whether the punctuation mark or digit at `place` is a letter of `word`."""
        return False


class English(G2P):
    """English in ARPAbet: from a stem that the lexicon has, or else by a model of spelling."""

    name: ClassVar[str] = "english"

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict | None:
        phones = lexicon.phones - {SPOKEN_NOISE}
        return partial(pronounce_english, lexicon, phones) if is_arpabet(phones) else None


class EnglishLoans(G2P):
    """English in the IPA, for words in Latin letters amid another language."""

    name: ClassVar[str] = "english_ipa"
    later: ClassVar[bool] = True

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict:
        cmudict = load_lexicon(CMUDICT)
        return lambda word: tuple(
            variant._replace(phones=tuple(to_ipa(phone, "arpabet") for phone in variant.phones))
            for variant in pronounce_english(cmudict, cmudict.phones, word)
        )


class SoundRules(G2P):
    """Letter-to-sound rules, written out. `file` only names them in messages."""

    name: ClassVar[str] = "rules"
    file: str
    text: str

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict:
        return partial(sound_out, rules=_parsed(self.text, self.file))

    def reads_mark(self, word: str, place: int) -> bool:
        return is_sounded(word, place, _parsed(self.text, self.file))


class Espeak(G2P):
    """The IPA that espeak-ng gives for a word."""

    name: ClassVar[str] = "espeak"
    shorthand: ClassVar[str] = "voice"
    voice: str = Field(pattern=r"^[\w -]+$")  # never a path

    @field_validator("voice")
    @classmethod
    def _fits_its_buffers(cls, voice: str) -> str:
        if len(voice.encode()) > _LONGEST_VOICE:
            raise ValueError("is too long to name a language; give a code such as es or sw")
        return voice

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict:
        require_voice(self.voice)
        return partial(self._pronounce, frozenset(known))

    def _pronounce(self, known: frozenset[str], word: str) -> Variants:
        # espeak-ng reads other scripts as the names of their letters, or as "Chinese letter".
        foreign, own = scripts_in(word).keys() - {LATIN}, scripts_of_voice(self.voice)
        if own and not foreign <= set(own):
            return ()
        spelling = lower_case(plain_spelling(word), dotless_i=self.voice in _DOTLESS_I)
        spelling = respelt(spelling, self.voice)
        printed, changes = _CHANGE_OF_LANGUAGE.subn(" ", espeak_phonemes(spelling, self.voice))
        if foreign and (changes or is_spelt_out(spelling, printed)):
            return ()
        as_printed = tuple(_UNCLEANED_MARKS.sub("", printed).split())
        variants = _for_model(clean_phones(printed.split()), as_printed, known)
        if variants and not changes and (sound := letter_as_word(spelling, self.voice)):
            name = variants[0].phones
            is_full_vowel = len(name) == 1 and without_accents(spelling) != spelling  # Italian è
            if not is_full_vowel and bare_phones(sound) != bare_phones(name):
                return Pronunciation(sound), Pronunciation(name, _LETTER_NAME if name[1:] else 1.0)
        return variants


class Thai(G2P):
    """Thai spelling in the IPA, for the words and syllables that `segment: thai` finds."""

    name: ClassVar[str] = "thai"
    later: ClassVar[bool] = True

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict:
        return pronounce_thai


class Graphemes(G2P):
    """Each letter, with its marks, is a phone."""

    name: ClassVar[str] = "graphemes"

    def predictor(self, lexicon: Lexicon, known: Collection[str]) -> Predict:
        return partial(_graphemes, frozenset(known))


_G2P_KINDS = {
    kind.name: kind for kind in (English, EnglishLoans, SoundRules, Espeak, Thai, Graphemes)
}


def _parse(written: Any) -> Method:
    return parse_method(written, _G2P_KINDS, "G2P")


AnyG2P = Annotated[G2P, PlainValidator(_parse), PlainSerializer(Method.as_written)]


@lru_cache(maxsize=32)
def _parsed(text: str, file: str) -> RuleSet:
    return parse_rules(text, file)


def _for_model(phones: tuple[str, ...], older: tuple[str, ...], known: frozenset[str]) -> Variants:
    """Return `phones`, unless the model only has those that version 0.1.0 gave for the word."""
    if known and known.issuperset(older) and not known.issuperset(map(unstressed, phones)):
        phones = older
    return (Pronunciation(phones),) if phones else ()


def _graphemes(known: frozenset[str], word: str) -> Variants:
    letters: list[str] = []
    for piece in re.split(f"([{_GLOTTAL_LETTERS}])", word):
        for character in piece if piece in _GLOTTAL_LETTERS else caseless_spelling(piece):
            kind = unicodedata.category(character)
            if kind.startswith("N"):
                return ()
            if kind == "Mn" and letters:
                letters[-1] += character
            elif kind.startswith(("L", "M")):
                letters.append(character)
    older = tuple(letter for letter in letters if letter not in _GLOTTAL_LETTERS)
    return _for_model(tuple(letters), older, known)
