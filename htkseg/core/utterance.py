"""A recording with its transcript, and what became of it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from htkseg.core.audio import Audio
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Turn as Turn

Status = Literal["ok", "suspect", "failed"]


@dataclass(frozen=True)
class Part:
    """A stretch of the recording `file`, in seconds, and the `tier` of its speaker, if any."""

    file: str
    start: float
    end: float
    tier: str | None = None


@dataclass(frozen=True)
class Utterance:
    """A recording, or a part of one, with its transcript and speaker.

    `name` is the audio's path within its corpus, with forward slashes: `a/b.wav`.

    One that is only a `part` of its recording has a name of its own, and times from its start.
    `text` keeps the transcript's lines. If several speakers share it, `turns` divide it.
    """

    name: str
    audio: Path
    speaker: str
    text: str
    transcript: Path | None = None
    encoding: str | None = None
    channel: int | None = None
    part: Part | None = None
    # The whole recording, for one that is in memory. `audio` then only names it.
    in_memory: Audio | None = field(default=None, repr=False, kw_only=True)
    turns: tuple[Turn, ...] = ()
    track: int | None = None  # of a video with several sound tracks

    @property
    def file(self) -> str:
        """The name of the whole recording."""
        return self.part.file if self.part else self.name


@dataclass(frozen=True)
class Outcome:
    """What became of one recording: a row of report.tsv.

    Attributes
    ----------
    file : str
        The recording's path in the corpus.
    status : {"ok", "suspect", "failed"}
        A suspect recording has a result, which you should look at.
    reason : str
        Why it failed or is suspect, and anything else worth knowing.
    segmentation : Segmentation or None
        The result, if it was not written to a folder.
    skipped : int
        How many words of the transcript were not found in the sound.

    Examples
    --------
    >>> (outcome,) = htkseg.align_corpus("talk.wav", model=model).outcomes
    >>> outcome.file, outcome.segmentation.words[1].label
    ('talk.wav', 'Three')
    """

    file: str
    status: Status
    reason: str = ""
    segmentation: Segmentation | None = None
    skipped: int = 0  # how many words of its transcript were left out
