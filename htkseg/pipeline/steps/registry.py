"""Every training step that a recipe can name."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from htkseg.core.settings import parse_method
from htkseg.pipeline.steps.codebooks import Codebooks
from htkseg.pipeline.steps.contexts import Biphones, Triphones
from htkseg.pipeline.steps.embedded import (
    AddShortPause,
    FlatStart,
    Realign,
    Reestimate,
    SplitMixtures,
)
from htkseg.pipeline.steps.from_boundaries import Isolated, Sharpen
from htkseg.pipeline.steps.probabilities import Probabilities
from htkseg.pipeline.steps.screening import Screen
from htkseg.pipeline.steps.training import Step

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
