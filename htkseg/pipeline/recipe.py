"""The schema of a recipe. docs/recipes.md explains each key."""

from collections.abc import Collection
from typing import Literal

from pydantic import Field, field_validator

from htkseg.core.settings import Settings
from htkseg.engines.protocol import AdaptSettings, AlignSettings, Smoothing
from htkseg.engines.topology import Topology
from htkseg.features.settings import FeatureSettings
from htkseg.pipeline.steps.embedded import FlatStart
from htkseg.pipeline.steps.registry import AnyStep
from htkseg.pipeline.steps.training import Step
from htkseg.refine.protocol import AnyRefiner
from htkseg.text.graph import PauseSettings
from htkseg.text.mismatches import MismatchSettings
from htkseg.text.phonetics import classify
from htkseg.text.pronouncer import Symbols, TextSettings


def _starts_flat(steps: tuple[Step, ...] | None) -> tuple[Step, ...] | None:
    if steps is not None and not (steps and isinstance(steps[0], FlatStart)):
        raise ValueError("the first step must be flat_start")
    return steps


class WithLabels(Settings):
    """What takes the place of the recipe's own lists when the user gives labels."""

    train: tuple[AnyStep, ...] | None = None
    refine: tuple[AnyRefiner, ...] | None = None

    _first_step = field_validator("train")(_starts_flat)


class Recipe(TextSettings):
    name: str = ""
    description: str = ""
    engine: Literal["builtin", "htk"] = "builtin"
    seed: str | None = None
    classes: dict[str, Symbols] = Field(default_factory=dict)
    pauses: PauseSettings = PauseSettings()
    mismatches: MismatchSettings = MismatchSettings()
    features: FeatureSettings = FeatureSettings()
    topology: Topology = Topology()
    smoothing: Smoothing = Smoothing()
    train: tuple[AnyStep, ...]
    adapt: AdaptSettings = AdaptSettings()
    align: AlignSettings = AlignSettings()
    refine: tuple[AnyRefiner, ...] = ()
    with_labels: WithLabels = WithLabels()

    _first_step = field_validator("train")(_starts_flat)

    @field_validator("classes")
    @classmethod
    def _one_class_each(cls, classes: dict[str, Symbols]) -> dict[str, Symbols]:
        seen: dict[str, str] = {}
        for name, phones in classes.items():
            for phone in phones:
                if seen.setdefault(phone, name) != name:
                    raise ValueError(f"'{phone}' is in both '{seen[phone]}' and '{name}'")
        return classes

    def given_labels(self) -> "Recipe":
        """The recipe as it runs when there are labels."""
        lists = {key: value for key, value in self.with_labels if value is not None}
        return self.model_copy(update=lists)

    def classes_of(self, phones: Collection[str]) -> dict[str, str]:
        """The class of each of these phones that has one: ours, unless the recipe has classes."""
        if not self.classes:
            return classify(phones)
        return {p: name for name, members in self.classes.items() for p in members if p in phones}
