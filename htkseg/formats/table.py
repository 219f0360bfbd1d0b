"""Tab-separated tables in UTF-8, quoted as spreadsheets, pandas and R expect."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.files import size_of_file

# csv.writer leaves a lone carriage return bare before Python 3.13, which splits the row.
# A spreadsheet may also split at commas and semicolons, and so find a formula inside a cell.
_NEEDS_QUOTES = re.compile('[\t\r\n"\ufeff]|[,;] *[=+@-]')
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+@-])")
_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?")
_FORMULA_IN_JOINED_CELLS = re.compile(r"\0['\s]*[=+@-]")


def as_text(cell: str) -> str:
    """With an apostrophe before what a spreadsheet would take for a formula.

    Such a cell that has apostrophes already gets one more, so that `as_typed` can undo it.
    """
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell


def format_rows(rows: Iterable[Sequence[str]]) -> bytes:
    """Lines of a table. A file name that is not valid UTF-8 keeps its bytes."""
    rows = list(rows)
    joined = "\0" + "\0".join(chain.from_iterable(rows))  # few cells need care, so look once
    if _NEEDS_QUOTES.search(joined) or _FORMULA_IN_JOINED_CELLS.search(joined):
        rows = [[_quoted(as_text(cell)) for cell in row] for row in rows]
    lines = ["\t".join(row) or '""' for row in rows]
    return "\n".join([*lines, ""]).encode("utf-8", "surrogateescape")


def read_table(path: Path, required: Sequence[str] = ()) -> Iterator[dict[str, str]]:
    """Each row by column name, read as it is asked for. Blank lines are skipped."""
    size_of_file(path)  # refuses pipes and devices
    try:
        with path.open("rb") as start:
            is_utf16 = start.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        encoding = "utf-16" if is_utf16 else "utf-8-sig"
        with path.open(encoding=encoding, errors="surrogateescape", newline="") as file:
            reader = csv.reader(file, delimiter="\t", strict=True)
            rows = filter(None, reader)
            columns = [as_typed(name) for name in next(rows, [])]
            if absent := [name for name in required if name not in columns]:
                raise InputError(path, f"the header has no column '{absent[0]}'", reader.line_num)
            for row in rows:
                if len(row) != len(columns):
                    cause = f"expected {len(columns)} tab-separated cells, found {len(row)}"
                    raise InputError(path, cause, reader.line_num)
                yield dict(zip(columns, map(as_typed, row), strict=True))
    except csv.Error as error:
        raise InputError(path, f"a quoted cell is broken ({error})", reader.line_num) from error
    except UnicodeError as error:
        raise InputError(path, "starts as UTF-16 but is not valid UTF-16") from error
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
