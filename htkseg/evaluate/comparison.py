"""Every scored point of several systems: what all summaries are made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from htkseg.core.annotation import Segment
from htkseg.core.errors import InputError
from htkseg.evaluate.files import match_files, system_names
from htkseg.evaluate.points import ScoredPoint, score_points, spoken_units
from htkseg.formats.labels import LabelSource, TierKind, read_labels


@dataclass
class Comparison:
    """One system against the reference. All systems have the same points in the same order.

    `missing_files` are the recordings for which the system has no readable labels.
    `problems` are the errors met in reading its files and the reference's.
    """

    system: str
    points: list[ScoredPoint] = field(default_factory=list)
    missing_files: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)


def compare(
    reference: Path, systems: Sequence[Path], tier: TierKind, exclude: Sequence[str] = ()
) -> list[Comparison]:
    """Score every point. An unreadable reference file is left out; a system's is all misses."""
    references, counterparts = match_files(reference, systems, tier, exclude)
    comparisons = [Comparison(name) for name in system_names(systems)]
    unreadable: list[InputError] = []
    for key, source in references.items():
        truth = _read(source, tier, unreadable)
        if truth is None:
            continue
        for comparison, files in zip(comparisons, counterparts, strict=True):
            units = _read(files[key], tier, comparison.problems) if key in files else None
            if units is None:
                comparison.missing_files.append(key)
            comparison.points += score_points(key, truth, units or [])

    scored_files = len(references) - len(unreadable)
    for comparison in comparisons:
        if not comparison.points:
            raise unreadable[0] if unreadable else InputError(reference, "labels only silence")
        if comparison.problems and len(comparison.missing_files) == scored_files:
            raise comparison.problems[0]
        comparison.problems[:0] = unreadable
    return comparisons


def _read(source: LabelSource, tier: TierKind, problems: list[InputError]) -> list[Segment] | None:
    try:
        return spoken_units(read_labels(source, tier), tier)
    except InputError as error:
        problems.append(error)
        return None
