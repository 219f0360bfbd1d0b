"""Renaming and merging labels, so that two phone sets can be compared."""

import csv
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

from htkseg.core.annotation import SILENCE_SYMBOLS, Segment
from htkseg.core.errors import InputError
from htkseg.evaluate.points import SHORTEST_PAUSE
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text
from htkseg.fileio.typography import lines_of, visible, within_curly_quotes
from htkseg.formats.labels import TierKind

# From a label, or a run of neighbours, to the one label that takes its place.
Rules = Mapping[tuple[str, ...], str]
# The rules for one side, given all its labels: only the whole set tells its alphabet.
PhoneMap = Callable[[Collection[str]], Rules]

_LARGEST = 10 * MEGABYTE
_LONGEST_LINE = 1000


def apply_rules(units: Sequence[Segment], rules: Rules) -> list[Segment]:
    """Rename and merge labels from left to right, the longest run first. No run spans a pause."""
    longest = max(map(len, rules), default=1)
    mapped, first = [], 0
    while first < len(units):
        run = [units[first]]
        for unit in units[first + 1 : first + longest]:
            if unit.start - run[-1].end > SHORTEST_PAUSE:
                break
            run.append(unit)
        while len(run) > 1 and tuple(unit.label for unit in run) not in rules:
            run.pop()
        label = rules.get(tuple(unit.label for unit in run), run[0].label)
        if label not in SILENCE_SYMBOLS:
            mapped.append(Segment(run[0].start, run[-1].end, label))
        first += len(run)
    return mapped


def read_rules(path: Path, tier: TierKind) -> Rules:
    """Read a phone map of two columns: a label, or neighbours joined by `+`, and what it
    becomes."""
    rules: dict[tuple[str, ...], str] = {}
    text = unicodedata.normalize("NFC", visible(read_text(path, max_bytes=_LARGEST).text))
    for number, line in enumerate(lines_of(text), start=1):
        if line.lstrip().startswith("#") or (number == 1 and line in ("sep=,", "sep=;")):
            continue
        if len(line) > _LONGEST_LINE:
            raise InputError(path, f"has a line of more than {_LONGEST_LINE:,} characters", number)
        cells = [
            within_curly_quotes(cell) or cell
            for cell in _cells(line.lower() if tier == "words" else line)
        ]
        if not cells:
            continue
        if len(cells) != 2:
            cause = f"expected a label and what it becomes (sil for silence), found {line[:40]!r}"
            raise InputError(path, cause, number)
        old, new = cells
        run = tuple(part.strip() for part in old.split("+"))
        # A plus may also be part of a label.
        for key in {(old,), run if all(run) else (old,)}:
            if rules.setdefault(key, new) != new:
                raise InputError(path, f"maps {old!r} to both {rules[key]!r} and {new!r}", number)
    if not rules:
        raise InputError(path, "maps no labels")
    return rules


def _cells(line: str) -> list[str]:
    """Split a line at tabs or spaces, or as a spreadsheet saves it.

    A lone quote is SAMPA's stress.
    """
    if not line.strip(",; \t"):
        return []
    if "\t" not in line:
        for delimiter in ",;":
            cells = [c.strip() for c in next(csv.reader([line], delimiter=delimiter)) if c.strip()]
            if len(cells) == 2:
                return cells
    cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    return [_unquoted(cell) for cell in (cells if len(cells) == 2 else line.split())]


def _unquoted(cell: str) -> str:
    is_quoted = len(cell) > 2 and cell[0] == cell[-1] == '"'
    return cell[1:-1].replace('""', '"') if is_quoted else cell
