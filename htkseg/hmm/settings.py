"""The recipe's `align` keys, which steer the search."""

from pydantic import Field

from htkseg.core.settings import Settings


class AlignSettings(Settings):
    beam: float = Field(default=250, gt=0)
    scale: float = Field(default=1, gt=0, le=1)
    posterior: bool = False
    confidence_scale: float = Field(default=0.05, gt=0, le=1)
