"""Where several aligners put the same boundary, and how far they agree."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.labels import labelled_times
from htkseg.core.segmentation import CONFIDENCE_REACH, Segmentation
from htkseg.phones.alphabets import alphabet_of

_BOUNDARIES_A_BIN = 100


class Calibration(NamedTuple):
    """The share of boundaries that are within 20 ms, at rising levels of agreement."""

    levels: Floats
    shares: Floats

    @classmethod
    def learn(cls, agreements: Floats, errors: Floats) -> "Calibration | None":
        """Fit a calibration to labelled boundaries, or return None if they are too few."""
        known = np.flatnonzero(np.isfinite(agreements + errors))
        if len(known) < _BOUNDARIES_A_BIN:
            return None
        right = abs(errors) <= CONFIDENCE_REACH + 1e-9
        # Aligners on one frame grid tie often, and equal agreements must share a bin.
        rounded = agreements[known].round(3)
        ranks = np.searchsorted(np.sort(rounded), rounded) // _BOUNDARIES_A_BIN
        ranks = np.minimum(ranks, len(known) // _BOUNDARIES_A_BIN - 1)
        bins = [known[ranks == rank] for rank in np.unique(ranks)]
        shares = np.array([(right[each].sum() + 1) / (len(each) + 2) for each in bins])
        rising = (np.maximum.accumulate(shares) + np.minimum.accumulate(shares[::-1])[::-1]) / 2
        return cls(np.array([agreements[each].mean() for each in bins]), rising)

    def probability(self, agreements: Floats) -> Floats:
        return np.where(np.isnan(agreements), np.nan, np.interp(agreements, *self))


def comparable(segmentations: Sequence[Segmentation]) -> list[Segmentation]:
    """Return them without the stress digits and case of ARPAbet, on which aligners differ."""
    if alphabet_of({label for each in segmentations for label in each.labels}) != "arpabet":
        return list(segmentations)
    return [
        replace(each, labels=tuple(p.rstrip("012").lower() or p for p in each.labels))
        for each in segmentations
    ]


def times_in(other: Segmentation, base: Segmentation) -> tuple[Floats, bool]:
    """Return the time in `other` of each boundary of `base`, or NaN, and whether the phones
    agree."""
    base, other = comparable([base, other])
    same = list(filter(None, base.labels)) == list(filter(None, other.labels))
    return labelled_times(base, other), same


def agreement(times: Floats) -> Floats:
    """Score each column of times, over pairs of rows: 1 if equal, a half at 20 ms, NaN for no
    pair."""
    gaps = np.array([first - second for first, second in combinations(times, 2)])
    nearness = 0.5 ** np.square(gaps / CONFIDENCE_REACH)
    pairs = np.isfinite(nearness).sum(axis=0)
    return np.where(pairs > 0, np.nansum(nearness, axis=0) / np.maximum(pairs, 1), np.nan)
