"""The value that every stage takes and returns.

To save or draw itself it hands a `Result` to the formats, which it imports only then. They never
import this module, and import-linter holds both facts.
"""

import math
import textwrap
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from htkseg.core.annotation import (
    SILENCE,
    Annotation,
    IntervalTier,
    Point,
    PointTier,
    Segment,
    Tier,
)
from htkseg.core.arrays import Floats
from htkseg.core.errors import HtksegError
from htkseg.core.result import NO_ORIGIN, Origin, Result, SpeakerTiers
from htkseg.core.rows import rows_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONFIDENCE_REACH = 0.02  # a confidence is the probability of being within this many seconds

_SECONDS_IN_A_NOTEBOOK = 8
_SLIVER = 1e-6  # seconds; a crop that takes less of a phone was meant to end at its boundary


class WordSpan(NamedTuple):
    """A word that covers the phones `first` to `stop - 1`."""

    label: str
    first: int
    stop: int


class Move(NamedTuple):
    """`rule` moved `times[boundary]` by this many `seconds`."""

    boundary: int
    rule: str
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """A recording cut into phones and words, without gaps.

    `Model.align` and `read_segmentation` return one. In a notebook it shows as a picture.

    Parameters
    ----------
    labels : tuple of str
        The phones in order. Silence is the empty string.
    times : numpy.ndarray
        The boundaries, in seconds. Phone ``i`` lasts from ``times[i]`` to ``times[i + 1]``.
    confidence : numpy.ndarray
        For each boundary, the probability that it is within 20 ms of the truth, or NaN.
    word_spans : tuple of (str, int, int)
        Each word, its first phone, and the phone after its last. So words follow whenever a
        boundary moves.
    marks : tuple
        The cut points that rules set inside phones, each with a `time` and a `label`.
    moves : tuple of (int, str, float)
        What rules did: a boundary, the rule's name, and the seconds by which it moved.
    skipped : tuple of (int, str)
        Each word of the transcript that was not spoken, with the boundary where it was due.
    fit : float
        How much likelier a frame is as its phone than as garbage, in mean log likelihood.
    scores : numpy.ndarray, optional
        How well each phone matches the sound: the mean log likelihood ratio of its frames
        against a free phone loop. It is 0 at best, and NaN where unknown.
    syllable_spans : tuple of (str, int, int)
        The syllables, in the form of `word_spans`.
    origin : optional
        The recording and transcript that it was made from. htkseg sets this.

    Examples
    --------
    >>> segmentation = htkseg.read_segmentation("aligned/alto/alto_01.TextGrid")
    >>> [word.label for word in segmentation.words if word.label]
    ['Three', 'thin', 'goats', 'chewed', 'hay']
    >>> segmentation.save("alto_01.srt")
    """

    labels: tuple[str, ...]
    times: Floats
    confidence: Floats
    word_spans: tuple[WordSpan, ...] = ()
    marks: tuple[Point, ...] = ()
    moves: tuple[Move, ...] = ()
    skipped: tuple[tuple[int, str], ...] = ()
    fit: float = math.nan
    scores: Floats | None = None
    syllable_spans: tuple[WordSpan, ...] = ()
    origin: Origin = NO_ORIGIN

    def __repr__(self) -> str:
        speakers = self.by_speaker()
        words = [word.label for each in speakers for word in each.words if word.label]
        phones = [phone.label for each in speakers for phone in each.phones if phone.label]
        name = f" of {self.origin.file}" if self.origin.file else ""
        counts = f"{len(speakers)} speakers, " * (len(speakers) > 1) + f"{len(words)} words"
        said = textwrap.shorten(" ".join((words or phones)[:60]), 50, placeholder=" ...")
        span = f"{self.start:.2f} to {self.end:.2f} s"
        return f"<Segmentation{name}, {span}, {counts}, {len(phones)} phones: {said!r}>"

    @property
    def start(self) -> float:
        """The first boundary, in seconds. It is 0 unless the segmentation was cropped."""
        return float(self.times[0])

    @property
    def end(self) -> float:
        """The last boundary, in seconds."""
        return float(self.times[-1])

    @property
    def duration(self) -> float:
        """The length in seconds."""
        return self.end - self.start

    @property
    def phones(self) -> tuple[Segment, ...]:
        """Every phone and silence in order, each as a `Segment`."""
        spans = [WordSpan(label, i, i + 1) for i, label in enumerate(self.labels)]
        return self._segments(spans)

    @property
    def words(self) -> tuple[Segment, ...]:
        """Every word and the silences between, in order. Empty if no words are known."""
        return self._segments(self._with_silences(self.word_spans))

    @property
    def syllables(self) -> tuple[Segment, ...]:
        """Every syllable and the silences between, in order. Empty if none are known."""
        return self._segments(self._with_silences(self.syllable_spans))

    @property
    def phone_scores(self) -> Floats:
        """`scores` as an array, even where none is known."""
        return np.full(len(self.labels), np.nan) if self.scores is None else self.scores

    def moved_to(self, times: Floats) -> "Segmentation":
        """Return the same labels with other boundaries, as a refiner does.

        Parameters
        ----------
        times : array_like
            A new time for each of `times`. Marks that leave their phones are dropped.

        Examples
        --------
        >>> times = segmentation.times.copy()
        >>> times[1:-1] += 0.005
        >>> round(segmentation.moved_to(times).words[1].start - segmentation.words[1].start, 3)
        0.005
        """
        times = np.asarray(times, np.float64)
        if times.shape != self.times.shape:
            raise HtksegError(f"There are {len(self.times)} boundaries, but {times.size} times.")
        phones = np.searchsorted(self.times, [mark.time for mark in self.marks]) - 1
        placed = zip(self.marks, phones, strict=True)
        marks = tuple(mark for mark, i in placed if times[i] < mark.time < times[i + 1])
        return replace(self, times=times, marks=marks)

    def crop(
        self, start: float | None = None, end: float | None = None, *, from_zero: bool = False
    ) -> "Segmentation":
        """Return a stretch. Phones and words that reach over its ends are cut short.

        Parameters
        ----------
        start, end : float, optional
            The stretch in seconds. By default it runs from the start, or to the end.
        from_zero : bool
            Count time from `start`, to go with audio that was cut at the same place.

        Examples
        --------
        >>> word = segmentation.words[1]
        >>> [phone.label for phone in segmentation.crop(word.start, word.end).phones]
        ['TH', 'R', 'IY']
        """
        left = self.start if start is None else max(start, self.start)
        right = self.end if end is None else min(end, self.end)
        if not right - left > 2 * _SLIVER:
            span = f"{self.start:g} to {self.end:g} s"
            raise HtksegError(f"Nothing lies from {start} to {end} s in a segmentation of {span}.")
        first, stop = np.searchsorted(self.times[1:-1], [left + _SLIVER, right - _SLIVER]).tolist()
        stop, shift = stop + 1, left if from_zero else 0.0
        edges = self.times[first : stop + 1]
        times = np.array([left, *edges[1:-1], right])

        def spans(whole: tuple[WordSpan, ...]) -> tuple[WordSpan, ...]:
            inside = (span for span in whole if span.first < stop and span.stop > first)
            return tuple(
                WordSpan(s.label, max(s.first - first, 0), min(s.stop, stop) - first)
                for s in inside
            )

        return Segmentation(
            self.labels[first:stop],
            times - shift,
            np.where(abs(times - edges) <= _SLIVER, self.confidence[first : stop + 1], np.nan),
            spans(self.word_spans),
            tuple(Point(m.time - shift, m.label) for m in self.marks if left < m.time < right),
            skipped=tuple((i - first, word) for i, word in self.skipped if first <= i <= stop),
            scores=None if self.scores is None else self.scores[first:stop],
            syllable_spans=spans(self.syllable_spans),
            # Subtitles of the whole transcript would show words that were cropped away.
            origin=replace(
                self.origin, offset=self.origin.offset + shift, transcript=None, texts={}
            ),
        )

    def rows(self, tier: Literal["phones", "words"] = "phones") -> list[dict[str, Any]]:
        """Return a row for each phone or word, ready for ``pandas.DataFrame``.

        Parameters
        ----------
        tier : {"phones", "words"}
            The columns are those of ``--format table``. Silences have no rows.

        Examples
        --------
        >>> row = segmentation.rows()[0]
        >>> row["word"], row["phone"], row["previous_phone"]
        ('Three', 'TH', '<sil>')
        """
        if tier not in ("phones", "words"):
            raise HtksegError(f"The tier must be phones or words, not '{tier}'.")
        phones, words = rows_of(self.origin.file, self.by_speaker())
        return [row._asdict() for row in (phones if tier == "phones" else words)]

    def save(
        self, path: str | PathLike[str], format: str | None = None, *, overwrite: bool = False
    ) -> None:
        """Write one file of labels, subtitles or a picture.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the format: .TextGrid, .eaf, .tsv, .csv, .json, .lab, .mlf, .ctm,
            .phn, .wrd, .srt, .vtt, .png, .svg or .pdf. A .tsv or .ctm file holds the phones,
            unless its name ends like ``a.words.tsv``.
        format : str, optional
            A name that ``--format`` takes, for a file with another suffix.
        overwrite : bool
            Replace a file that holds something else.

        Examples
        --------
        >>> segmentation.save("first.eaf")
        >>> segmentation.save("first.words.tsv")
        """
        from htkseg.formats.one_result import save_result

        save_result(self.to_result(), Path(path), format, overwrite)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the tiers under the spectrogram, or alone if the recording is not known.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made. The axes are returned.

        Examples
        --------
        >>> axes = segmentation.crop(0.2, 1.2).plot()
        >>> axes.get_xlabel()
        'Time (s)'
        """
        from htkseg.formats.picture import plot_result

        return plot_result(self.to_result(), ax)

    def _repr_png_(self) -> bytes:
        from htkseg.formats.picture import format_picture

        shown = self.crop(end=self.start + _SECONDS_IN_A_NOTEBOOK)
        rest = f"The start of {self.duration:.1f} s. Use crop(start, end) to see more."
        return format_picture(shown.to_result(), "png", rest * (shown.end < self.end))

    def by_speaker(self) -> tuple[SpeakerTiers, ...]:
        """Return the `speaker`, `phones`, `words` and `syllables` of each speaker."""
        return (SpeakerTiers(self.origin.speaker, self.phones, self.words, self.syllables),)

    def to_result(self) -> Result:
        """Return all that the writers of formats need."""
        return Result(
            self.origin.file,
            self.phones,
            self.words,
            speakers=self.by_speaker(),
            annotation=self.to_annotation(),
            origin=self.origin,
        )

    def to_annotation(self) -> Annotation:
        """Return the tiers `words`, `phones`, `syllables`, `cuts` and `skipped` that it has."""
        tiers: list[Tier] = [IntervalTier("words", self.words)] if self.word_spans else []
        tiers.append(IntervalTier("phones", self.phones))
        # new-fave and scripts written for other aligners take the second tier for the phones.
        if self.syllable_spans:
            tiers.append(IntervalTier("syllables", self.syllables))
        if self.marks:
            tiers.append(PointTier("cuts", self.marks))
        if self.skipped:
            # A point tier has one point at a time, so words skipped together share it.
            runs = groupby(self.skipped, itemgetter(0))
            points = (Point(float(self.times[i]), " ".join(w for _, w in run)) for i, run in runs)
            tiers.append(PointTier("skipped", tuple(points)))
        return Annotation(self.start, self.end, tuple(tiers))

    def _with_silences(self, labelled: tuple[WordSpan, ...]) -> list[WordSpan]:
        spans, covered = [], 0
        for span in labelled:
            if span.first > covered:
                spans.append(WordSpan(SILENCE, covered, span.first))
            spans.append(span)
            covered = span.stop
        if spans and covered < len(self.labels):
            spans.append(WordSpan(SILENCE, covered, len(self.labels)))
        return spans

    def _segments(self, spans: list[WordSpan]) -> tuple[Segment, ...]:
        times, scores = self.times.tolist(), self.phone_scores.tolist()
        confidence = [None if math.isnan(value) else value for value in self.confidence.tolist()]

        def score(first: int, stop: int) -> float | None:
            """The mean over the phones that have a score, each weighted by its duration."""
            total = seconds = 0.0
            for i in range(first, stop):
                if not math.isnan(scores[i]):
                    total += scores[i] * (times[i + 1] - times[i])
                    seconds += times[i + 1] - times[i]
            return total / seconds if seconds else None

        return tuple(
            Segment(times[first], times[stop], label, confidence[first], score(first, stop))
            for label, first, stop in spans
        )
