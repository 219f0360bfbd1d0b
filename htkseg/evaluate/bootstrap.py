"""Confidence intervals. Errors within a recording go together, so recordings are resampled."""

from collections.abc import Sequence

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.evaluate.points import ScoredPoint, errors_of
from htkseg.evaluate.scores import ROUNDING_MS, Table

_RESAMPLES = 10_000
_SEED = 0
_PERCENTILES = (2.5, 97.5)


def interval_tables(
    systems: Sequence[Sequence[ScoredPoint]], limits: Sequence[float]
) -> list[dict[str, Table]]:
    """Return each system's 95% percentile intervals, and those of its difference from the first.

    All systems are given the same draws, which pairs the differences.
    """
    files, file_of = np.unique([point.file for point in systems[0]], return_inverse=True)
    sums = np.array(
        [[np.bincount(file_of, term) for term in _terms(points, limits)] for points in systems]
    )
    random, size = np.random.default_rng(_SEED), len(files)
    totals = [sums.sum(axis=-1)]
    for _ in range(_RESAMPLES if size > 1 else 0):
        totals.append(sums @ np.bincount(random.integers(size, size=size), minlength=size))
    measures = _measures(np.transpose(totals, (2, 1, 0))).swapaxes(0, 1)
    names = [*(f"within_{limit:g}ms" for limit in limits), "bias_ms", "mae_ms", "rms_ms", "sd_ms"]
    tables = [{"intervals": _table(names, own)} for own in measures]
    for own, table in zip(measures[1:], tables[1:], strict=True):
        table["differences"] = _table(names, own - measures[0])
    return tables


def _terms(points: Sequence[ScoredPoint], limits: Sequence[float]) -> list[Floats]:
    """Return what each point adds to the sums from which every measure is computed."""
    errors = errors_of(points)
    known = np.nan_to_num(errors)
    hits = (1.0 * (np.abs(errors) <= limit + ROUNDING_MS) for limit in limits)
    return [np.ones(len(errors)), 1.0 * ~np.isnan(errors), known, np.abs(known), known**2, *hits]


def _measures(totals: Floats) -> Floats:
    points, found, signed, absolute, squared, *hits = totals
    found = np.where(found > 0, found, np.nan)
    bias, power = signed / found, squared / found
    spread = np.sqrt(np.maximum(power - bias**2, 0))
    shares = (100 * each / points for each in hits)
    return np.array([*shares, bias, absolute / found, np.sqrt(power), spread])


def _table(names: Sequence[str], measures: Floats) -> Table:
    """Return the rows of confidence intervals.

    Each row of `measures` has the value on the corpus itself, then on each resample.
    """
    rows = []
    for name, values in zip(names, measures, strict=True):
        draws = values[1:][~np.isnan(values[1:])]
        low, high = np.percentile(draws, _PERCENTILES).tolist() if len(draws) else (None, None)
        value = None if np.isnan(values[0]) else float(values[0])
        rows.append({"measure": name, "value": value, "low": low, "high": high})
    return tuple(rows)
