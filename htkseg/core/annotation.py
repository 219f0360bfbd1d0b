"""Labelled time, as label files hold it: tiers of intervals or of points."""

from dataclasses import dataclass

SILENCE = ""
SILENCE_SYMBOLS = frozenset({SILENCE, "sil", "sp", "h#", "pau"})


@dataclass(frozen=True, slots=True)
class Segment:
    """A labelled interval, in seconds. Silence has the empty label.

    `confidence`, from 0 to 1, is that of the boundary at `start`, where one is known.
    `score` is how well a phone or word matches the sound: 0 at best, and negative when worse.
    """

    start: float
    end: float
    label: str
    confidence: float | None = None
    score: float | None = None

    @property
    def duration(self) -> float:
        return self.end - self.start


@dataclass(frozen=True, slots=True)
class Point:
    time: float
    label: str


@dataclass(frozen=True)
class IntervalTier:
    name: str
    segments: tuple[Segment, ...]


@dataclass(frozen=True)
class PointTier:
    name: str
    points: tuple[Point, ...]


Tier = IntervalTier | PointTier


@dataclass(frozen=True)
class Annotation:
    """The tiers of one recording, in order. Their names may repeat."""

    start: float
    end: float
    tiers: tuple[Tier, ...]
