"""A recording's tiers as the page's scripts want them."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from htkseg.core.annotation import Annotation, IntervalTier, Tier
from htkseg.formats.registry import TEXTGRID
from htkseg.formats.textgrid import format_textgrid, parse_textgrid
from htkseg.pipeline.review.ranking import Rating
from htkseg.prepare.labelling import Labelling, Voice

_SAME_TIME = 1e-4  # seconds


def grid_of(labelling: Labelling, ratings: Sequence[Rating]) -> dict[str, Any]:
    """Every tier, and the boundaries that can be moved.

    A tier's `voice` numbers its speaker, and is None for the user's other tiers. A boundary's
    `edges` are the (tier, interval) pairs that start at it, and so move together.
    """
    tiers, start, end = _tiers(labelling)
    owners = [_voice_of(tier, labelling.voices) for tier in tiers]
    # Through the writer, which fills the gaps, so that the page saves what htkseg would.
    whole = parse_textgrid(format_textgrid(Annotation(start, end, tiers)), labelling.source.path)
    boundaries = []
    for number, voice in enumerate(labelling.voices):
        own = {i: tier for i, tier in enumerate(whole.tiers) if owners[i] == number}
        spoken = [r for r in ratings if r.speaker == voice.speaker] or [
            r for r in ratings if not r.speaker or len(labelling.voices) == 1
        ]
        boundaries += _boundaries(own, number, sorted(spoken))
    return {
        "start": whole.start,
        "end": whole.end,
        "tiers": [_tier(tier, owner) for tier, owner in zip(whole.tiers, owners, strict=True)],
        "boundaries": sorted(boundaries, key=lambda boundary: boundary["time"]),
    }


def _tiers(labelling: Labelling) -> tuple[tuple[Tier, ...], float, float]:
    if labelling.source.format is TEXTGRID:
        annotation = labelling.source.read()  # in its own order, and to its own end
        return annotation.tiers, annotation.start, annotation.end
    own = (tier for voice in labelling.voices for tier in (*voice.words, voice.phones))
    return (*own, *labelling.others), 0.0, labelling.end


def _voice_of(tier: Tier, voices: Sequence[Voice]) -> int | None:
    def is_tier(own: IntervalTier) -> bool:
        # By its first interval, as the last may have been stretched to the end of the audio.
        first = [(s.start, s.label) for s in own.segments[:1]]
        return (
            isinstance(tier, IntervalTier)
            and (tier.name, len(tier.segments)) == (own.name, len(own.segments))
            and [(s.start, s.label) for s in tier.segments[:1]] == first
        )

    owners = (
        n for n, voice in enumerate(voices) if any(map(is_tier, (voice.phones, *voice.words)))
    )
    return next(owners, None)


def _tier(tier: Tier, voice: int | None) -> dict[str, Any]:
    if isinstance(tier, IntervalTier):
        items = [(segment.start, segment.end, segment.label) for segment in tier.segments]
    else:
        items = [(point.time, point.time, point.label) for point in tier.points]
    is_points = not isinstance(tier, IntervalTier)
    return {"name": tier.name, "voice": voice, "points": is_points, "items": items}


def _boundaries(
    tiers: dict[int, Tier], voice: int, ratings: Sequence[Rating]
) -> list[dict[str, Any]]:
    edges = sorted(
        (segment.start, number, index)
        for number, tier in tiers.items()
        if isinstance(tier, IntervalTier)
        for index, segment in enumerate(tier.segments)
        if index
    )
    boundaries: list[dict[str, Any]] = []
    for time, number, index in edges:
        if not boundaries or time - boundaries[-1]["time"] > _SAME_TIME:
            confidence = _confidence_at(time, ratings)
            boundaries.append({"time": time, "voice": voice, "confidence": confidence, "edges": []})
        boundaries[-1]["edges"].append((number, index))
    return boundaries


def _confidence_at(time: float, ratings: Sequence[Rating]) -> float | None:
    """None for a boundary that has been moved since the table was written."""
    index = bisect_left(ratings, time - _SAME_TIME, key=lambda rating: rating.time)
    found = index < len(ratings) and ratings[index].time <= time + _SAME_TIME
    return ratings[index].confidence if found else None
