"""The keys of a recipe, or of a language file, that say how text is read."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BeforeValidator,
    Field,
    field_validator,
)

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.settings import Settings
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.text.g2p import AnyG2P
from htkseg.text.lexicon import CMUDICT
from htkseg.text.numerals import can_spell_numbers
from htkseg.text.tokens import caseless_spelling


def _split(symbols: Any) -> Any:
    return symbols.split() if isinstance(symbols, str) else symbols


def as_list(written: Any) -> Any:
    """Return as a list what may be written as a list, as its one item, or as `none`."""
    if written == "none":
        return []
    return [written] if isinstance(written, str | dict) else written


# A list, or one string of symbols between spaces, which spares IPA and SAMPA their quotes.
Symbols = Annotated[tuple[str, ...], BeforeValidator(_split)]


class RuleText(Settings):
    """Rewriting rules, written out. `file` only names them in messages."""

    file: str
    text: str


class TextSettings(Settings):
    """How text becomes phones. docs/recipes.md explains each key."""

    later_keys: ClassVar[tuple[str, ...]] = (
        "language",
        "scripts",
        "segment",
        "say_as",
        "convert",
        "stress",
        "stress_rule",
        "unstressed",
        "syllables",
        "onsets",
    )

    language: str = ""
    scripts: Symbols = ()
    segment: Literal["none", "japanese", "mandarin", "cantonese", "thai"] = "none"
    lexicon: Annotated[tuple[str, ...], BeforeValidator(as_list)] = (CMUDICT,)
    numbers: str = "none"
    say_as: dict[str, str] = Field(default_factory=dict)
    guess: Annotated[tuple[AnyG2P, ...], BeforeValidator(as_list)] = ()
    convert: RuleText | None = None
    rewrite: RuleText | None = None
    hyphens: Literal["keep", "split"] = "keep"
    split: Literal["spaces", "ipa", "auto"] = "spaces"
    phones: Symbols = ()
    noises: dict[str, Symbols] = Field(default_factory=dict)
    silence: Symbols = tuple(sorted(SILENCE_SYMBOLS - {""}))
    stress: bool | None = None  # None keeps the stress that the user wrote, and adds none
    stress_rule: Literal["none", "spanish", "galician", "first", "penultimate", "last"] = "none"
    unstressed: Symbols = ()
    syllables: bool = False
    onsets: Symbols = ()

    @field_validator("numbers")
    @classmethod
    def _can_be_spelt(cls, numbers: str) -> str:
        if numbers not in ("none", "english", "espeak") and not can_spell_numbers(numbers):
            raise ValueError(
                f"should be none, english, espeak or a language code such as es, not '{numbers}'"
            )
        return numbers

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

    def needs_version_2(self) -> bool:
        has_later_value = self.numbers not in ("none", "english") or self.split == "auto"
        return has_later_value or super().needs_version_2()

    @property
    def noise_models(self) -> tuple[str, ...]:
        """The names of the models for noises, of which spoken noise is always one."""
        return tuple(dict.fromkeys([SPOKEN_NOISE, *self.noises]))

    @property
    def noise_of_tag(self) -> dict[str, str]:
        """The name of the noise model for each tag of `noises`, by its caseless spelling."""
        return {caseless_spelling(tag): name for name, tags in self.noises.items() for tag in tags}
