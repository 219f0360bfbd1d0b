"""Putting the segmentations of a recording's parts on its clock, and cutting them out again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

import numpy as np

from htkseg.core.annotation import SILENCE, Annotation, IntervalTier, Point, Segment, Tier
from htkseg.core.arrays import Floats
from htkseg.core.hmm import GARBAGE
from htkseg.core.result import SpeakerTiers
from htkseg.core.segmentation import Move, Segmentation, WordSpan

_SAME_TIME = 1e-3  # parts are cut at whole samples, so their edges miss by less than this
_A_SAMPLE = 1 / 4000  # seconds, at the lowest rate that a recipe may have


@dataclass(frozen=True, eq=False, repr=False)
class Conversation(Segmentation):
    """Several `speakers`, each with a segmentation of the whole recording.

    Its own fields put them all on one timeline, where labels that `overlap` are joined by a plus.
    """

    speakers: Mapping[str, Segmentation] = field(default_factory=dict)
    overlap: bool = False

    def crop(
        self, start: float | None = None, end: float | None = None, *, from_zero: bool = False
    ) -> Segmentation:
        own = {name: s.crop(start, end, from_zero=from_zero) for name, s in self.speakers.items()}
        return replace(together(own), origin=super().crop(start, end, from_zero=from_zero).origin)

    def by_speaker(self) -> tuple[SpeakerTiers, ...]:
        speakers = self.speakers.items()
        return tuple(own.by_speaker()[0]._replace(speaker=name) for name, own in speakers)

    def to_annotation(self) -> Annotation:
        """Every speaker's words and phones come first, since new-fave pairs tiers by position."""
        own: list[tuple[str, Tier]] = []
        for speaker, each in self.speakers.items():
            if self.word_spans and not each.word_spans:  # none of this speaker's were aligned
                own.append((speaker, IntervalTier("words", (Segment(self.start, self.end, ""),))))
            own += [(speaker, tier) for tier in each.to_annotation().tiers]
        own.sort(key=lambda pair: pair[1].name not in ("words", "phones"))
        tiers = (replace(tier, name=f"{speaker} - {tier.name}") for speaker, tier in own)
        return Annotation(self.start, self.end, tuple(tiers))


def joined(pieces: Sequence[tuple[float, Segmentation]], duration: float) -> Segmentation:
    """One speaker's pieces, each with its start. Gaps become silence, and silences merge."""
    labels: list[str] = []
    times, confidence = [0.0], [np.nan]
    scores: list[float] = []
    spans: list[WordSpan] = []
    syllables: list[WordSpan] = []
    marks: list[Point] = []
    moves: list[Move] = []
    skipped: list[tuple[int, str]] = []

    def extend(label: str, end: float, certainty: float = np.nan, score: float = np.nan) -> int:
        """Returns the boundary at which the label starts."""
        if end <= times[-1]:  # an earlier piece reaches over it
            return len(labels)
        if label == SILENCE and labels[-1:] == [SILENCE]:
            times[-1], confidence[-1] = end, certainty
        else:
            labels.append(label)
            times.append(end)
            confidence.append(certainty)
            scores.append(score)
        return len(labels) - 1

    for start, piece in sorted(pieces, key=itemgetter(0)):
        if start > times[-1] + _SAME_TIME:
            extend(SILENCE, start)
        confidence[-1] = np.fmin(confidence[-1], piece.confidence[0])
        ends = (piece.times[1:] + start).tolist()
        ratings = piece.confidence[1:].tolist(), piece.phone_scores.tolist()
        place = [*map(extend, piece.labels, ends, *ratings), len(labels)]
        spans += _renumbered(piece.word_spans, place)
        syllables += _renumbered(piece.syllable_spans, place)
        marks += [Point(mark.time + start, mark.label) for mark in piece.marks]
        moves += [move._replace(boundary=place[move.boundary]) for move in piece.moves]
        skipped += [(place[boundary], word) for boundary, word in piece.skipped]
    if not labels or duration > times[-1] + _SAME_TIME:
        extend(SILENCE, duration)
    elif duration > times[-2]:
        times[-1] = duration
    return Segmentation(
        tuple(labels),
        np.array(times),
        np.array(confidence),
        word_spans=tuple(spans),
        marks=tuple(marks),
        moves=tuple(moves),
        skipped=tuple(skipped),
        fit=_mean_fit(piece for _, piece in pieces),
        scores=_unless_unknown(np.array(scores)),
        syllable_spans=tuple(syllables),
    )


def together(speakers: Mapping[str, Segmentation]) -> Segmentation:
    """The result for a recording, from each speaker's segmentation of all of it."""
    voices = list(speakers.values())
    if len(voices) == 1:
        return voices[0]
    every = np.unique(np.concatenate([voice.times for voice in voices]))
    # Turns that touch may miss by a rounding, which must not count as two speaking at once.
    distinct = np.diff(every, prepend=-np.inf) > _A_SAMPLE
    distinct[-1] |= distinct.sum() == 1
    times, places = every[distinct], np.cumsum(distinct) - 1
    times[-1] = every[-1]
    labels_at: list[list[str]] = [[] for _ in times[1:]]
    confidence = np.full(len(times), np.nan)
    scores = np.full(len(labels_at), np.nan)
    spans: list[WordSpan] = []
    syllables: list[WordSpan] = []
    moves: list[Move] = []
    skipped: list[tuple[int, str]] = []
    for voice in voices:
        place = places[np.searchsorted(every, voice.times)].tolist()
        confidence[place] = np.fmin(confidence[place], voice.confidence)
        for label, first, stop in zip(voice.labels, place, place[1:], strict=False):
            for labels in labels_at[first:stop] if label != SILENCE else ():
                labels.append(label)
        spoken = np.where(np.array(voice.labels) == SILENCE, np.nan, voice.phone_scores)
        own = slice(place[0], place[-1])
        scores[own] = np.fmin(scores[own], np.repeat(spoken, np.diff(place)))
        spans += _renumbered(voice.word_spans, place)
        syllables += _renumbered(voice.syllable_spans, place)
        moves += [move._replace(boundary=place[move.boundary]) for move in voice.moves]
        skipped += [(place[boundary], word) for boundary, word in voice.skipped]
    marks = (mark for voice in voices for mark in voice.marks)
    return Conversation(
        tuple("+".join(labels) for labels in labels_at),
        times,
        confidence,
        word_spans=_without_overlap(spans),
        marks=tuple(sorted(marks, key=lambda mark: mark.time)),
        moves=tuple(moves),
        skipped=tuple(sorted(skipped, key=itemgetter(0))),
        fit=_mean_fit(voices),
        scores=_unless_unknown(scores),
        syllable_spans=_without_overlap(syllables),
        speakers=speakers,
        overlap=any(len(labels) > 1 for labels in labels_at),
    )


def cut(whole: Segmentation, start: float, duration: float) -> Segmentation:
    """The phones and words of a stretch, timed from its start."""
    inner = whole.times[1:-1]
    first = int(np.searchsorted(inner, start + _SAME_TIME))
    stop = max(int(np.searchsorted(inner, start + duration - _SAME_TIME)), first) + 1
    times = whole.times[first : stop + 1] - start
    times[[0, -1]] = 0.0, duration
    spans = tuple(
        WordSpan(span.label, max(span.first, first) - first, min(span.stop, stop) - first)
        for span in whole.word_spans
        if span.first < stop and span.stop > first
    )
    return Segmentation(whole.labels[first:stop], times, whole.confidence[first : stop + 1], spans)


def _renumbered(spans: Iterable[WordSpan], place: Sequence[int]) -> list[WordSpan]:
    """Move each span from its boundaries `i` to `place[i]`, and drop those that vanish."""
    moved = (WordSpan(span.label, place[span.first], place[span.stop]) for span in spans)
    return [span for span in moved if span.first < span.stop]


def _unless_unknown(scores: Floats) -> Floats | None:
    return None if np.isnan(scores).all() else scores


def _mean_fit(segmentations: Iterable[Segmentation]) -> float:
    """Return the mean fit, each weighted by the duration of its phones."""
    total = weight = 0.0
    for each in segmentations:
        if not np.isnan(each.fit):
            seconds = np.diff(each.times)[~np.isin(each.labels, (SILENCE, GARBAGE))].sum()
            total, weight = total + seconds * each.fit, weight + seconds
    return float(total / weight) if weight else np.nan


def _without_overlap(spans: Iterable[WordSpan]) -> tuple[WordSpan, ...]:
    kept: list[WordSpan] = []
    for span in sorted(spans, key=lambda span: span.first):
        if kept and span.first < (last := kept[-1]).stop:
            kept[-1] = WordSpan(f"{last.label}+{span.label}", last.first, max(last.stop, span.stop))
        else:
            kept.append(span)
    return tuple(kept)
