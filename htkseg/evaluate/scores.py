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

    Attributes
    ----------
    system : str
        The name of its folder or file.
    points, missed : int
        How many boundaries were scored, and how many of those the system lacks.
    missing_files : tuple of str
        The recordings for which the system has no readable labels.
    within : dict
        For each tolerance in milliseconds, the percentage of all points that are within it. So a
        missed point counts against it.
    bias_ms, mae_ms, rms_ms, sd_ms : float or None
        The mean error (positive when late), the mean absolute error, the RMS error and the
        population standard deviation, of the points that were found.
    problems : tuple of str
        A message for each file, of the system or the reference, that could not be read.
    tables : dict
        The analyses of `analyse_labels` by name, each as rows for a data frame.
    advice : str
        Set by `analyse_labels` if the two sides seem to use different phone sets.

    Examples
    --------
    >>> (score,) = htkseg.evaluate_labels("aligned", "aligned")
    >>> score.within[20], score.mae_ms
    (100.0, 0.0)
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
        """Return unrounded data for JSON. It is flat, but for the rows of each table."""
        return {
            "system": self.system,
            **self.figures(),
            "missing_files": list(self.missing_files),
            "problems": list(self.problems),
            **{name: [dict(row) for row in rows] for name, rows in self.tables.items()},
        }

    def figures(self) -> dict[str, object]:
        """Return only the numbers, as one row for a data frame."""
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
    """Score the boundaries of each system against reference labels.

    The points that are scored are the start of every reference unit that is not silence, and its
    end where silence follows. Units are paired by edit distance. A point is missed if its unit has
    no partner, or if the system lacks its file.

    Parameters
    ----------
    reference : str or path
        A folder or file of labels in any format.
    *systems : str or path
        The folders or files to score.
    tier : {"phones", "words"}
        The units to score.
    tolerances : list of float
        The errors, in milliseconds, within which points are counted.
    exclude : list of str
        Patterns such as ``"sa*"`` for the relative paths or names of reference files to leave
        out. They match in any case, with or without the suffix.

    Returns
    -------
    tuple of Score
        One for each system.

    Examples
    --------
    >>> (score,) = htkseg.evaluate_labels("data/example/reference", "aligned", tier="words")
    >>> score.missed, score.within[50] > 80
    (0, True)
    """
    limits = checked_tolerances(systems, tier, tolerances)
    comparisons = compare(Path(reference), [Path(system) for system in systems], tier, exclude)
    return tuple(summarise(comparison, limits) for comparison in comparisons)


def checked_tolerances(
    systems: Sequence[object], tier: str, tolerances: Iterable[float]
) -> list[float]:
    """Return the tolerances in order, once the request is known to make sense."""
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
    """Return the shares within each tolerance, and the statistics of one system's errors."""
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
