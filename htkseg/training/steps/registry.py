"""Every training step that a recipe can name."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from htkseg.core.settings import parse_method
from htkseg.training.step import Step
from htkseg.training.steps.codebooks import Codebooks
from htkseg.training.steps.contexts import Biphones, Triphones
from htkseg.training.steps.embedded import (
    AddShortPause,
    FlatStart,
    Realign,
    Reestimate,
    SplitMixtures,
)
from htkseg.training.steps.from_boundaries import Isolated, Sharpen
from htkseg.training.steps.probabilities import Probabilities
from htkseg.training.steps.screening import Screen

STEPS: dict[str, type[Step]] = {
    step.name: step
    for step in (
        FlatStart,
        Reestimate,
        AddShortPause,
        Realign,
        SplitMixtures,
        Codebooks,
        Biphones,
        Triphones,
        Screen,
        Sharpen,
        Isolated,
        Probabilities,
    )
}

AnyStep = Annotated[
    Step,
    PlainValidator(lambda written: parse_method(written, STEPS, "step")),
    PlainSerializer(Step.as_written),
]
