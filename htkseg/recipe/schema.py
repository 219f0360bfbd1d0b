"""The schema of a recipe. docs/recipes.md explains each key."""

import unicodedata
from collections.abc import Collection
from dataclasses import fields
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from htkseg.alignment.settings import AlignerSettings
from htkseg.core.settings import Settings
from htkseg.engines.protocol import AdaptSettings, Smoothing
from htkseg.features.settings import FeatureSettings
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import Topology
from htkseg.phones.alphabets import ipa_of
from htkseg.phones.phonetics import classify
from htkseg.refine.learned.refiner import Learned
from htkseg.refine.registry import Refiners
from htkseg.text.graph import PauseSettings
from htkseg.text.mismatches import MismatchSettings
from htkseg.text.settings import Symbols, TextSettings
from htkseg.text.sound_rules import without_commas
from htkseg.training.step import Step
from htkseg.training.steps.embedded import FlatStart, SplitMixtures
from htkseg.training.steps.probabilities import Probabilities
from htkseg.training.steps.registry import AnyStep

_LONGEST_LIST = 1000
_MAX_G2PS = 20
_MAX_CLASSES = 300  # trees ask about every two, and refiners keep a table of them
_MAX_GAUSSIANS = 8192  # of a phone


def _not_too_long(items: Any) -> Any:
    if isinstance(items, list | tuple) and len(items) > _LONGEST_LIST:
        raise ValueError(f"has more than {_LONGEST_LIST:,} entries")
    return items


def _commas_dropped(symbols: Any) -> Any:
    """Drop the commas of a list without brackets, or `m, n` would be the phones `m,` and `n`."""
    if isinstance(symbols, dict):
        return {name: _commas_dropped(own) for name, own in symbols.items()}
    return without_commas(symbols.split()) if isinstance(symbols, str) else symbols


def _starts_flat(steps: tuple[Step, ...] | None) -> tuple[Step, ...] | None:
    if steps is not None and not (steps and isinstance(steps[0], FlatStart)):
        raise ValueError("the first step must be flat_start")
    return steps


class WithLabels(Settings):
    """What takes the place of the recipe's own lists when the user gives labels."""

    train: tuple[AnyStep, ...] | None = None
    refine: Refiners | None = None

    _lengths = field_validator("train", "refine", mode="before")(_not_too_long)
    _first_step = field_validator("train")(_starts_flat)


class Recipe(TextSettings):
    later_keys = (*TextSettings.later_keys, "fallback", "ipa")

    name: str = ""
    description: str = ""
    engine: Literal["builtin", "htk"] = "builtin"
    seed: str | None = None
    fallback: str | None = None
    ipa: dict[str, str] = Field(default_factory=dict)
    classes: dict[str, Symbols] = Field(default_factory=dict)
    pauses: PauseSettings = PauseSettings()
    mismatches: MismatchSettings = MismatchSettings()
    features: FeatureSettings = FeatureSettings()
    topology: Topology = Topology()
    smoothing: Smoothing = Smoothing()
    train: tuple[AnyStep, ...]
    adapt: AdaptSettings = AdaptSettings()
    align: AlignSettings = AlignSettings()
    refine: Refiners = ()
    with_labels: WithLabels = WithLabels()

    _lengths = field_validator("train", "refine", "lexicon", mode="before")(_not_too_long)
    _commas = field_validator("classes", "phones", "silence", "noises", mode="before")(
        _commas_dropped
    )
    _first_step = field_validator("train")(_starts_flat)

    @field_validator("seed", "fallback", mode="before")
    @classmethod
    def _none_is_no_model(cls, name: Any) -> Any:
        return None if name == "none" else name

    @field_validator("guess", mode="before")
    @classmethod
    def _few_g2ps(cls, g2ps: Any) -> Any:
        if isinstance(g2ps, list | tuple) and len(g2ps) > _MAX_G2PS:
            raise ValueError(f"has more than {_MAX_G2PS} guessers")
        return g2ps

    @field_validator("classes")
    @classmethod
    def _one_class_each(cls, classes: dict[str, Symbols]) -> dict[str, Symbols]:
        if len(classes) > _MAX_CLASSES:
            raise ValueError(f"there are more than {_MAX_CLASSES} classes")
        seen: dict[str, str] = {}
        for name, phones in classes.items():
            for phone in phones:
                if seen.setdefault(phone, name) != name:
                    raise ValueError(f"'{phone}' is in both '{seen[phone]}' and '{name}'")
        return classes

    @model_validator(mode="after")
    def _fits_in_memory(self) -> Self:
        steps = (*self.train, *(self.with_labels.train or ()))
        count = max((step.count for step in steps if isinstance(step, SplitMixtures)), default=1)
        if count * self.topology.states > _MAX_GAUSSIANS:
            raise ValueError(
                f"{self.topology.states} states with {count} mixtures are more than "
                f"{_MAX_GAUSSIANS:,} Gaussians a phone"
            )
        return self

    @property
    def aligner_settings(self) -> AlignerSettings:
        return AlignerSettings(*(getattr(self, key.name) for key in fields(AlignerSettings)))

    @property
    def learns_pauses(self) -> bool:
        return any(isinstance(step, Probabilities) for step in self.train)

    def given_labels(self) -> "Recipe":
        """Return the recipe with the lists of `with_labels` in place of its own."""
        lists = {key: value for key, value in self.with_labels if value is not None}
        return self.model_copy(update=lists)

    def run_with_labels(self, *, has_model: bool = True) -> "Recipe":
        """Return `given_labels`, in which a lone `learned` follows the refiners that it replaced.

        It then corrects the result that the user would have had without labels. Its own `base`
        does as well if that is all it replaced, and there is no model whose parameters to keep.
        """
        labelled = self.given_labels()
        match self.with_labels.refine:
            case (Learned(base=base),) if has_model or self.refine != (base,):
                return labelled.model_copy(update={"refine": (*self.refine, *labelled.refine)})
        return labelled

    def ipa_of(self, phones: Collection[str]) -> dict[str, str]:
        """Return what each of these phones is in the IPA. A noise is nothing."""
        return ipa_of(phones, dict.fromkeys(self.noise_models, "") | self.ipa)

    def classes_of(self, phones: Collection[str]) -> dict[str, str]:
        """Return the class of each phone that has one: built in, unless the recipe has classes."""
        if not self.classes:
            return classify(phones, self.ipa)
        written = {p: name for name, members in self.classes.items() for p in members}
        found = {p: name for p, name in written.items() if p in phones}
        # An editor may have composed or decomposed the recipe's accents.
        alike = {unicodedata.normalize("NFC", p): name for p, name in written.items()}
        for phone in sorted(set(phones) - found.keys()):
            if name := alike.get(unicodedata.normalize("NFC", phone)):
                found[phone] = name
        return found
