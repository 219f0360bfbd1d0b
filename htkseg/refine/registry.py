"""Every refiner that a recipe can name."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from htkseg.core.settings import parse_method
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.protocol import Refiner
from htkseg.refine.segmental import Segmental

REFINERS: dict[str, type[Refiner]] = {
    refiner.name: refiner
    for refiner in (
        Gaussian,
        Segmental,
    )
}

AnyRefiner = Annotated[
    Refiner,
    PlainValidator(lambda written: parse_method(written, REFINERS, "refiner")),
    PlainSerializer(Refiner.as_written),
]
