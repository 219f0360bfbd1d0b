"""Any table of files, their texts and perhaps their speakers, with column titles or without."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.core.utterance import Turn
from htkseg.corpus.layouts.json_lines import is_manifest, manifest_rows
from htkseg.corpus.layouts.listing import Entry, Listing
from htkseg.corpus.transcript_file import CorpusReader
from htkseg.fileio.limits import LABELS_OF_MANY_BYTES
from htkseg.formats import transcripts as parsers
from htkseg.formats.audio import AUDIO_SUFFIXES
from htkseg.formats.delimited import Row, delimiter_of, split_rows
from htkseg.formats.table import as_typed
from htkseg.formats.transcripts.column_titles import (
    SPEAKER,
    TEXT,
    columns_titled,
    names_milliseconds,
)
from htkseg.formats.transcripts.cues import TIME_CELL, Cue, Passages, in_seconds, seconds_of, tidy

_UNIT = r"(?: ?time)?(?: (?:s|secs?|seconds|ms|msec|milliseconds))?"
# The titles of each column, from the surest to the least sure.
_TITLES = {
    "file": (
        r"(?:audio|wav|sound)? ?(?:file ?(?:name|path)?|path)"
        r"|(?:audio|wav|recording|clip)(?: name)?",
        r"datei(?:name)?|fichier|archivo",
        r"(?:utt(?:erance)?|file|audio|recording|clip)? ?id|utt|key|stem",
        r"name",
    ),
    "text": (
        r"normali[sz]ed (?:text|transcript(?:ion)?)|text normali[sz]ed",
        TEXT,
        r"utterance|words?|wrd|txt|prompt|orthography|phones",
    ),
    "speaker": (r"(?:speaker|client) ?(?:id|name)?", rf"{SPEAKER}|reader ?(?:id|name)?|voice"),
    "start": (rf"(?:start|begin){_UNIT}",),
    "end": (rf"(?:end|stop){_UNIT}",),
}
_FESTIVAL_LINE = re.compile(
    r'^\( *(\S+) +"(.*)" *\) *$', re.MULTILINE
)  # CMU ARCTIC's txt.done.data
_AFTER_FILE = re.compile(r"([^\t|;,\n]+)([\t|;,])")
_ROWS_ABOVE_TITLES = 5
_ROWS_TO_JUDGE_BY = 200


class _Columns(NamedTuple):
    total: int
    file: int
    text: int
    speaker: int | None = None
    start: int | None = None
    end: int | None = None


def given_listing(path: Path, reader: CorpusReader) -> Listing:
    """Return the table of `--transcripts`, which goes before any other transcript."""
    entries = table_entries(path, reader, is_sure=True)
    if not entries:
        raise InputError(path, "has no rows with a file and its text")
    return Listing(path.parent, entries, (path,), before=".lab", selects=True)


def table_entries(path: Path, reader: CorpusReader, *, is_sure: bool) -> list[Entry]:
    """Return an entry for each row.

    Unless it `is_sure` to hold transcripts, a table must show that it does: by its column titles,
    or by LJSpeech's bars between its columns. Otherwise there are no entries.
    """
    text = reader.read(path, LABELS_OF_MANY_BYTES)
    if is_sure and is_manifest(text):
        return _manifest_entries(manifest_rows(text, path), path)
    if is_sure and (path.suffix.lower() == ".stm" or parsers.stm.is_stm(text)):
        return [
            Entry(key, path, [*cues]) for key, cues in parsers.stm.parse_stm(text, path).items()
        ]
    if is_sure and _FESTIVAL_LINE.match(text):
        prompts = _FESTIVAL_LINE.findall(text)
        return [Entry(key, path, said(words.replace('\\"', '"'))) for key, words in prompts]
    titled = _delimiter_of_titles(text)
    delimiter = titled or _delimiter_after_file(text) or delimiter_of(text)
    if is_sure and not titled and _is_keyed(text, delimiter):
        lines = keyed_lines(path, reader).items()
        return [Entry(key.removesuffix(":"), path, said(words)) for key, words in lines]
    rows = list(split_rows(text, delimiter, path))
    for index, row in enumerate(rows[:_ROWS_ABOVE_TITLES]):
        if columns := _by_titles(row):
            entries = [_entry(row, columns, path) for row in rows[index + 1 :]]
            return _with_seconds(entries, rows[index:], columns.start)
    if not rows or not (is_sure or delimiter == "|"):
        return []
    columns = _by_content(rows[:_ROWS_TO_JUDGE_BY], path)
    if columns.speaker is not None:
        template = "has no column titles, so took column {} for the text and {} for the speaker."
        reader.remark(path, template, str(columns.text + 1), str(columns.speaker + 1))
    return [_entry(row, columns, path) for row in rows]


def keyed_lines(path: Path, reader: CorpusReader) -> dict[str, str]:
    """Return the rest of each line by its first word, as Kaldi and LibriSpeech write them."""
    lines: dict[str, str] = {}
    for number, line in enumerate(reader.read(path, LABELS_OF_MANY_BYTES).split("\n"), 1):
        if fields := line.split(maxsplit=1):
            rest = "".join(fields[1:]).strip()
            if lines.setdefault(fields[0], rest) != rest:
                raise InputError(path, f"has two different lines for {fields[0]}", number)
    return lines


def said(text: str) -> Passages:
    """Return the text as the one passage of a recording, or none if it is blank."""
    return [Turn(tidy(text))] if text.strip() else []


def _manifest_entries(rows: Sequence[Row], path: Path) -> list[Entry]:
    if (columns := _by_titles(rows[0])) is None:
        raise InputError(path, "is JSON, but its objects lack keys such as audio_filepath and text")
    return _with_seconds([_entry(row, columns, path) for row in rows[1:]], rows, columns.start)


def _delimiter_of_titles(text: str) -> str | None:
    """Texts are full of commas and semicolons, but a row of titles has only the delimiter."""
    lines = text[: 1 << 16].lstrip().split("\n")[:_ROWS_ABOVE_TITLES]
    rows = ((mark, Row(0, line.split(mark))) for line in lines for mark in "\t|;,")
    return next((mark for mark, row in rows if _by_titles(row)), None)


def _delimiter_after_file(text: str) -> str | None:
    found = _AFTER_FILE.match(text)
    return found[2] if found and _has_audio_suffix(found[1]) else None


def _is_keyed(text: str, delimiter: str) -> bool:
    """Whether spaces part names from texts, so that any commas belong to the text."""
    lines = [line.strip() for line in text[: 1 << 16].split("\n") if line.strip()]
    if delimiter in "\t|":
        return not any(delimiter in line for line in lines)
    firsts = [line.partition(delimiter)[0].strip('" ') for line in lines]
    spaced = [cell for cell in firsts if " " in cell and not _has_audio_suffix(cell)]
    keys = [line.split()[0] for line in lines]
    return 2 * len(spaced) > len(lines) and 2 * len(set(keys)) > len(keys)


def _by_titles(row: Row) -> _Columns | None:
    titled = {role: columns_titled(row.cells, *patterns) for role, patterns in _TITLES.items()}
    found = {role: next(iter(columns), None) for role, columns in titled.items()}
    file, text = found.pop("file"), found.pop("text")
    return None if file is None or text is None else _Columns(len(row.cells), file, text, **found)


def _by_content(rows: Sequence[Row], path: Path) -> _Columns:
    """The file comes first. LJSpeech's third column is its second with the numbers written out."""
    filled = Counter(max(i + 1 for i, cell in enumerate(row.cells) if cell) for row in rows)
    total = max(filled, key=lambda count: (filled[count], -count))
    if total == 2:
        return _Columns(2, 0, 1)
    if total != 3:
        advice = "give its columns the titles file, text and, if there is one, speaker"
        raise InputError(path, f"has {total} columns, and no titles that htkseg knows; {advice}")
    second, third = ([r.cells[i] for r in rows if len(r.cells) > 2] for i in (1, 2))
    if all(TIME_CELL.fullmatch(cell) and not cell.isdecimal() for cell in third):
        return _Columns(3, 0, 1)  # a duration
    same = sum(a.lower()[-8:] == b.lower()[-8:] for a, b in zip(second, third, strict=True))
    words = [sum(len(cell.split()) for cell in column) for column in (second, third)]
    all_differ = len(set(second)) == len(set(third)) == len(second)
    if 4 * same >= len(second) or (all_differ and min(words) > 2 * len(second)):
        return _Columns(3, 0, 2)
    # Speakers are few, and their names are short.
    sizes = [sum(map(len, set(column))) for column in (second, third)]
    third_is_text = words[1] > 2 * words[0] or (words[1] >= words[0] and sizes[1] > 3 * sizes[0])
    return _Columns(3, 0, 2, 1) if third_is_text else _Columns(3, 0, 1, 2)


def _entry(row: Row, columns: _Columns, path: Path) -> Entry:
    def cell(column: int | None) -> str:
        return as_typed(row.cells[column]) if column is not None and column < len(row.cells) else ""

    file, text, speaker = (
        cell(columns.file),
        cell(columns.text),
        composed(cell(columns.speaker)) or None,
    )
    if not text and columns == _Columns(3, 0, 2):
        text = cell(1)  # copies of LJSpeech give the third column only where it differs
    if any(row.cells[columns.total :]):
        cause = f"has more than {columns.total} cells; put quotation marks around the text"
        return Entry(file, path, [], speaker, InputError(path, cause, row.line))
    start, end = cell(columns.start), cell(columns.end)
    if not (text and start and end):
        return Entry(file, path, said(text), speaker)
    if not (TIME_CELL.fullmatch(start) and TIME_CELL.fullmatch(end)):
        cause = "has a start or an end that is not a time in seconds"
        return Entry(file, path, [], speaker, InputError(path, cause, row.line))
    return Entry(file, path, [Cue(seconds_of(start), seconds_of(end), tidy(text), speaker)])


def _with_seconds(entries: list[Entry], rows: Sequence[Row], start: int | None) -> list[Entry]:
    """The first of the rows has the titles."""
    if start is None or any(
        ":" in cell for row in rows[1:] for cell in row.cells[start : start + 1]
    ):
        return entries
    cues = [each for entry in entries for each in entry.passages or () if isinstance(each, Cue)]
    new = dict(zip(cues, in_seconds(cues, names_milliseconds(rows[0].cells[start])), strict=True))
    return [
        entry._replace(passages=[new[p] if isinstance(p, Cue) else p for p in entry.passages or ()])
        for entry in entries
    ]


def _has_audio_suffix(cell: str) -> bool:
    return "." + cell.rpartition(".")[2].lower() in AUDIO_SUFFIXES
