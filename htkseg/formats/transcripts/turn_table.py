"""Tables with a row for each turn but no end times, as people type them in Word or Excel."""

from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.core.utterance import Turn
from htkseg.formats.delimited import Row, delimiter_of, split_rows
from htkseg.formats.transcripts.column_titles import SPEAKER, START, TEXT, columns_titled
from htkseg.formats.transcripts.cues import tidy
from htkseg.formats.transcripts.plain_text import PlainText

_TEXT = (TEXT, r"content|utterance|dialog(?:ue)?|speech")
_SPEAKER = (r"speaker ?name", SPEAKER, r"name|who")
_TIME = (START, r"time ?(?:stamp|code|span)?")
_ROWS_ABOVE_TITLES = 15


def parse_turn_table(text: str, path: Path) -> PlainText | None:
    """Return None unless a row has the titles of a text, and of a speaker or a time.

    A row without a speaker belongs to the last one named.
    """
    delimiter = delimiter_of(text) if path.suffix.lower() == ".csv" else "\t"
    rows: list[Row] = []
    with suppress(InputError):  # many such files are no transcripts
        rows += split_rows(text[: 1 << 13], delimiter, path)
    above = list(takewhile(lambda row: not _has_titles(row), rows[:_ROWS_ABOVE_TITLES]))
    if len(above) == len(rows[:_ROWS_ABOVE_TITLES]):
        return None
    titles, *body = list(split_rows(text, delimiter, path))[len(above) :]
    column, names = columns_titled(titles.cells, *_TEXT)[0], columns_titled(titles.cells, *_SPEAKER)
    turns: list[Turn] = []
    spellings: dict[str, str] = {}
    speaker = None
    for line, cells in (row for row in body if row.cells != titles.cells):
        if any(cells[len(titles.cells) :]):
            cause = "has more cells than column titles; put quotation marks around the text"
            raise InputError(path, cause, line)
        if names and cells[1:] and (name := "".join(cells[names[0] : names[0] + 1]).strip(" :")):
            speaker = spellings.setdefault(composed(name).casefold(), name)
        # A line with one cell is a paragraph between tables, or a row whose cells were merged.
        turns.append(
            Turn(tidy("".join(cells[column : column + 1] if cells[1:] else cells)), speaker)
        )
    return PlainText([*turns], left_out=tuple(" ".join(row.cells) for row in above))


def _has_titles(row: Row) -> bool:
    return bool(columns_titled(row.cells, *_TEXT) and columns_titled(row.cells, *_SPEAKER, *_TIME))
