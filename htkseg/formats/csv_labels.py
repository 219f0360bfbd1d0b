"""Labels as comma-separated values, a row for each interval."""

import csv
import io
import unicodedata
from collections import defaultdict
from functools import partial
from pathlib import Path

from htkseg.core.annotation import Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE, Escapes
from htkseg.formats.label_format import UNNAMED, Entry, Result, annotation_of, checked, key_of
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

_Row = tuple[int, dict[str, str]]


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
    above, delimiter, columns = header
    lines = io.StringIO(text).readlines()[above + 1 :]
    reader = csv.reader(lines, delimiter=delimiter, strict=True)
    recordings: dict[str, list[_Row]] = defaultdict(list)
    try:
        for cells in reader:
            number = above + 1 + reader.line_num
            if not "".join(cells).strip() or _column_names(cells) == columns:
                continue  # files that were joined repeat their header
            row = dict(zip(columns, map(as_typed, cells), strict=False))
            if "".join(cells[len(columns) :]).strip() or not row.keys() >= _REQUIRED:
                raise InputError(path, f"expected {len(columns)} cells, found {len(cells)}", number)
            recordings[row.get("file", "").strip("\t")].append((number, row))
    except csv.Error as error:
        number = above + 1 + reader.line_num
        raise InputError(path, f"a quoted cell is broken ({error})", number) from error
    if not recordings:
        raise InputError(path, "has a header but no labels")
    if len(recordings) > 1 and "" in recordings:
        raise InputError(path, "has a row that names no file", recordings[""][0][0])
    return [
        Entry(key_of(_NAMES.undo(file)) if len(recordings) > 1 else "", partial(_parse, rows, path))
        for file, rows in recordings.items()
    ]


def _header(text: str) -> tuple[int, str, list[str]] | None:
    """The number of lines above it, its delimiter and its columns."""
    for above, line in enumerate(text.split("\n", _LINES_ABOVE_HEADER + 1)[:-1] or [text]):
        for delimiter in ",;\t":
            columns = _column_names(line.split(delimiter))
            if set(columns) >= _REQUIRED:
                return above, delimiter, columns
    return None


def _column_names(cells: list[str]) -> list[str]:
    names = (cell.strip().strip('"').strip().lower() for cell in cells)
    return [_SYNONYMS.get(name, name) for name in names]


def _parse(rows: list[_Row], path: Path) -> Annotation:
    tiers: dict[str, list[Segment]] = defaultdict(list)
    for number, row in rows:
        start, end = (_number(row, column, path, number) for column in ("start", "end"))
        is_rated = row.get("confidence", "").strip() not in ("", "NA")
        confidence = _number(row, "confidence", path, number) if is_rated else None
        segment = Segment(start, end, _LABELS.undo(row["label"]), confidence)
        # A slip in one cell must not move its row to a tier of its own.
        tier = unicodedata.normalize("NFKC", row.get("tier", UNNAMED)).lower().strip(" \t.")
        tier = _TIERS.get(tier, tier)
        if not tier:
            raise InputError(path, "has a row that names no tier", number)
        tiers[tier].append(checked(segment, path, number))
    return annotation_of({n: sorted(s, key=lambda s: (s.start, s.end)) for n, s in tiers.items()})


def _number(row: dict[str, str], column: str, path: Path, line: int) -> float:
    try:
        return float(row[column].replace(",", "."))
    except ValueError:
        cause = f"has {row[column][:40]!r} in the column {column}, where a number should be"
        raise InputError(path, cause, line) from None
