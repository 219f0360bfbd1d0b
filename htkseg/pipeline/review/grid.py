"""A recording's tiers as the page's scripts want them."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from htkseg.core.annotation import Annotation, IntervalTier, Tier
from htkseg.formats.registry import TEXTGRID
from htkseg.formats.textgrid import format_textgrid, parse_textgrid
from htkseg.pipeline.review.ranking import Rating
from htkseg.prepare.labelling import Labelling, Voice

_SAME_TIME = 1e-4  # seconds
_LAST_PHONES = r"(.*)phone(?:me)?s?"


def grid_of(labelling: Labelling, ratings: Sequence[Rating]) -> dict[str, Any]:
    """Every tier, and the boundaries that can be moved.

    A tier's `voice` numbers its speaker, and its `kind` is words, syllables or phones. Both are
    None for the user's other tiers. A boundary's `edges` are the (tier, interval) pairs that start
    at it, and so move together.
    """
    tiers, start, end = _tiers(labelling)
    roles = [_role_of(tier, labelling.voices) for tier in tiers]
    # Through the writer, which fills the gaps, so that the page saves what htkseg would.
    whole = parse_textgrid(format_textgrid(Annotation(start, end, tiers)), labelling.source.path)
    boundaries = []
    for number, voice in enumerate(labelling.voices):
        own = {i: tier for i, tier in enumerate(whole.tiers) if roles[i][0] == number}
        spoken = [r for r in ratings if r.speaker == voice.speaker] or [
            r for r in ratings if not r.speaker or len(labelling.voices) == 1
        ]
        boundaries += _boundaries(own, number, sorted(spoken))
    return {
        "start": whole.start,
        "end": whole.end,
        "tiers": [_tier(tier, *role) for tier, role in zip(whole.tiers, roles, strict=True)],
        "boundaries": sorted(boundaries, key=lambda boundary: boundary["time"]),
    }


def _tiers(labelling: Labelling) -> tuple[tuple[Tier, ...], float, float]:
    if labelling.source.format is TEXTGRID:
        annotation = labelling.source.read()  # in its own order, and to its own end
        return annotation.tiers, annotation.start, annotation.end
    own = (tier for voice in labelling.voices for tier in (*voice.words, voice.phones))
    return (*own, *labelling.others), 0.0, labelling.end


def _role_of(tier: Tier, voices: Sequence[Voice]) -> tuple[int | None, str | None]:
    """The number of the speaker whose tier it is, and what kind of tier."""
    if not isinstance(tier, IntervalTier):
        return None, None
    for number, voice in enumerate(voices):
        if _is_same(tier, voice.phones):
            return number, "phones"
        if any(_is_same(tier, words) for words in voice.words):
            return number, "words"
        if tier.name.lower() == re.sub(_LAST_PHONES, r"\1syllables", voice.phones.name.lower()):
            return number, "syllables"
    return None, None


def _is_same(tier: IntervalTier, other: IntervalTier) -> bool:
    """Ends are not compared, as the last may have been stretched to the end of the audio."""
    starts = [[(s.start, s.label) for s in each.segments] for each in (tier, other)]
    return tier.name == other.name and starts[0] == starts[1]


def _tier(tier: Tier, voice: int | None, kind: str | None) -> dict[str, Any]:
    if isinstance(tier, IntervalTier):
        items = [(segment.start, segment.end, segment.label) for segment in tier.segments]
    else:
        items = [(point.time, point.time, point.label) for point in tier.points]
    is_points = not isinstance(tier, IntervalTier)
    return {"name": tier.name, "voice": voice, "kind": kind, "points": is_points, "items": items}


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
        is_apart = not boundaries or time - boundaries[-1]["time"] > _SAME_TIME
        if is_apart or (number, index - 1) in boundaries[-1]["edges"]:
            confidence = _confidence_at(time, ratings)
            boundaries.append({"time": time, "voice": voice, "confidence": confidence, "edges": []})
        boundaries[-1]["edges"].append((number, index))
    return boundaries


def _confidence_at(time: float, ratings: Sequence[Rating]) -> float | None:
    """None for a boundary that has been moved since the table was written."""
    index = bisect_left(ratings, time - _SAME_TIME, key=lambda rating: rating.time)
    found = index < len(ratings) and ratings[index].time <= time + _SAME_TIME
    return ratings[index].confidence if found else None
