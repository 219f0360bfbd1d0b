"""The one path from a transcript's text to the phones that may have been said."""

import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.errors import AlignmentError
from htkseg.core.settings import Settings
from htkseg.core.transcript import SPOKEN_NOISE, Transcript
from htkseg.text.english_numbers import readings
from htkseg.text.g2p import AnyG2P, English, Variants, without_accents
from htkseg.text.ipa import split_ipa
from htkseg.text.lexicon import CMUDICT, Lexicon
from htkseg.text.rewriting import rewrite
from htkseg.text.sound_rules import parse_rules
from htkseg.text.tokens import caseless_spelling, is_tag
from htkseg.text.transcribe import WordReader, transcribe_phones


def _split(symbols: Any) -> Any:
    return symbols.split() if isinstance(symbols, str) else symbols


def as_list(written: Any) -> Any:
    """What may be written as a list, as its one item, or as `none`."""
    if written == "none":
        return []
    return [written] if isinstance(written, str | dict) else written


# A list, or one string of symbols between spaces, which spares IPA and SAMPA their quotes.
Symbols = Annotated[tuple[str, ...], BeforeValidator(_split)]


class Rewriting(Settings):
    """`file` only names the rules in messages."""

    file: str
    text: str


class TextSettings(Settings):
    """The keys of a recipe that say how text is read."""

    lexicon: Annotated[tuple[str, ...], BeforeValidator(as_list)] = (CMUDICT,)
    numbers: Literal["none", "english"] = "none"
    guess: Annotated[tuple[AnyG2P, ...], BeforeValidator(as_list)] = ()
    rewrite: Rewriting | None = None
    hyphens: Literal["keep", "split"] = "keep"
    split: Literal["spaces", "ipa"] = "spaces"
    phones: Symbols = ()
    noises: dict[str, Symbols] = Field(default_factory=dict)
    silence: Symbols = tuple(sorted(SILENCE_SYMBOLS - {""}))

    @field_validator("noises")
    @classmethod
    def _one_noise_each(cls, noises: dict[str, Symbols]) -> dict[str, Symbols]:
        seen: dict[str, str] = {}
        for name, tags in noises.items():
            if name in SILENCE_SYMBOLS or name.split() != [name]:
                raise ValueError(f"'{name}' cannot name a noise model")
            for tag in tags:
                if seen.setdefault(caseless_spelling(tag), name) != name:
                    raise ValueError(f"'{tag}' stands for more than one noise")
        return noises

    @property
    def noise_models(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([SPOKEN_NOISE, *self.noises]))


class Pronouncer:
    """Call it with a transcript: of words or, with `phones` or no lexicon, of phones.

    `guessed` collects the pronunciations that it had to guess, as they were before rewriting.
    A phone that differs from a `known` one only in its Unicode form becomes that one.
    """

    def __init__(
        self,
        settings: TextSettings,
        lexicon: Lexicon | None,
        phones: bool = False,
        known: Collection[str] = (),
    ) -> None:
        self.settings, self.lexicon = settings, lexicon
        self._known_forms = {
            unicodedata.normalize(form, phone): phone
            for phone in sorted(known)
            for form in ("NFC", "NFD")
            if unicodedata.normalize(form, phone) not in known
        }
        self.guessed: dict[str, Variants] = {}
        self._noises = {
            caseless_spelling(tag): name for name, tags in settings.noises.items() for tag in tags
        }
        self._whole = {*settings.silence, *settings.phones, *settings.noise_models}
        rules = settings.rewrite
        self._rules = parse_rules(rules.text, rules.file) if rules else None
        self._words = None
        if lexicon is not None and not phones:
            guesses = (g2p.beside(lexicon) for g2p in settings.guess)
            # A known word without its accents is the last resort: `año` is not `ano`.
            self._guesses = [*filter(None, guesses), lambda w: lexicon.lookup(without_accents(w))]
            spell_out = readings if settings.numbers == "english" else None
            self._words = WordReader(
                lexicon, spell_out, self._guess, self._noises, settings.hyphens == "split"
            )

    def __call__(self, text: str) -> Transcript:
        if self._words:
            transcript = self._words.read(text)
        else:
            # Whether IPA is already spaced is judged over the whole transcript.
            spaced = split_ipa(text, self._whole) if self.settings.split == "ipa" else text.split()
            symbols = map(self._phone, spaced)
            transcript = transcribe_phones(" ".join(symbols), self.settings.silence)
        if self._rules is not None:
            transcript = rewrite(transcript, self._rules)
        if self._known_forms and not transcript.phones.isdisjoint(self._known_forms):
            transcript = _renamed(transcript, self._known_forms)
        if self.settings.phones:
            transcript = within(transcript, self._whole, "recipe")
        return transcript

    def rewritten(self, labels: Sequence[str]) -> list[str]:
        """These phones, among which silence is empty, after the obligatory rewriting rules."""
        if self._rules is None or not any(labels):
            return [label for label in labels if label]
        marked = transcribe_phones(" ".join(label or "|pause|" for label in labels), ["|pause|"])
        return [
            p for word in rewrite(marked, self._rules).words for p in word.pronunciations[0].phones
        ]

    @property
    def phones(self) -> set[str]:
        """What needs a model even if no transcript has it."""
        listed = self.settings.phones or (
            self.lexicon.phones if self._words and self.lexicon else ()
        )
        return {*listed, *self.settings.noise_models} - SILENCE_SYMBOLS

    @property
    def uses_english_g2p(self) -> bool:
        return any(isinstance(g2p, English) for g2p in self.settings.guess)

    def _phone(self, symbol: str) -> str:
        if noise := self._noises.get(caseless_spelling(symbol)) if self._noises else None:
            return noise
        is_noise = self.settings.split == "ipa" and symbol not in self._whole and is_tag(symbol)
        return SPOKEN_NOISE if is_noise and symbol[0] == "<" else symbol

    def _guess(self, word: str) -> Variants:
        spelling = caseless_spelling(word)
        if spelling in self.guessed:
            return self.guessed[spelling]
        for guess in self._guesses:
            if variants := tuple(variant for variant in guess(word) if variant.phones):
                self.guessed[spelling] = variants
                return variants
        return ()


def _renamed(transcript: Transcript, names: Mapping[str, str]) -> Transcript:
    words = []
    for word in transcript.words:
        variants = (
            w._replace(phones=tuple(names.get(p, p) for p in w.phones)) for w in word.pronunciations
        )
        words.append(word._replace(pronunciations=tuple(variants)))
    return replace(transcript, words=tuple(words))


def within(transcript: Transcript, phones: Collection[str], owner: str = "model") -> Transcript:
    """Without the pronunciations that need other phones. Raises if a word has none left."""
    lacking = {phone for phone in transcript.phones if phone not in phones}
    if not lacking:
        return transcript
    words = []
    for word in transcript.words:
        variants = tuple(
            variant for variant in word.pronunciations if lacking.isdisjoint(variant.phones)
        )
        if not variants:
            needed = " ".join(sorted(lacking.intersection(word.pronunciations[0].phones)))
            use = f", which '{word.label}' needs" if word.label else ""
            raise AlignmentError(f"the {owner} has no phone {needed}{use}")
        words.append(word._replace(pronunciations=variants))
    return replace(transcript, words=tuple(words))
