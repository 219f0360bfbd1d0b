"""Where one system's errors lie: by group, by edge, by size and by label."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from htkseg.evaluate.comparison import Comparison
from htkseg.evaluate.points import ScoredPoint, found_errors
from htkseg.evaluate.scores import Table, summarise

EDGE_TOLERANCES_MS = (10, 30, 50)  # the ATR report's
_BIN_EDGES_MS = (-math.inf, *range(-50, 51, 5), math.inf)

Grouping = Callable[[ScoredPoint], tuple[str, ...]]


def grouped(
    points: Iterable[ScoredPoint], columns: Sequence[str], key: Grouping, limits: Sequence[float]
) -> Table:
    """Return a row of figures for each value of `key`, which goes in `columns`."""
    groups = defaultdict(list)
    for point in points:
        groups[key(point)].append(point)
    return tuple(
        {**dict(zip(columns, name, strict=True)), **_figures(groups[name], limits)}
        for name in sorted(groups)
    )


def edge_table(
    comparison: Comparison, classes: Mapping[str, str], limits: Sequence[float]
) -> Table:
    """Return the figures for both edges of every unit.

    A boundary between two units counts once for each.
    """
    table: Table = ()
    for edge in ("start", "end"):
        points = [point for point in comparison.edges if point.edge == edge]
        table += grouped(points, ("edge", "class"), lambda p: (p.edge, classes[p.label]), limits)
        table += grouped(points, ("edge", "class"), lambda p: (p.edge, "all"), limits)
    return table


def histogram(points: Sequence[ScoredPoint]) -> Table:
    """Count the errors in bins.

    A bin holds its lower edge, the outer two are open, and missed points are in none.
    """
    counts = np.histogram(found_errors(points), _BIN_EDGES_MS)[0].tolist()
    return tuple(
        {
            "from_ms": low if math.isfinite(low) else None,
            "to_ms": high if math.isfinite(high) else None,
            "points": count,
            "percent": 100 * count / len(points),
        }
        for (low, high), count in zip(pairwise(_BIN_EDGES_MS), counts, strict=True)
    )


def label_tables(comparison: Comparison) -> dict[str, Table]:
    """Count the labels that agree, and each disagreement, the commonest first."""
    pairs: Counter[tuple[str | None, str | None]] = Counter(
        (point.label, point.partner) for point in comparison.edges if point.edge == "start"
    )
    units = pairs.total()
    matched = sum(count for (ours, theirs), count in pairs.items() if ours == theirs)
    unmatched = sum(count for (_, theirs), count in pairs.items() if theirs is None)
    pairs.update({(None, label): count for label, count in comparison.inserted.items()})
    counts = {
        "units": units,
        "matched": matched,
        "substituted": units - matched - unmatched,
        "unmatched": unmatched,
        "inserted": comparison.inserted.total(),
        "garbage": comparison.garbage,
    }
    mismatches = tuple(
        {"reference": ours, "found": theirs, "count": count}
        for (ours, theirs), count in pairs.most_common()
        if ours != theirs
    )
    return {"labels": (counts,), "mismatches": mismatches}


def _figures(points: list[ScoredPoint], limits: Sequence[float]) -> dict[str, object]:
    return summarise(Comparison("", points), limits).figures()
