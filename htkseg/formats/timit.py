"""TIMIT's .phn, .wrd and .txt files: lines of `first-sample end-sample text`."""

import re
from contextlib import suppress
from os import PathLike
from pathlib import Path

from htkseg.core.annotation import SILENCE, Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.fileio.text import read_text
from htkseg.formats.audio import audio_rate, recordings_named
from htkseg.formats.escapes import UNWRITABLE, Escapes
from htkseg.formats.label_format import Result, annotation_of

TIMIT_RATE = 16000
RATE_SUFFIX = ".rate"  # holds any other rate, since the labels themselves cannot

_LABELS = Escapes(rf"^\s|\s\Z|[{UNWRITABLE}]")
_ROW = re.compile(r"(\d{1,15})\s+(\d{1,15})\s+(\S.*)")
_RATE = re.compile(r"[1-9][0-9]{0,8}")


def read_timit(
    path: str | PathLike[str], rate: int | None = None, encoding: str | None = None
) -> tuple[Segment, ...]:
    """Read the segments, in seconds, with their labels as typed.

    Samples count at `rate`, else at the `stated_rate`, else at 16 kHz.
    Gaps and overlaps, which TIMIT's words have, are kept.
    """
    return _segments(read_text(path, encoding).text, Path(path), rate)


def parse_timit_tier(text: str, path: Path) -> Annotation:
    """The one tier of a .phn or .wrd file."""
    tier = "words" if path.suffix.lower() == ".wrd" else "phones"
    return annotation_of({tier: _segments(text, path, None)})


def write_timit(result: Result) -> dict[str, str]:
    """As in TIMIT, silence is `h#` at the ends and `pau` within, and no part of the words."""
    rate, last = result.rate, len(result.phones) - 1

    def line(segment: Segment, silence: str = SILENCE) -> str:
        label = _LABELS.apply(segment.label) or silence
        return f"{round(segment.start * rate)} {round(segment.end * rate)} {label}\n"

    phones = (line(phone, "pau" if 0 < i < last else "h#") for i, phone in enumerate(result.phones))
    files = {".phn": "".join(phones)}
    if result.words:
        files[".wrd"] = "".join(line(word) for word in result.words if word.label != SILENCE)
    if rate != TIMIT_RATE:
        files[RATE_SUFFIX] = f"{rate}\n"
    return files


def parse_timit(text: str, path: str | PathLike[str]) -> list[tuple[int, int, str]]:
    """The rows of decoded text, in samples. `path` is only for messages."""
    rows = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line:
            continue
        row = _ROW.fullmatch(line)
        if row is None:
            cause = f"has {line[:40]!r} where two sample numbers and a label should be"
            raise InputError(path, cause, number)
        start, end = int(row[1]), int(row[2])
        if end < start:
            raise InputError(path, f"has a label that runs backwards: {start} to {end}", number)
        rows.append((start, end, _LABELS.undo(row[3])))
    return rows


def stated_rate(path: Path) -> int | None:
    """The rate in the .rate file beside these labels, else that of the recording beside them."""
    if (note := path.with_suffix(RATE_SUFFIX)).is_file():
        text = read_text(note).text.strip()
        if not _RATE.fullmatch(text):
            raise InputError(note, f"has {text[:40]!r} where a sample rate should be")
        return int(text)
    for recording in recordings_named(path.with_suffix("")):
        with suppress(InputError):  # a broken recording does not spoil its labels
            return audio_rate(recording)
    return None


def _segments(text: str, path: Path, rate: int | None) -> tuple[Segment, ...]:
    rows = parse_timit(text, path)
    if not rows:
        raise InputError(path, "is empty")
    rate = rate or stated_rate(path) or TIMIT_RATE
    return tuple(Segment(start / rate, end / rate, label) for start, end, label in rows)
