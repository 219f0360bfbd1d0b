"""Labels as comma-separated values, a row for each interval."""

import csv
import io
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby, islice
from pathlib import Path
from typing import NamedTuple

from htkseg.core.annotation import Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.fileio.text import lazy_lines
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE, Escapes
from htkseg.formats.label_format import (
    UNNAMED,
    Entry,
    Result,
    Run,
    annotation_of_speakers,
    checked,
    key_of,
)
from htkseg.formats.table import as_text, as_typed

COLUMNS = ("file", "tier", "start", "end", "label", "confidence")

_REQUIRED = {"start", "end", "label"}
_SYNONYMS = {"begin": "start", "type": "tier"}  # the Montreal Forced Aligner's
_TIERS = {"phone": "phones", "word": "words"}
# A spreadsheet that expects semicolons splits there whatever the quotes, and at line ends too.
_BEFORE_FORMULA = r'[;\t\n](?=[ "]*[=+@-])'
_LABELS = Escapes(rf"(?![\t\n])[{UNWRITABLE}]|{_BEFORE_FORMULA}")
_NAMES = Escapes(f"[{UNWRITABLE}{UNDECODED_BYTES}]|{_BEFORE_FORMULA}")
_LINES_ABOVE_HEADER = 5  # spreadsheets add a title, or `sep=;`


class _Header(NamedTuple):
    line: int
    delimiter: str
    columns: list[str]
    padded: bool  # with a space after each delimiter, as people type it


class _Row(NamedTuple):
    """`text` runs from `first_line` to `last_line`, and includes any blank rows above it."""

    first_line: int
    last_line: int
    text: str
    cells: dict[str, str]


def write_csv(result: Result) -> dict[str, str]:
    text, name = io.StringIO(), as_text(_NAMES.apply(result.file))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for tier, segments in result.tiers.items():
        for s in segments:
            confidence = "" if s.confidence is None else f"{s.confidence:.3f}"
            times = f"{s.start:.7f}", f"{s.end:.7f}"
            label = as_text(_LABELS.apply(s.label))
            writer.writerow((name, as_text(tier), *times, label, confidence))
    return {".csv": text.getvalue()}


def has_label_columns(text: str, path: Path) -> bool:
    return _header(text) is not None


def read_csv(text: str, path: Path) -> list[Entry]:
    """Columns may come in any order, and be separated by commas, semicolons or tabs."""
    if (header := _header(text)) is None:
        raise InputError(path, "has no header with the columns start, end and label")
    recordings: dict[str, list[Run]] = defaultdict(list)
    rows = _rows(islice(lazy_lines(text), header.line, None), header.line + 1, header, path)
    for file, group in groupby(rows, key=lambda row: row.cells.get("file", "").strip("\t")):
        own = list(group)
        recordings[file].append(Run(own[0].first_line, "\n".join(row.text for row in own)))
    if not recordings:
        raise InputError(path, "has a header but no labels")
    if len(recordings) > 1 and "" in recordings:
        raise InputError(path, "has a row that names no file", recordings[""][0].first_line)
    return [
        Entry(
            key_of(_NAMES.undo(file)) if len(recordings) > 1 else "",
            partial(_parse, runs, header, path),
        )
        for file, runs in recordings.items()
    ]


def _header(text: str) -> _Header | None:
    for number, line in enumerate(islice(lazy_lines(text), _LINES_ABOVE_HEADER + 1), 1):
        for delimiter in ",;\t":
            cells = line.split(delimiter)
            if set(columns := _column_names(cells)) >= _REQUIRED:
                padded = all(cell.startswith(" ") for cell in cells[1:])
                return _Header(number, delimiter, columns, padded)
    return None


def _rows(lines: Iterable[str], first_line: int, header: _Header, path: Path) -> Iterator[_Row]:
    taken: list[str] = []

    def take() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield f"{line}\n"

    columns = header.columns
    reader = csv.reader(
        take(), delimiter=header.delimiter, skipinitialspace=header.padded, strict=True
    )
    try:
        for cells in reader:
            if not "".join(cells).strip() or _column_names(cells) == columns:
                continue  # files that were joined repeat their header
            number = first_line + reader.line_num - 1
            row = dict(zip(columns, map(as_typed, cells), strict=False))
            if "".join(cells[len(columns) :]).strip() or not row.keys() >= _REQUIRED:
                raise InputError(path, f"expected {len(columns)} cells, found {len(cells)}", number)
            yield _Row(number - len(taken) + 1, number, "\n".join(taken), row)
            taken.clear()
    except csv.Error as error:
        number = first_line + reader.line_num - 1
        raise InputError(path, f"a quoted cell is broken ({error})", number) from error


def _column_names(cells: list[str]) -> list[str]:
    names = (cell.strip().strip('"').strip().lower() for cell in cells)
    return [_SYNONYMS.get(name, name) for name in names]


def _parse(runs: list[Run], header: _Header, path: Path) -> Annotation:
    tiers: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    rows = (
        row for run in runs for row in _rows(lazy_lines(run.text), run.first_line, header, path)
    )
    for _, number, _, row in rows:
        start, end = (_number(row, column, path, number) for column in ("start", "end"))
        is_rated = row.get("confidence", "").strip() not in ("", "NA")
        confidence = _number(row, "confidence", path, number) if is_rated else None
        segment = Segment(start, end, _LABELS.undo(row["label"]), confidence)
        # A slip in one cell must not move its row to a tier of its own.
        tier = unicodedata.normalize("NFKC", row.get("tier", UNNAMED)).lower().strip(" \t.")
        tier = _TIERS.get(tier, tier)
        if not tier:
            raise InputError(path, "has a row that names no tier", number)
        tiers[" ".join(row.get("speaker", "").split()), tier].append(checked(segment, path, number))
    return annotation_of_speakers(tiers)


def _number(row: dict[str, str], column: str, path: Path, line: int) -> float:
    try:
        return float(row[column].replace(",", "."))
    except ValueError:
        cause = f"has {row[column][:40]!r} in the column {column}, where a number should be"
        raise InputError(path, cause, line) from None
