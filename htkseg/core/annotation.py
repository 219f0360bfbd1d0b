"""Labelled time, as label files hold it: tiers of intervals or of points."""

from dataclasses import dataclass

SILENCE = ""
SILENCE_SYMBOLS = frozenset({SILENCE, "sil", "sp", "h#", "pau"})


@dataclass(frozen=True, slots=True)
class Segment:
    """A labelled interval: a phone, a syllable or a word.

    Attributes
    ----------
    start, end : float
        Its boundaries, in seconds.
    label : str
        Silence has the empty label.
    confidence : float or None
        The probability that the boundary at `start` is within 20 ms of the truth.
    score : float or None
        How well the sound matches the label. It is 0 at best, and more negative when worse.

    Examples
    --------
    >>> htkseg.Segment(0.25, 0.75, "a").duration
    0.5
    """

    start: float
    end: float
    label: str
    confidence: float | None = None
    score: float | None = None

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.end - self.start


@dataclass(frozen=True, slots=True)
class Point:
    """A labelled instant, in seconds."""

    time: float
    label: str


@dataclass(frozen=True)
class IntervalTier:
    """A named row of labelled intervals, in order of time."""

    name: str
    segments: tuple[Segment, ...]


@dataclass(frozen=True)
class PointTier:
    """A named row of labelled instants, in order of time."""

    name: str
    points: tuple[Point, ...]


Tier = IntervalTier | PointTier


@dataclass(frozen=True)
class Annotation:
    """The tiers of one recording, in order. Their names may repeat."""

    start: float
    end: float
    tiers: tuple[Tier, ...]
