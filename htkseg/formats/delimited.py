"""The rows of a table that a person, a script or a spreadsheet wrote."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError

_DELIMITERS = "\t|;,"
_LINES_TO_JUDGE_BY = 20
_DECLARED = re.compile(r'"?sep=(.)"?\n')
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')


class Row(NamedTuple):
    line: int
    cells: list[str]


def delimiter_of(text: str) -> str:
    """Return the first of tab, bar, semicolon and comma that most of the first lines have."""
    if declared := _DECLARED.match(text):
        return declared[1]
    head = text[: 1 << 16]
    bare = _QUOTED.sub('""', head)  # a quoted cell may have several lines
    for mark in _DELIMITERS:
        lines = list(filter(str.strip, (head if mark in "\t|" else bare).split("\n")))
        lines = lines[:_LINES_TO_JUDGE_BY]
        if 2 * sum(mark in line for line in lines) > len(lines):
            return mark
    return "\t"


def split_rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    """Yield the rows that are not blank, with their cells stripped of white space.

    Between tabs or bars, a quotation mark is text unless a pair encloses the whole cell: corpora
    such as LJSpeech and Common Voice have sentences that open a quotation and never close it.
    """
    if delimiter in "\t|" and '"' in text:
        text = _with_cells_on_one_line(text, re.escape(delimiter))
    lines = text.split("\n")
    if _DECLARED.match(text):
        lines[0] = ""
    rows: Iterator[Row]
    if delimiter in "\t|":
        split = (map(_unquoted, line.split(delimiter)) for line in lines)
        rows = (Row(number, list(cells)) for number, cells in enumerate(split, 1))
    else:
        rows = _csv_rows(lines, delimiter, path)
    return (row for row in rows if any(row.cells))


def _with_cells_on_one_line(text: str, mark: str) -> str:
    """A spreadsheet quotes a cell with a line break, which here becomes a line separator."""
    cell = rf'(?<![^\n{mark}])"(?:[^"{mark}]|"")*+"(?![^\n{mark}])'
    return re.sub(cell, lambda found: found[0].replace("\n", "\u2028"), text)


def _csv_rows(lines: list[str], delimiter: str, path: Path) -> Iterator[Row]:
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield Row(reader.line_num, [cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(path, f"a quoted cell is broken ({error})", reader.line_num) from None


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return cell[1:-1].replace('""', '"') if cell[:1] == '"' and _QUOTED.fullmatch(cell) else cell
