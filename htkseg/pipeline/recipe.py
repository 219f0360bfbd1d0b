"""The schema of a recipe. docs/recipes.md explains each key."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.settings import Settings
from htkseg.engines.protocol import AlignSettings, Smoothing
from htkseg.engines.topology import Topology
from htkseg.features.settings import FeatureSettings
from htkseg.pipeline.steps.embedded import FlatStart
from htkseg.pipeline.steps.registry import AnyStep
from htkseg.pipeline.steps.training import Step
from htkseg.refine.registry import AnyRefiner
from htkseg.text.graph import PauseSettings


def _split(symbols: Any) -> Any:
    return symbols.split() if isinstance(symbols, str) else symbols


# A list, or one string of symbols between spaces, which spares IPA and SAMPA their quotes.
Symbols = Annotated[tuple[str, ...], BeforeValidator(_split)]


class Recipe(Settings):
    name: str = ""
    description: str = ""
    engine: Literal["builtin", "htk"] = "builtin"
    lexicon: str = "cmudict"
    silence: Symbols = tuple(sorted(SILENCE_SYMBOLS - {""}))
    classes: dict[str, Symbols] = Field(default_factory=dict)
    pauses: PauseSettings = PauseSettings()
    features: FeatureSettings = FeatureSettings()
    topology: Topology = Topology()
    smoothing: Smoothing = Smoothing()
    train: tuple[AnyStep, ...]
    align: AlignSettings = AlignSettings()
    refine: tuple[AnyRefiner, ...] = ()

    @field_validator("train")
    @classmethod
    def _starts_flat(cls, steps: tuple[Step, ...]) -> tuple[Step, ...]:
        if not steps or not isinstance(steps[0], FlatStart):
            raise ValueError("the first step must be flat_start")
        return steps

    @field_validator("classes")
    @classmethod
    def _one_class_each(cls, classes: dict[str, Symbols]) -> dict[str, Symbols]:
        seen: dict[str, str] = {}
        for name, phones in classes.items():
            for phone in phones:
                if seen.setdefault(phone, name) != name:
                    raise ValueError(f"'{phone}' is in both '{seen[phone]}' and '{name}'")
        return classes

    @property
    def class_of(self) -> dict[str, str]:
        return {phone: name for name, phones in self.classes.items() for phone in phones}
