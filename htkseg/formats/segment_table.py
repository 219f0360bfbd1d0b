"""phones.tsv and words.tsv: a row for each phone or word of a whole corpus, for R and pandas."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from htkseg.core.annotation import Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.core.result import Result, key_of
from htkseg.core.rows import PhoneRow, WordRow, rows_of
from htkseg.formats.label_format import Entry, annotation_of_speakers, checked
from htkseg.formats.table import as_typed, format_rows

# `status` is the recording's in report.tsv, so that suspect ones can be left out in one line.
COLUMNS = {"phones": (*PhoneRow._fields, "status"), "words": (*WordRow._fields, "status")}

_TIMES = ("start", "end", "duration")
_NEEDED = ("file", "speaker", "word", "phone", "start", "end", "word_number")


def format_table_rows(result: Result, status: str = "") -> dict[str, bytes]:
    """Return one recording's lines of the tables `phones` and `words`, without their headers."""
    phones, words = rows_of(result.file, result.speakers)
    return {"phones": _lines(phones, status), "words": _lines(words, status)}


def is_phone_table(text: str, path: Path) -> bool:
    """Return whether the first line has the columns that `read_phone_table` needs."""
    header = text[: text.find("\n")].split("\t")
    return all(name in header or f'"{name}"' in header for name in _NEEDED)


def read_phone_table(text: str, path: Path) -> list[Entry]:
    """Read phones.tsv back as labels. Its words are told by their numbers."""
    if not is_phone_table(text, path):
        raise InputError(path, f"is not a table of phones, with the columns {', '.join(_NEEDED)}")
    reader = csv.DictReader(io.StringIO(text), delimiter="\t", restval="", strict=True)
    recordings: dict[str, list[tuple[int, list[str]]]] = defaultdict(list)
    try:
        for row in reader:
            file, *cells = (as_typed(row.get(column, "")) for column in _NEEDED)
            if "".join(cells).strip():
                recordings[file].append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(path, f"a quoted cell is broken ({error})", reader.line_num) from error
    return [Entry(key_of(file), partial(_parse, rows, path)) for file, rows in recordings.items()]


def _lines(rows: Iterable[PhoneRow | WordRow], status: str) -> bytes:
    return format_rows([*map(_cell, row._fields, row), status] for row in rows)


def _cell(column: str, value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}" if column in _TIMES else f"{value:z.3f}"
    return "" if value is None else str(value)


def _parse(rows: Iterable[tuple[int, list[str]]], path: Path) -> Annotation:
    tiers: dict[tuple[str, str], list[Segment]] = defaultdict(list)
    last_numbers: dict[str, str] = {}
    for line, (speaker, word, label, start, end, number) in rows:
        try:
            phone = checked(Segment(_seconds(start), _seconds(end), label), path, line)
        except ValueError:
            cause = f"has {start[:20]!r} and {end[:20]!r} where a start and an end should be"
            raise InputError(path, cause, line) from None
        if word:
            words = tiers[speaker, "words"]
            is_same = words and last_numbers[speaker] == number
            words.append(
                replace(words.pop(), end=phone.end) if is_same else replace(phone, label=word)
            )
            last_numbers[speaker] = number
        tiers[speaker, "phones"].append(phone)
    return annotation_of_speakers(tiers)


def _seconds(cell: str) -> float:
    return float(cell.replace(",", "."))  # as a spreadsheet may have saved it
