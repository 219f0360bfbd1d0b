"""Every training step that a recipe can name."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from htkseg.core.settings import parse_method
from htkseg.pipeline.steps.embedded import FlatStart, Reestimate, SplitMixtures
from htkseg.pipeline.steps.from_boundaries import Isolated, Sharpen
from htkseg.pipeline.steps.training import Step

STEPS: dict[str, type[Step]] = {
    step.name: step
    for step in (
        FlatStart,
        Reestimate,
        SplitMixtures,
        Sharpen,
        Isolated,
    )
}

AnyStep = Annotated[
    Step,
    PlainValidator(lambda written: parse_method(written, STEPS, "step")),
    PlainSerializer(Step.as_written),
]
