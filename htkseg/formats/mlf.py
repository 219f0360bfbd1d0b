"""HTK's master label files: the label files of many recordings, each under a pattern."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.text import lazy_lines
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE, Escapes
from htkseg.formats.htk_labels import format_htk_labels, parse_htk_labels
from htkseg.formats.label_format import UNNAMED, Entry, Result, key_of, kind_in_name, refuse

MLF_HEADER = "#!MLF!#\n"

# HTK knows no escapes in a pattern: it ends at the next quote, and * and ? are wildcards.
_NAMES = Escapes(rf'["*?{UNWRITABLE}{UNDECODED_BYTES}]')
_PATTERN = re.compile(r'"(.*?)"\s*([-=]>.*)?')
_UP_TO_WILDCARD_FOLDER = re.compile(r"^(?:.*\*[/\\]|\*|(?:\./)+)")
_TIMED_LINE = re.compile(r"^[ \t]*\d[\d.]*[ \t]+\d[\d.]*[ \t]+\S", re.MULTILINE)


def format_mlf_entry(result: Result) -> str:
    """One recording's part of an MLF, which starts with MLF_HEADER."""
    return f'"{_NAMES.apply(result.key)}.lab"\n{format_htk_labels(result)}.\n'


def written_entries(lines: Iterable[bytes]) -> Iterator[tuple[str, bytes]]:
    """The key and the bytes of each entry of an MLF that we wrote, without holding them all."""
    entry: list[bytes] = []
    for line in lines:
        if entry or line.startswith(b'"'):
            entry.append(line)
        if entry and line.strip() == b".":
            yield _key(entry[0].decode(errors="replace").strip()[1:-1]), b"".join(entry)
            entry = []


def has_times(text: str, path: Path) -> bool:
    """MLFs also hold bare transcripts."""
    return _TIMED_LINE.search(text) is not None


def read_mlf(text: str, path: Path) -> list[Entry]:
    """An entry that is broken raises when it is read, and spoils no other."""
    if not re.match(rf"\s*{MLF_HEADER.strip()}", text):
        raise InputError(path, f"is not an MLF: it does not start with {MLF_HEADER.strip()}")
    level = kind_in_name(path) or UNNAMED
    entries: list[Entry] = []
    body: list[str] = []
    name, first = None, 0

    def close_unfinished() -> None:
        if name is not None:
            cause = f"the labels of {name} are cut short: no line with a full stop ends them"
            entries.append(Entry(name, partial(refuse, InputError(path, cause, first))))

    for number, line in enumerate(map(str.strip, lazy_lines(text)), 1):
        if line.startswith('"') and (pattern := _PATTERN.fullmatch(line)):
            if name is not None and "." not in pattern[1]:  # a quoted label without times
                body.append(line)
                continue
            close_unfinished()
            # An arrow sends HTK to a folder of label files, and holds no labels itself.
            name, first, body = None if pattern[2] else _key(pattern[1]), number, []
        elif name is None:
            if line not in ("", MLF_HEADER.strip()):
                cause = f"has {line[:40]!r} where a file name in double quotes should be"
                raise InputError(path, cause, number)
        elif line == ".":
            read = partial(parse_htk_labels, "\n".join(body), path, first + 1, level)
            entries.append(Entry(name, read))
            name = None
        else:
            body.append(line)
    close_unfinished()
    return entries


def _key(pattern: str) -> str:
    return _NAMES.undo(key_of(_UP_TO_WILDCARD_FOLDER.sub("", pattern))) or pattern
