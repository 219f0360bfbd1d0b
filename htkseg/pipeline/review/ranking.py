"""What a result folder's tables say of each recording, and which to look at first."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.formats.label_format import key_of
from htkseg.formats.table import read_table

_ALWAYS_DOUBTFUL, _NEVER_DOUBTFUL = 0.5, 0.9


class Rating(NamedTuple):
    """The confidence of one boundary. `speaker` is empty unless the transcript was timed."""

    time: float
    confidence: float
    speaker: str


@dataclass
class Verdict:
    """`suspect` is the reason why the whole result is in doubt, if it is."""

    ratings: list[Rating] = field(default_factory=list)
    suspect: str = ""

    @property
    def confidence(self) -> float | None:
        return fmean(rating.confidence for rating in self.ratings) if self.ratings else None

    @property
    def rank(self) -> tuple[bool, float]:
        confidence = self.confidence
        return not self.suspect, math.inf if confidence is None else confidence


def read_verdicts(folder: Path) -> defaultdict[str, Verdict]:
    """By the key of the labels. Another aligner's folder has no tables, and so no verdicts."""
    verdicts: defaultdict[str, Verdict] = defaultdict(Verdict)
    if (path := folder / "report.tsv").is_file():
        for row in read_table(path, ("file", "status", "reason")):
            if row["status"] == "suspect":
                verdicts[key_of(row["file"])].suspect = row["reason"] or "no reason was given"
    if (path := folder / "boundaries.tsv").is_file():
        by_file = defaultdict(list)
        for row in read_table(path, ("file", "time", "confidence")):
            if row["confidence"].strip():
                time, confidence = _number(row, "time", path), _number(row, "confidence", path)
                by_file[row["file"]].append(Rating(time, confidence, row.get("speaker", "")))
        for file, ratings in by_file.items():
            verdicts[key_of(file)].ratings = ratings
    return verdicts


def doubt_threshold(verdicts: Iterable[Verdict]) -> float:
    """Marks about a tenth of the boundaries, since confidence without labels only ranks them."""
    values = sorted(rating.confidence for verdict in verdicts for rating in verdict.ratings)
    tenth = values[len(values) // 10] if values else 0.0
    return min(max(round(tenth, 2), _ALWAYS_DOUBTFUL), _NEVER_DOUBTFUL)


def _number(row: dict[str, str], column: str, path: Path) -> float:
    try:
        value = float(row[column].replace(",", "."))  # a spreadsheet may have saved it
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(path, f"a {column} of {row['file']} is {row[column]!r}, not a number")
    return value
