"""HTK's label files, and the like from Audacity, WaveSurfer and ESPS."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS, Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.formats.escapes import UNWRITABLE
from htkseg.formats.htk_levels import without_contexts, without_states
from htkseg.formats.htk_parameters import UNITS_A_SECOND
from htkseg.formats.label_format import UNNAMED, Result, annotation_of, checked

_SILENCE = "sil"

# A quote that is never closed belongs to its label: other tools write X-SAMPA's "a bare.
_FIELD = r"""(?:"(?:[^"\\]|\\.)*"(?!\S)|'(?:[^'\\]|\\.)*'(?!\S)|\S+)"""
_FIELDS = re.compile(_FIELD)
_QUOTED = re.compile(r"""(["'])((?:(?!\1)[^\\]|\\.)*)\1""")
# Only what HTK itself escapes, so that a bare r\` keeps its backslash.
_ESCAPE = re.compile(rb"""\\([0-3][0-7]{2}|["'\\])""")
_NEEDS_ESCAPE = re.compile(rf'["\\{UNWRITABLE}]')
# HTK takes a bare label that starts like a number for one, even if the digit is escaped.
_NEEDS_QUOTES = re.compile(rf"""^[-+\d'.]|^///|^{_SILENCE}$|[\s"{UNWRITABLE}]""")
_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_TIMED = re.compile(r"(\d+(?:\.\d*)?)\s+(\d+(?:\.\d*)?)(?:\s+(.*))?")
# A label, its score, and the word that starts with it: what HVite writes with -m.
_SCORED = re.compile(rf"({_FIELD})\s+{_NUMBER}(?:\s+({_FIELD})(?:\s+{_NUMBER})?)?")
_SCORE = re.compile(_NUMBER)
_ESPS = re.compile(r"\d+\.\d*\s+-?\d+(?:\s+(.*))?")
# As Audacity writes them where that is the custom. Without the tabs they may be thousands.
_DECIMAL_COMMAS = re.compile(r"^(\d+),(\d+\t\d+),(?=\d+(?:\t|$))", re.MULTILINE)
_MAX_LEVELS = 3  # states, phones and words
_SHORTEST_HTK_FILE = 100_000  # 10 ms in HTK's units; smaller numbers were probably spoken


def format_htk_labels(result: Result) -> str:
    """A line for each phone, and each word on the line of its first phone."""
    lines, words = [], list(reversed(result.words))
    for phone in result.phones:
        start, end = round(phone.start * UNITS_A_SECOND), round(phone.end * UNITS_A_SECOND)
        starts_word = words and words[-1].start <= phone.start
        word = f" {_quoted(words.pop().label)}" if starts_word else ""
        lines.append(f"{start} {end} {_quoted(phone.label)}{word}\n")
    return "".join(lines)


def write_htk_labels(result: Result) -> dict[str, str]:
    return {".lab": format_htk_labels(result)}


def has_times(text: str, path: Path) -> bool:
    """Most .lab files are transcripts."""
    if not _TIMED.fullmatch(_lines(text.lstrip().partition("\n")[0])[0]):
        return False
    try:
        return timed_labels(text, path, words=False) is not None
    except InputError:
        return True


def parse_htk_labels(
    text: str, path: Path, first_line: int = 1, only_level: str = UNNAMED
) -> Annotation:
    """Phones and words, or else one tier named `only_level`.

    Scores, HMM states, the contexts of triphones, and alternatives after the first are dropped.
    """
    rows = []
    for number, line in enumerate(_lines(text), first_line):
        if line in ("///", "."):
            break
        if row := _TIMED.fullmatch(line):
            rows.append((number, row))
        elif line:
            cause = f"has {line[:40]!r} where a start, an end and a label should be"
            raise InputError(path, cause, number)
    if not rows:
        raise InputError(path, "has no labels", first_line)
    last_end = rows[-1][1][2]
    in_seconds = "." in last_end and float(last_end) < _SHORTEST_HTK_FILE
    scale = 1 if in_seconds else UNITS_A_SECOND
    lowest, fields = [], []
    for number, row in rows:
        levels = [row[3] or SILENCE] if in_seconds else _levels(row[3] or _SILENCE)
        segment = Segment(float(row[1]) / scale, float(row[2]) / scale, levels[0])
        lowest.append(checked(segment, path, number))
        fields.append(levels[:_MAX_LEVELS])
    tiers = [lowest, *(_level(lowest, fields, n) for n in range(1, max(map(len, fields))))]
    tiers = without_states(tiers)
    tiers[0] = without_contexts(tiers[0])
    if len(tiers) == 1:
        return annotation_of({only_level: tiers[0]})
    return annotation_of({"words": _without_pauses(tiers[1], tiers[0]), "phones": tiers[0]})


def timed_labels(text: str, path: Path, *, words: bool) -> list[str] | None:
    """The labels without their times and scores, or None if the text is not a label file.

    Where a file has phones and words side by side, `words` chooses between them. `path` is
    only for messages.
    """
    lines = list(filter(None, _lines(text)))
    if "#" in lines:
        return _esps_labels(lines[lines.index("#") + 1 :])
    for terminator in ("///", "."):  # further alternatives follow, or nothing does
        if terminator in lines:
            lines = lines[: lines.index(terminator)]
    rows = [row for line in lines if (row := _TIMED.fullmatch(line))]
    if 2 * len(rows) <= len(lines) or not _are_times(rows):
        return None
    for line in lines:
        row = _TIMED.fullmatch(line)
        if row is None or float(row[2]) < float(row[1]):
            number = _lines(text).index(line) + 1
            cause = f"has {line[:40]!r} where a start, a later end and a label should be"
            raise InputError(path, cause, number)
    labels = [row[3] or "" for row in rows]
    if "." in rows[-1][2]:  # in seconds, so not HTK's: a label may be a whole sentence
        return labels
    scored = [match for label in labels if (match := _SCORED.fullmatch(label))]
    if len(scored) == len(labels):
        levels = [(match[1], match[2]) for match in scored]
    elif _has_two_levels(labels):
        levels = [(first, "".join(rest)) for first, *rest in map(_FIELDS.findall, labels)]
    else:
        return [_unquoted(label) for label in labels]
    upper = [word for _, word in levels if word]
    return list(map(_unquoted, upper if words and upper else [label for label, _ in levels]))


def _lines(text: str) -> list[str]:
    pointed = _DECIMAL_COMMAS.sub(r"\1.\2.", text) if "," in text else text
    return [line.strip() for line in pointed.split("\n")]


def _quoted(label: str) -> str:
    if label == SILENCE:
        return _SILENCE
    escaped = _NEEDS_ESCAPE.sub(_escape, label)
    return f'"{escaped}"' if _NEEDS_QUOTES.search(label) else escaped


def _escape(found: re.Match[str]) -> str:
    if found[0] in '"\\':
        return "\\" + found[0]
    return "".join(f"\\{byte:03o}" for byte in found[0].encode())


def _unquoted(field: str) -> str:
    if quoted := _QUOTED.fullmatch(field):
        field = quoted[2]
    if "\\" not in field:
        return field
    data = _ESCAPE.sub(lambda m: bytes([int(m[1], 8)]) if m[1].isdigit() else m[1], field.encode())
    try:
        return data.decode()
    except UnicodeDecodeError:  # HTK spells out the bytes of whichever encoding it was given
        return data.decode("latin-1")


def _levels(rest_of_line: str) -> list[str]:
    """The label of each level. A number that follows a label is its score."""
    labels, after_label = [], False
    for field in _FIELDS.findall(rest_of_line):
        after_label = not (after_label and _SCORE.fullmatch(field))
        if after_label:
            labels.append(SILENCE if field == _SILENCE else _unquoted(field))
    return labels


def _level(lowest: Sequence[Segment], fields: Sequence[list[str]], level: int) -> list[Segment]:
    """A label of a higher level lasts until the next one."""
    firsts = [i for i, labels in enumerate(fields) if len(labels) > level]
    return [
        Segment(lowest[first].start, lowest[stop - 1].end, fields[first][level])
        for first, stop in zip(firsts, [*firsts[1:], len(lowest)], strict=True)
    ]


def _without_pauses(words: Sequence[Segment], phones: Sequence[Segment]) -> list[Segment]:
    """HTK counts a pause to the word before it, and gives silence names such as SENT-END."""
    spoken = [phone for phone in reversed(phones) if phone.label not in SILENCE_SYMBOLS]
    trimmed = []
    for word in words:
        end = word.start
        while spoken and spoken[-1].end <= word.end:
            end = max(end, spoken.pop().end)
        if end > word.start:
            trimmed.append(replace(word, end=end))
        if end < word.end:
            trimmed.append(Segment(end, word.end, SILENCE))
    return trimmed


def _are_times(rows: list[re.Match[str]]) -> bool:
    starts, ends = ([float(row[column]) for row in rows] for column in (1, 2))
    if 2 * sum(end < start for start, end in zip(starts, ends, strict=True)) >= len(rows):
        return False
    if "." in rows[-1][2]:
        return len(rows) > 1 or "\t" in rows[0][0] or starts[0] == 0
    in_sequence = len(rows) > 1 and starts[0] == 0 and starts[1:] == ends[:-1]
    return in_sequence or ends[-1] >= _SHORTEST_HTK_FILE or (starts[0] == 0 and ends[0] >= 1000)


def _has_two_levels(labels: list[str]) -> bool:
    """Whether some lines add a word to their phone, and the others hold the phone alone."""
    return {len(_FIELDS.findall(label)) for label in labels} == {1, 2}


def _esps_labels(lines: list[str]) -> list[str] | None:
    rows = [row for line in lines if (row := _ESPS.fullmatch(line))]
    return [row[1] or "" for row in rows] if rows and len(rows) == len(lines) else None
