"""NIST's segment time marks (STM), as sclite reads them and TED-LIUM has them."""

import re
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.formats.transcripts.cues import Cue, tidy

_TIME = r"\d{1,6}(?:\.\d{1,20})?"
_ROW = re.compile(
    rf"(?P<file>\S+)\s+(?P<channel>\S+)\s+(?P<speaker>\S+)\s+(?P<start>{_TIME})\s+(?P<end>{_TIME})"
    r"(?:\s+<(?!sil>|unk>)[^\s<>]*>)?(?P<text>\s.*|)"
)
_CHANNEL = re.compile(r"[A-D]|\d\d?")
_NOT_SPEECH = re.compile(r"ignore_time_segment_in_scoring|inter_segment_gap", re.IGNORECASE)
_ALTERNATIVES = re.compile(r"\{ ([^{}/]*)/[^{}]*\}")
_VARIANT_NUMBER = re.compile(r"(?<=\w)\(\d\)")


def is_stm(text: str) -> bool:
    """Whether the first rows have one file, a channel, a speaker and two times with decimals."""
    rows = [_ROW.fullmatch(line) for _, line in _lines(text[: 1 << 14])[:3]]
    files = [row["file"] for row in rows if row and _is_unmistakable(row)]
    return len(files) == len(rows) > 1 and files[0] == files[1]


def parse_stm(text: str, path: Path) -> dict[str, list[Cue]]:
    """Return the cues of each recording that the file names. Of alternatives, the first counts."""
    recordings: dict[str, list[Cue]] = {}
    for number, line in _lines(text):
        if (row := _ROW.fullmatch(line)) is None:
            wanted = "a file, a channel, a speaker, a start and an end"
            raise InputError(path, f"has {line[:40]!r} where {wanted} should be", number)
        cues = recordings.setdefault(row["file"], [])
        words = tidy(_VARIANT_NUMBER.sub("", _ALTERNATIVES.sub(_first, row["text"])))
        if words and not (_NOT_SPEECH.fullmatch(words) or _NOT_SPEECH.fullmatch(row["speaker"])):
            cues.append(
                Cue(float(row["start"]), float(row["end"]), words, composed(row["speaker"]))
            )
    return recordings


def _is_unmistakable(row: re.Match[str]) -> bool:
    """ELAN's tables may have a tier, a participant and three times."""
    has_decimals = "." in row["start"] and "." in row["end"]
    return has_decimals and bool(_CHANNEL.fullmatch(row["channel"])) and "." not in row["speaker"]


def _first(alternatives: re.Match[str]) -> str:
    return "" if alternatives[1].strip() == "@" else alternatives[1]  # NIST's mark for no word


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    return [(number, line) for number, line in lines if line and not line.startswith(";;")]
