"""Keeping the user's tiers beside ours in one TextGrid."""

import hashlib
import re
from collections.abc import Set
from dataclasses import replace
from itertools import count

import numpy as np

from htkseg.core.annotation import Annotation, IntervalTier, Tier

_RENAMED = re.compile(r"((?:.* - )?(?:words|syllables|phones|cuts|skipped)) \(original\)")


def tier_digest(tier: Tier) -> str:
    """A hash that survives writing, reading and saving in Praat, but not an edit."""
    if isinstance(tier, IntervalTier):
        written = [segment for segment in tier.segments if segment.duration > 0]
        labels, times = [s.label for s in written], [s.start for s in written[1:]]
    else:
        labels, times = [point.label for point in tier.points], [p.time for p in tier.points]
    # Rounding splits at 0.37 microseconds, where no time on a sample or frame grid falls.
    microseconds = np.floor(np.array(times) * 1e6 + 0.6317).astype("<i8")
    text = "\0".join([tier.name, *labels]).encode("utf-8", "surrogatepass")
    return hashlib.sha256(text + microseconds.tobytes()).hexdigest()[:16]


def users_part(annotation: Annotation, our_digests: Set[str]) -> Annotation:
    """The annotation as the user had it: without our unedited tiers, and with their names back."""
    tiers = [tier for tier in annotation.tiers if tier_digest(tier) not in our_digests]
    if len(tiers) < len(annotation.tiers):
        for index, tier in enumerate(tiers):
            renamed = _RENAMED.fullmatch(tier.name)
            if renamed and all(other.name != renamed[1] for other in tiers):
                tiers[index] = replace(tier, name=renamed[1])
    return replace(annotation, tiers=tuple(tiers))


def combine(ours: Annotation, users: Annotation) -> Annotation:
    """Our tiers, then the user's, renamed where a name is one of ours."""
    if not users.tiers:
        return ours
    our_names = {tier.name for tier in ours.tiers}
    taken = our_names | {tier.name for tier in users.tiers}
    tiers = list(ours.tiers)
    for tier in users.tiers:
        if tier.name in our_names:
            tier = replace(tier, name=_free_name(tier.name, taken))
            taken.add(tier.name)
        tiers.append(tier)
    return Annotation(min(ours.start, users.start), max(ours.end, users.end), tuple(tiers))


def _free_name(name: str, taken: Set[str]) -> str:
    names = (f"{name} (original{f' {n}' if n > 1 else ''})" for n in count(1))
    return next(candidate for candidate in names if candidate not in taken)
