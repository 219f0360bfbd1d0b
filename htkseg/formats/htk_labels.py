"""The labels of timed label files: HTK's, and the like from Audacity, WaveSurfer and ESPS."""

import re
from pathlib import Path

from htkseg.core.errors import InputError

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_TIMED = re.compile(r"(\d+(?:\.\d*)?)\s+(\d+(?:\.\d*)?)(?:\s+(.*))?")
# A label, its score, and the word that starts with it: what HVite writes with -m.
_SCORED = re.compile(rf"(\S+)\s+{_NUMBER}(?:\s+(\S+)(?:\s+{_NUMBER})?)?")
_ESPS = re.compile(r"\d+\.\d*\s+-?\d+(?:\s+(.*))?")
_SHORTEST_HTK_FILE = 100_000  # 10 ms in HTK's units; smaller numbers were probably spoken


def timed_labels(text: str, path: Path, *, words: bool) -> list[str] | None:
    """The labels without their times and scores, or None if the text is not a label file.

    Where a file has phones and words side by side, `words` chooses between them. `path` is
    only for messages.
    """
    lines = [line.strip() for line in text.split("\n") if line.strip()]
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
            number = [other.strip() for other in text.split("\n")].index(line) + 1
            cause = f"has {line[:40]!r} where a start, a later end and a label should be"
            raise InputError(path, cause, number)
    labels = [row[3] or "" for row in rows]
    if "." in rows[-1][2]:  # in seconds, so not HTK's: a label may be a whole sentence
        return labels
    scored = [match for label in labels if (match := _SCORED.fullmatch(label))]
    if len(scored) == len(labels):
        levels = [(match[1], match[2]) for match in scored]
    elif _has_two_levels(labels):
        levels = [(label.split()[0], "".join(label.split()[1:])) for label in labels]
    else:
        return labels
    upper = [word for _, word in levels if word]
    return upper if words and upper else [label for label, _ in levels]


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
    return {len(label.split()) for label in labels} == {1, 2}


def _esps_labels(lines: list[str]) -> list[str] | None:
    rows = [row for line in lines if (row := _ESPS.fullmatch(line))]
    return [row[1] or "" for row in rows] if rows and len(rows) == len(lines) else None
