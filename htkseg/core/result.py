"""One recording's labels as the writers of formats take them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from htkseg.core.annotation import SILENCE_SYMBOLS, Annotation, Segment
from htkseg.core.audio import Audio


@dataclass(frozen=True, eq=False)
class Origin:
    """What a segmentation was made from, so that it can be drawn, subtitled and named."""

    file: str = ""  # the recording's path in its corpus
    audio: Path | Audio | None = None
    channel: int | None = None
    track: int | None = None
    offset: float = 0.0  # the time in the audio that the segmentation calls 0
    speaker: str = ""  # where there is only one
    transcript: Path | None = None
    texts: Mapping[str, str] = field(default_factory=dict)  # what each speaker says, as written


NO_ORIGIN = Origin()


class SpeakerTiers(NamedTuple):
    """One speaker's labels, silences included. `words` and `syllables` are empty if unknown."""

    speaker: str
    phones: Sequence[Segment]
    words: Sequence[Segment] = ()
    syllables: Sequence[Segment] = ()


class Result(NamedTuple):
    """One recording to write. `file` is its path in the corpus, and `rate` that file's own.

    `phones` and `words` put all speakers on one timeline, for the formats that can hold only
    one. The others take `speakers` or `annotation`. `folder` is where the file will lie.
    """

    file: str
    phones: Sequence[Segment]
    words: Sequence[Segment]
    rate: int = 16000
    speakers: Sequence[SpeakerTiers] = ()
    annotation: Annotation = Annotation(0.0, 0.0, ())
    origin: Origin = NO_ORIGIN
    folder: Path = Path()

    @property
    def key(self) -> str:
        return key_of(self.file)

    @property
    def overlaps(self) -> bool:
        """Whether two speakers ever speak at once."""
        phones = (phone for speaker in self.speakers for phone in speaker.phones)
        spoken = sorted((p.start, p.end) for p in phones if p.label not in SILENCE_SYMBOLS)
        return len(self.speakers) > 1 and any(b[0] < a[1] for a, b in pairwise(spoken))

    @property
    def tiers(self) -> dict[str, Sequence[Segment]]:
        return ({"words": self.words} if self.words else {}) | {"phones": self.phones}


def key_of(file: str) -> str:
    """Return the name by which labels pair with a recording: `a/b` for `a/b.wav`."""
    return file.removesuffix(PurePosixPath(file).suffix)
