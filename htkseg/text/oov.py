"""Pronounces the words that are out of the lexicon's vocabulary (OOV)."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import takewhile

from htkseg.core.stress import PRIMARY, SECONDARY
from htkseg.core.transcript import Pronunciation
from htkseg.text.arpabet import marks_stress
from htkseg.text.conversion import TONE_LETTERS, Converter
from htkseg.text.g2p import English, Espeak, SoundRules
from htkseg.text.lexicon import Lexicon
from htkseg.text.scripts import in_cyrillic
from htkseg.text.settings import TextSettings
from htkseg.text.stress import is_nucleus, stress_by_rule
from htkseg.text.tokens import caseless_spelling, without_accents
from htkseg.text.variants import Variants, concatenate

_MODIFIER_LETTER = re.compile("[\u02b0-\u02ff]")
_LATER_READING = 0.3  # how likely each reading is beside the one before it
_INITIALS = re.compile(r"[^\W\d_]{2,4}")
# Consonant letters, and vowels that can follow them so that a G2P does not say their names.
_CONSONANTS_AND_VOWELS = (
    (re.compile("[b-df-hj-np-tv-xzçčšžśź]+"), "ai"),
    (re.compile("[бвгджзклмнпрстфхцчшщ]+"), "а"),
    (re.compile("[βγδζθκλμνξπρστφχψ]+"), "α"),
)


class OovReader:
    """Tries each G2P of the settings in turn, and keeps a record of the words that needed one.

    `predicted` has their pronunciations by caseless spelling. `known` are the model's phones.
    """

    def __init__(self, settings: TextSettings, lexicon: Lexicon, known: Collection[str]) -> None:
        self._settings, self._lexicon, self._convert = settings, lexicon, Converter(settings)
        predictors = ((g2p, g2p.predictor(lexicon, known)) for g2p in settings.guess)
        self._predictors = [(g2p, predict) for g2p, predict in predictors if predict]
        self._cache: dict[str, Variants] = {}
        self.predicted: dict[str, Variants] = {}

    @property
    def reads_english(self) -> bool:
        """Whether the English G2P is in use, which reads apostrophes by itself."""
        return any(isinstance(g2p, English) for g2p, _ in self._predictors)

    def pronounce(self, word: str, readings: Sequence[str] = ()) -> Variants:
        """Return the variants of `word`, through its `readings` in kana or Pinyin, if any."""
        variants = _distinct(
            variant._replace(probability=variant.probability * _LATER_READING**rank)
            for rank, reading in enumerate(dict.fromkeys(readings or [word]))
            for variant in self.predict(reading)
        )
        variants = _distinct(self.consonants_as_word(word) + variants + self._initials(word))
        # A known word without its accents is the last resort: `año` is not `ano`.
        variants = variants or self._lexicon.lookup(without_accents(word))
        if variants:
            key = caseless_spelling(word)
            self.predicted[key] = _distinct((*self.predicted.get(key, ()), *variants))
        return variants

    def predict(self, word: str) -> Variants:
        """Return the variants of the first G2P that can read `word`, and keep no record."""
        if word not in self._cache:
            # A language reads a foreign name without the accents that its rules lack.
            plainer = _MODIFIER_LETTER.sub("", without_accents(word))
            spellings = [word, plainer] if self._settings.language else [word]
            if self._settings.scripts == ("Cyrillic",):
                spellings[0] = in_cyrillic(word)
            tries = ((g, predict(each)) for g, predict in self._predictors for each in spellings)
            g2p, found = next((each for each in tries if each[1]), (None, ()))
            # Rules for Pinyin would read the number 3 as a tone alone.
            variants = [own for own in found if "".join(own.phones).strip(TONE_LETTERS)]
            converted = (new for own in variants for new in self._convert(own))
            # A stress mark in the user's own rules is part of the phone, as in their lexicon.
            if self._settings.language or self._settings.stress or not isinstance(g2p, SoundRules):
                converted = (self._with_stress(word, own) for own in converted)
            self._cache[word] = _distinct(converted)
        return self._cache[word]

    def consonant_sounds(self, letters: str) -> Variants:
        """Return how `letters` sound at the start of a word, if they are all consonants.

        That is how a word is broken off, as in `s-`.
        """
        letters = caseless_spelling(letters)
        vowels = next(
            (v for pattern, v in _CONSONANTS_AND_VOWELS if pattern.fullmatch(letters)), ""
        )
        # The English model has learnt that `ca` and `mi` are initials.
        endings = [vowel + "t" * self.reads_english for vowel in vowels]
        onsets = (
            tuple(takewhile(lambda phone: not is_nucleus(phone), variant.phones))
            for ending in endings[: None if self.reads_english else 1]
            for variant in self.predict(letters + ending)[:1]
            # With more vowels, the G2P has said the names of the letters after all.
            if self.reads_english or sum(map(is_nucleus, variant.phones)) == 1
        )
        return _distinct(Pronunciation(onset) for onset in onsets if onset)

    def consonants_as_word(self, word: str) -> Variants:
        """Return the bare sounds of a word such as Polish `w` or Italian `n'`, of which a
        language's G2P gives only the letters' names. Several capitals are initials."""
        is_word = self._settings.language and (len(word) == 1 or not word.isupper())
        return self.consonant_sounds(word) if is_word and not self.reads_english else ()

    def reads_mark(self, word: str, place: int) -> bool:
        """Return whether a G2P reads the mark or digit at `place` of `word` as a letter."""
        return any(g2p.reads_mark(word, place) for g2p, _ in self._predictors)

    def _initials(self, word: str) -> Variants:
        """espeak-ng reads `EU` as a word, since it is given no capitals."""
        is_espeak = any(isinstance(g2p, Espeak) for g2p, _ in self._predictors)
        if not (is_espeak and self._settings.language and word.isupper()):
            return ()
        names = (
            [self.predict(letter)[-1:] for letter in word] if _INITIALS.fullmatch(word) else [()]
        )
        return tuple(own._replace(probability=_LATER_READING) for own in concatenate(names))

    def _with_stress(self, word: str, variant: Pronunciation) -> Pronunciation:
        settings, phones = self._settings, variant.phones
        if not settings.stress:  # ARPAbet's digits stay, since they are there for the model
            phones = tuple(phone.lstrip(PRIMARY + SECONDARY) or phone for phone in phones)
        elif settings.stress_rule != "none" and not marks_stress(phones):
            phones = stress_by_rule(word, phones, settings.stress_rule, settings.unstressed)
        return variant._replace(phones=phones)


def _distinct(variants: Iterable[Pronunciation]) -> Variants:
    """Return the first variant of each sequence of phones."""
    first: dict[tuple[str, ...], Pronunciation] = {}
    for variant in variants:
        first.setdefault(variant.phones, variant)
    return tuple(first.values())
