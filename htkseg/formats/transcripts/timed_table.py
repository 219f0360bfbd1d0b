"""Tables with a row for each utterance: FAVE's, and those that ELAN, Praat and Whisper export."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.formats.delimited import Row, delimiter_of, split_rows
from htkseg.formats.transcripts.column_titles import (
    DURATION,
    END,
    SPEAKER,
    START,
    TEXT,
    columns_titled,
    names_milliseconds,
)
from htkseg.formats.transcripts.cues import TIME_CELL, Cue, TextTier, in_seconds, seconds_of, tidy

_TITLES = {
    "start": (START,),
    "end": (END,),
    "text": (TEXT, r"annotation|utterance|content|label|value"),
    # A plain `id` numbers the rows.
    "tier": (r"tier(?: ?(?:name|id))?|speaker ?id|(?:speaker ?)?code",),
    "participant": (r"participant|speaker ?name", r"speaker|name|who", SPEAKER, r"role"),
    "other": (DURATION, r"file(?: ?(?:name|path))?"),
}
_ELAN_TITLE = "begin time"
_SPACED_ROW = re.compile(r"[^\s\d]*\d\S*+(?: +\S+){0,2}(?: +\d+\.\d+){2} ")
_ROWS_ABOVE_TITLES = 5
_ROWS_TO_JUDGE_BY = 50


class _Columns(NamedTuple):
    """`texts` has the tier of each column of text, or "" where each row names its own."""

    start: int
    end: int
    texts: dict[int, str]
    tier: int | None = None
    participant: int | None = None
    titles: Row | None = None


def is_timed_table(text: str, path: Path) -> bool:
    """Whether the rows have a start, an end and a text, with column titles or without."""
    return _columns(text, path) is not None


def parse_timed_table(text: str, path: Path) -> list[TextTier]:
    """Return a tier for each tier or speaker that the table names, or one without a name."""
    columns = _columns(text, path)
    if columns is None:
        raise InputError(path, "is not a table with the columns start, end and text")
    delimiter = delimiter_of(text)
    rows = _body(list(split_rows(text, delimiter, path)), columns)
    times = _times(rows, columns, path)
    tiers: dict[tuple[str, str], dict[Cue, None]] = {}
    spellings: dict[str, str] = {}

    def as_first_spelt(name: str) -> str:
        return spellings.setdefault(composed(name).casefold(), name)

    narrowest = min(len(row.cells) for row in rows) if rows else 0
    width = len(columns.titles.cells) if columns.titles else max(narrowest, max(columns.texts) + 1)
    for row, (start, end) in zip(rows, times, strict=True):
        if delimiter != "\t" and any(row.cells[width:]):
            others = "column titles" if columns.titles else "other rows"
            cause = f"has more cells than {others}; put quotation marks around the text"
            raise InputError(path, cause, row.line)
        participant = as_first_spelt(_cell(row, columns.participant))
        tier = as_first_spelt(_cell(row, columns.tier))
        for column, name in columns.texts.items():
            own = tiers.setdefault((name or tier or participant, participant), {})
            if said := tidy(_cell(row, column)):
                own[Cue(start, end, said)] = None  # ELAN can repeat it beside each of its words
    return [TextTier(name, sorted(cues), who) for (name, who), cues in tiers.items()]


def has_time_columns(text: str) -> bool:
    """Whether most lines have two times between tabs, whatever else they have.

    Between spaces, as in Switchboard's files, the times must follow an identifier in every line.
    """
    filled = [line for line in text[: 1 << 16].split("\n") if line.strip()]
    if filled[2:] and all(map(_SPACED_ROW.match, filled[:_ROWS_TO_JUDGE_BY])):
        return True
    lines = [line.split("\t") for line in filled]
    times = ([c for c in cells if TIME_CELL.fullmatch(c) and not c.isdecimal()] for cells in lines)
    return 2 * sum(len(own) >= 2 for own in times) >= len(lines)


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def _columns(text: str, path: Path) -> _Columns | None:
    rows: list[Row] = []
    with suppress(InputError):  # prose with commas and quotation marks is no table
        for row in islice(split_rows(text[: 1 << 16], delimiter_of(text), path), _ROWS_TO_JUDGE_BY):
            rows.append(row)
    for index, row in enumerate(rows[:_ROWS_ABOVE_TITLES]):
        columns = _by_titles(row)
        if columns and any(_is_timed(below, columns) for below in rows[index + 1 :]):
            return columns
    columns = _by_content(rows)
    if columns is None or delimiter_of(text) == "\t" or path.suffix.lower() in (".csv", ".tsv"):
        return columns
    # Prose has numbers between commas too, but not decimals in the same two places of each line.
    return columns if rows[1:] and all("." in _cell(r, columns.start) for r in rows) else None


def _by_titles(row: Row) -> _Columns | None:
    found = {role: columns_titled(row.cells, *patterns) for role, patterns in _TITLES.items()}
    if not found["start"] or not found["end"]:
        return None
    start, end = found["start"][0], found["end"][0]
    if row.cells[start].lower().startswith(_ELAN_TITLE) and start == 0:  # a column for each tier
        taken = {*found["start"], *found["end"], *found["other"]}
        tiers = {i: name for i, name in enumerate(row.cells) if name and i not in taken}
        return _Columns(start, end, tiers, titles=row)
    if not found["text"]:
        return None
    tier, participant = (next(iter(found[role]), None) for role in ("tier", "participant"))
    return _Columns(start, end, {found["text"][0]: ""}, tier, participant, row)


def _by_content(rows: Sequence[Row]) -> _Columns | None:
    shapes = Counter(filter(None, map(_shape, rows)))
    if not shapes or 2 * shapes.total() < len(rows):
        return None
    start, end, text, speaker = shapes.most_common(1)[0][0]
    if start == 0:  # a start, an end and a text alone are Audacity's labels
        return _Columns(start, end, {text: ""}, speaker) if text > 2 else None
    return _Columns(start, end, {text: ""}, 0, 1 if start > 1 else None)


def _shape(row: Row) -> tuple[int, int, int, int | None] | None:
    """The columns of the start, the end, the text, and a speaker between the times and the text.

    ELAN writes each of the start, the end and the duration in as many notations as were ticked.
    """
    cells = row.cells
    is_time = [TIME_CELL.fullmatch(cell) is not None for cell in cells]
    if True not in is_time or False not in is_time[is_time.index(True) :]:
        return None
    first = is_time.index(True)
    text = is_time.index(False, first)
    if first == 0 and text == 3 and cells[0].isdecimal() and not cells[1].isdecimal():
        first = 1  # a speaker's number
    if first == 0 and text < 2 and len(cells) > 4 and is_time[2] and is_time[3]:
        first, text = 2, 4  # FAVE's, with a speaker's number and name
    notations = [re.sub(r"\d+", "0", cell).removesuffix(".0") for cell in cells[first:text]]
    if len(notations) < 2 or first > 2 or not cells[text]:
        return None
    step = {4: 2, 8: 4, 9: 3, 12: 4}.get(len(notations), 1)
    if len(notations) == 6:
        step = 2 if notations[0] == notations[2] == notations[4] and _adds_up(cells[first:]) else 3
    if seconds_of(cells[first + step]) < seconds_of(cells[first]):
        return None
    following = _cell(row, text + 1)
    if first == 0 and following and not following.endswith(".eaf"):  # ELAN may add the file's name
        return first, first + step, text + 1, text
    return first, first + step, text, None


def _adds_up(cells: Sequence[str]) -> bool:
    start, end, duration = map(seconds_of, cells[0:6:2])
    return abs(start + duration - end) < 0.1


def _is_timed(row: Row, columns: _Columns) -> bool:
    return all(TIME_CELL.fullmatch(_cell(row, column)) for column in (columns.start, columns.end))


def _body(rows: list[Row], columns: _Columns) -> list[Row]:
    """Without titles, the line on which ELAN names its media, and FAVE's comments."""
    if columns.titles:
        titles = columns.titles
        return [row for row in rows if row.line > titles.line and row.cells != titles.cells]
    first = next(index for index, row in enumerate(rows) if _is_timed(row, columns))
    above = [row for row in rows[:first] if TIME_CELL.fullmatch(_cell(row, columns.end))]
    return [row for row in above + rows[first:] if not row.cells[0].startswith("#")]


def _times(rows: Sequence[Row], columns: _Columns, path: Path) -> list[tuple[float, float]]:
    for row in rows:
        if not _is_timed(row, columns):
            cause = f"has {' '.join(row.cells)[:40]!r} where a start and an end time should be"
            raise InputError(path, cause, row.line)
    cues = [
        Cue(
            seconds_of(row.cells[columns.start]),
            seconds_of(row.cells[columns.end]),
            " ".join(_cell(row, column) for column in columns.texts),
        )
        for row in rows
    ]
    if not any(":" in row.cells[columns.start] for row in rows):
        title = _cell(columns.titles, columns.start) if columns.titles else ""
        cues = in_seconds(cues, names_milliseconds(title))
    return [(cue.start, cue.end) for cue in cues]
