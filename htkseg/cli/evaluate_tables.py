"""The analyses of the evaluate command, as plain text."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len

if TYPE_CHECKING:
    from htkseg.evaluate import Score

_MISMATCHES_SHOWN = 10
_BAR = 40
_TITLES = {
    "labels": "labels",
    "mismatches": "labels that differ",
    "intervals": "95% confidence intervals, over recordings",
    "differences": "difference from {first}, with paired 95% intervals",
    "edges": "start and end points (% within; errors in ms)",
    "histogram": "errors (positive is late)",
    "fusion": "by where the three inputs fall (% of all points; % within)",
}
_HEADINGS = {"bias_ms": "mean", "mae_ms": "abs", "rms_ms": "RMS", "sd_ms": "SD", "percent": "%"}
_MEASURES = {
    "bias_ms": "mean error (ms)",
    "mae_ms": "mean absolute error (ms)",
    "rms_ms": "RMS error (ms)",
    "sd_ms": "standard deviation (ms)",
}

Row = Mapping[str, Any]


def format_tables(scores: Sequence["Score"]) -> Iterator[str]:
    """Each analysis in turn, a table for each system that has rows for it."""
    for name in dict.fromkeys(name for score in reversed(scores) for name in score.tables):
        title = _TITLES.get(name, f"{name.replace('_', ' ')} (% within; errors in ms)")
        for score in scores:
            if rows := score.tables.get(name):
                heading = f"{score.system}: {title.format(first=scores[0].system)}"
                yield "\n".join([printable(heading), *_lines(name, rows)])


def describe_labels(score: "Score") -> str | None:
    """A line on the labels that differ from the reference's, if any do."""
    (counts,) = score.tables["labels"]
    kinds = ("substituted", "unmatched", "inserted", "garbage")
    listed = ", ".join(f"{counts[kind]} {kind}" for kind in kinds if counts[kind])
    return f"{score.system}, against {counts['units']} labels: {listed}" if listed else None


def figure(value: float | None) -> str:
    return "-" if value is None else f"{value:z.1f}"


def printable(text: str) -> str:
    """Escape what the terminal's encoding lacks, before the widths of columns are measured."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _lines(name: str, rows: Sequence[Row]) -> list[str]:
    if name == "mismatches" and (more := len(rows) - _MISMATCHES_SHOWN) > 0:
        return [*_aligned(rows[:_MISMATCHES_SHOWN]), f"and {more} more, which --json lists"]
    if name == "histogram":
        maximum = max(row["points"] for row in rows) or 1
        rows = [{**row, "": "#" * round(_BAR * row["points"] / maximum)} for row in rows]
    if name in ("intervals", "differences"):
        rows = [{**row, "measure": _measure(row["measure"])} for row in rows]
    return _aligned(rows)


def _measure(key: str) -> str:
    return _MEASURES.get(key) or f"within {_heading(key).removesuffix('ms')} ms (%)"


def _heading(key: str) -> str:
    return _HEADINGS.get(key, key.removeprefix("within_").replace("_", " "))


def _aligned(rows: Sequence[Row]) -> list[str]:
    columns = []
    for key in rows[0]:
        cells = [_heading(key), *(_cell(row[key]) for row in rows)]
        width = max(map(cell_len, cells))
        is_text = any(isinstance(row[key], str) for row in rows)
        padded = ((cell, " " * (width - cell_len(cell))) for cell in cells)
        columns.append([cell + pad if is_text else pad + cell for cell, pad in padded])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]


def _cell(value: str | float | None) -> str:
    return printable(str(value)) if isinstance(value, str | int) else figure(value)
