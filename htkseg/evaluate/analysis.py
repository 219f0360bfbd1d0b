"""Several systems scored against one reference: what every table and plot is made from."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from htkseg.evaluate.points import ScoredPoint
from htkseg.evaluate.scores import Score
from htkseg.formats.labels import TierKind


@dataclass(frozen=True)
class Analysis:
    """Several systems' scores and points against one reference.

    `scores`, `points` and `folders` have an entry for each of `systems`.

    All systems have the same points in the same order. `classes` gives the class of every
    label in them, silence included.
    """

    systems: tuple[str, ...]
    scores: tuple[Score, ...]
    points: tuple[tuple[ScoredPoint, ...], ...]
    classes: Mapping[str, str]
    reference: Path
    folders: tuple[Path, ...]
    tier: TierKind
