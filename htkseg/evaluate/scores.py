"""The summary of a system's boundary errors."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from htkseg.core.errors import HtksegError
from htkseg.evaluate.comparison import Comparison, compare
from htkseg.formats.labels import TierKind

TOLERANCES_MS = (5, 10, 20, 30, 50)
ROUNDING_MS = 1e-6  # an error of exactly 10 ms is within 10 ms, whatever floats make of it

Table = tuple[Mapping[str, Any], ...]  # flat rows, all with the same keys


@dataclass(frozen=True)
class Score:
    """How near one system's boundaries are to the reference's.

    `within` maps a tolerance in milliseconds to the percentage of all points within it, so
    a missed point counts against it. The mean (`bias_ms`, positive when late), mean absolute,
    RMS and population standard deviation are of the points found, and None if there are none.
    `missing_files` are the recordings for which the system has no readable labels, and
    `problems` has a message for each file of the system or the reference that was unreadable.
    `tables` holds the analyses of `analyse_labels` by name, each as rows for a data frame.
    `advice` is set by `analyse_labels` where the two sides seem to use different phone sets.
    """

    system: str
    points: int
    missed: int
    missing_files: tuple[str, ...]
    within: Mapping[float, float]
    bias_ms: float | None
    mae_ms: float | None
    rms_ms: float | None
    sd_ms: float | None
    problems: tuple[str, ...] = ()
    tables: Mapping[str, Table] = field(default_factory=dict, repr=False)
    advice: str = ""

    def as_dict(self) -> dict[str, object]:
        """Unrounded, for JSON or a data frame. Flat, but for a list of rows for each table."""
        return {
            "system": self.system,
            **self.figures(),
            "missing_files": list(self.missing_files),
            "problems": list(self.problems),
            **{name: [dict(row) for row in rows] for name, rows in self.tables.items()},
        }

    def figures(self) -> dict[str, object]:
        return {
            "points": self.points,
            "missed": self.missed,
            **{f"within_{limit:g}ms": share for limit, share in self.within.items()},
            "bias_ms": self.bias_ms,
            "mae_ms": self.mae_ms,
            "rms_ms": self.rms_ms,
            "sd_ms": self.sd_ms,
        }


def evaluate_labels(
    reference: str | PathLike[str],
    *systems: str | PathLike[str],
    tier: TierKind = "phones",
    tolerances: Iterable[float] = TOLERANCES_MS,
    exclude: Iterable[str] = (),
) -> tuple[Score, ...]:
    """Score each system's labels against the reference. Each is a folder or one label file.

    The points are the start of every reference unit that is not silence, and its end where
    silence follows. Units are paired by edit distance; a point whose unit has no partner, or
    whose file the system lacks, is missed. `tolerances` are in milliseconds. `exclude` holds
    globs for a reference file's relative path or name, in any case, with or without its suffix.
    """
    limits = checked_tolerances(systems, tier, tolerances)
    comparisons = compare(Path(reference), [Path(system) for system in systems], tier, exclude)
    return tuple(summarise(comparison, limits) for comparison in comparisons)


def checked_tolerances(
    systems: Sequence[object], tier: str, tolerances: Iterable[float]
) -> list[float]:
    """The tolerances in order, once the request is known to make sense."""
    if not systems:
        raise HtksegError("Name at least one folder or file to compare with the reference.")
    if tier not in ("phones", "words"):
        raise HtksegError(f"The tier must be phones or words, not '{tier}'.")
    limits = sorted(set(tolerances))
    for limit in limits:
        if not 0 <= limit < math.inf:
            raise HtksegError(f"A tolerance must be 0 or more milliseconds, not {limit:g}.")
    return limits


def summarise(comparison: Comparison, tolerances: Sequence[float]) -> Score:
    points = len(comparison.points)
    errors = np.array([p.error_ms for p in comparison.points if p.error_ms is not None])
    sizes, any_found = np.abs(errors), len(errors) > 0
    return Score(
        system=comparison.system,
        points=points,
        missed=points - len(errors),
        missing_files=tuple(comparison.missing_files),
        within={
            limit: 100 * int(np.sum(sizes <= limit + ROUNDING_MS)) / points for limit in tolerances
        },
        bias_ms=float(errors.mean()) if any_found else None,
        mae_ms=float(sizes.mean()) if any_found else None,
        rms_ms=math.sqrt(np.mean(errors**2)) if any_found else None,
        sd_ms=float(errors.std()) if any_found else None,
        problems=tuple(str(problem) for problem in comparison.problems),
    )
