"""TIMIT's .phn, .wrd and .txt files: lines of `first-sample end-sample text`."""

import re
from contextlib import suppress
from os import PathLike
from pathlib import Path

from htkseg.core.annotation import Segment
from htkseg.core.errors import InputError
from htkseg.formats.audio import AUDIO_SUFFIXES, audio_rate
from htkseg.formats.text import read_text

TIMIT_RATE = 16000

_ROW = re.compile(r"\s*(\d+)\s+(\d+)\s+(\S.*?)\s*")
_LIKELIEST_SUFFIXES_FIRST = (".wav", *sorted(AUDIO_SUFFIXES - {".wav"}))


def read_timit(
    path: str | PathLike[str], rate: int | None = None, encoding: str | None = None
) -> tuple[Segment, ...]:
    """Read the segments, in seconds, with their labels as typed.

    Samples count at `rate`, else at that of the recording beside the file, else at 16 kHz.
    Gaps and overlaps, which TIMIT's words have, are kept.
    """
    rows = parse_timit(read_text(path, encoding).text, path)
    if not rows:
        raise InputError(path, "is empty")
    rate = rate or _rate_beside(Path(path))
    return tuple(Segment(start / rate, end / rate, label) for start, end, label in rows)


def parse_timit(text: str, path: str | PathLike[str]) -> list[tuple[int, int, str]]:
    """The rows of decoded text, in samples. `path` is only for messages."""
    rows = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        row = _ROW.fullmatch(line)
        if row is None:
            cause = f"has {line.strip()[:40]!r} where two sample numbers and a label should be"
            raise InputError(path, cause, number)
        start, end = int(row[1]), int(row[2])
        if end < start:
            raise InputError(path, f"has a label that runs backwards: {start} to {end}", number)
        rows.append((start, end, row[3]))
    return rows


def _rate_beside(path: Path) -> int:
    for suffix in _LIKELIEST_SUFFIXES_FIRST:
        for recording in (path.with_suffix(suffix), path.with_suffix(suffix.upper())):
            if recording.is_file():
                with suppress(InputError):  # a broken recording does not spoil its labels
                    return audio_rate(recording)
    return TIMIT_RATE
