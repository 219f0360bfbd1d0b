"""A recording with its transcript, and what became of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from htkseg.core.segmentation import Segmentation

Status = Literal["ok", "suspect", "failed"]


@dataclass(frozen=True)
class Utterance:
    """`name` is the audio's path within its corpus, with forward slashes: `a/b.wav`."""

    name: str
    audio: Path
    speaker: str
    text: str
    transcript: Path | None = None
    encoding: str | None = None
    channel: int | None = None


@dataclass(frozen=True)
class Outcome:
    """What became of one recording: a row of report.tsv, and its boundaries unless it failed."""

    file: str
    status: Status
    reason: str = ""
    segmentation: Segmentation | None = None
