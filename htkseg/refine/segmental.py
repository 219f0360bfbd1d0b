"""Scores whole phones, which an HMM cannot, and takes each boundary's posterior median.

A phone from one candidate time to another is scored by four things: how its quarters match
that phone elsewhere in the corpus, how usual its duration is, how homogeneous it is
(Bonafonte's criterion), and how sharply the spectrum changes where it ends.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import starmap
from typing import ClassVar

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel, jitable
from htkseg.core.segmentation import CONFIDENCE_REACH, Segmentation
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.refine.grid import from_frames, running_sums, to_frames
from htkseg.refine.lattice import FORBIDDEN, boundary_posteriors, mass_near, medians, shortness_cost
from htkseg.refine.phone_profiles import PARTS, Accumulated, Profiles, learn_profiles
from htkseg.refine.protocol import Needs, Parameters, Refiner, TrainingSet, Waveform

_CHANGE_FRAMES = 4
_HEAVIEST = 1e6  # a weight; far greater ones would outbid FORBIDDEN


@dataclass(frozen=True, eq=False)
class Search:
    """A recording's features, and candidates `reach` frames either side of each of `frames`."""

    segmentation: Segmentation
    settings: FeatureSettings
    cepstra: Floats
    normalised: Floats
    frames: Ints
    reach: int

    @cached_property
    def sums(self) -> Floats:
        return running_sums(self.cepstra)

    @cached_property
    def log_change(self) -> Floats:
        change = np.zeros(len(self.sums))
        _spectral_change(self.sums, change)
        return np.log(change + 1e-3)

    def in_frames(self, times: Floats) -> Floats:
        return (times - self.settings.origin) / self.settings.frame_shift

    def result(self, posteriors: Floats) -> Segmentation:
        """Return each boundary at its median, with the posterior's mass near it as its
        confidence."""
        chosen = medians(posteriors)
        confidence = mass_near(posteriors, chosen, CONFIDENCE_REACH / self.settings.frame_shift)
        confidence[[0, -1]] = np.nan
        moved = from_frames(self.segmentation, self.settings, self.frames - self.reach + chosen)
        return replace(moved, confidence=confidence)


class Segmental(Refiner):
    """Scores every phone between every two candidate times, and chooses all boundaries together."""

    name: ClassVar[str] = "segmental"

    reach_ms: float = Field(default=50, ge=5, le=200)
    match: float = Field(default=0.025, ge=0, le=_HEAVIEST)
    duration: float = Field(default=1, ge=0, le=_HEAVIEST)
    homogeneity: float = Field(default=0.0015, ge=0, le=_HEAVIEST)
    change: float = Field(default=1, ge=0, le=_HEAVIEST)
    speech_only: bool = False

    @property
    def needs(self) -> Needs:
        return Needs.SPEECH

    def normalised_front_ends(self, rate: int) -> tuple[FeatureSettings, ...]:
        return (_front_end(rate, self.speech_only),)

    def learn(self, training_set: TrainingSet) -> Parameters:
        return self.profiles_of(
            [(e.waveform, e.best) for e in training_set.examples], training_set.classes
        )._asdict()

    def validate_parameters(self, parameters: Parameters) -> None:
        Profiles.validate(parameters, _front_end(FeatureSettings().rate, self.speech_only).size)

    def learns_like(self, other: Refiner) -> bool:
        return isinstance(other, Segmental) and other.speech_only == self.speech_only

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        search = self.search(waveform, segmentation)
        if search is None:
            return segmentation
        moved = search.result(boundary_posteriors(self.scores(search, Profiles.of(parameters))))
        # This looks only nearby, so the confidence of the search over all paths still counts.
        engines = np.nan_to_num(segmentation.confidence, nan=1.0)
        return replace(moved, confidence=moved.confidence * engines)

    def profiles_of(
        self, seen: Iterable[tuple[Waveform, Segmentation]], classes: Mapping[str, str]
    ) -> Profiles:
        return learn_profiles(starmap(self._in_frames, seen), classes)

    def _in_frames(self, waveform: Waveform, segmentation: Segmentation) -> Accumulated:
        settings = _front_end(waveform.rate, self.speech_only)
        features = waveform.norms[settings].apply(extract(waveform.samples, settings))
        edges = (segmentation.times - settings.origin) / settings.frame_shift
        return Accumulated(features, segmentation.labels, edges)

    def search(self, waveform: Waveform, segmentation: Segmentation) -> Search | None:
        """Return a recording's features and candidates, or None if the audio is too short to
        search."""
        settings = _front_end(waveform.rate, self.speech_only)
        features = extract(waveform.samples, settings)
        frames = to_frames(segmentation, settings, len(features))
        if frames is None:
            return None
        cepstra = features[:, : settings.statics] - features[0, : settings.statics]
        normalised, reach = (
            waveform.norms[settings].apply(features),
            round(self.reach_ms / 1000 / settings.frame_shift),
        )
        return Search(segmentation, settings, cepstra, normalised, frames, reach)

    def scores(self, search: Search, profiles: Profiles) -> Floats:
        """Return the lattice of every phone between every two candidates."""
        rows = profiles.rows_for(search.segmentation.labels)
        count, longest = 2 * search.reach + 1, np.diff(search.frames).max() + 2 * search.reach
        scores = np.full((len(rows), count, count), FORBIDDEN, np.float32)
        room = (
            np.zeros((PARTS, longest + 1)),
            np.empty((search.sums.shape[1], count)),
            np.empty((count, count)),
        )
        _score_phones(
            search.frames,
            search.reach,
            profiles.moments(search.normalised),
            np.float32(self.match) * profiles.gaussians[rows],
            profiles.log_length[rows],
            profiles.length_precision[rows],
            float(self.duration),
            np.sqrt(self.homogeneity) * search.sums,
            self.change * search.log_change,
            room,
            scores,
        )
        return scores


@cache
def _front_end(rate: int, speech_only: bool) -> FeatureSettings:
    return FeatureSettings(
        kind="MFCC_0_D",
        rate=rate,
        shift_ms=2.5,
        window_ms=7.5,
        lifter=3,
        delta_window=3,
        speech_only=speech_only,
    )


@bare_kernel
def _spectral_change(sums: Floats, change: Floats) -> None:
    """Fill in, at each frame edge, the distance between the mean cepstra on its two sides."""
    last = len(sums) - 1
    for t in range(1, last):
        first, stop = max(0, t - _CHANGE_FRAMES), min(last, t + _CHANGE_FRAMES)
        before, here, after, total = sums[first], sums[t], sums[stop], 0.0
        for i in range(len(here)):
            total += ((after[i] - here[i]) / (stop - t) - (here[i] - before[i]) / (t - first)) ** 2
        change[t] = np.sqrt(total)


@bare_kernel
def _score_phones(
    frames: Ints,
    reach: int,
    moments: Floats,
    gaussians: Floats,
    log_length: Floats,
    length_precision: Floats,
    duration_weight: float,
    sums: Floats,
    change: Floats,
    room: tuple[Floats, Floats, Floats],
    scores: Floats,
) -> None:
    """Fill in the lattice. Candidate `k` of boundary `i` is frame `frames[i] - reach + k`."""
    phones, count, last = len(frames) - 1, 2 * reach + 1, frames[-1]
    matches, ends, spread = room
    for i in range(phones):
        first_start, first_end = frames[i] - reach, frames[i + 1] - reach
        low, high = max(0, first_start), min(last, first_end + count - 1)
        _running_matches(moments[low:high], gaussians[i], matches)
        _squared_distances(sums, first_start, first_end, ends, spread)
        # Along a diagonal the length is fixed, and with it the places of the cuts.
        for lag in range(1 - count, count):
            length = first_end + lag - first_start
            a_low, a_high = max(0, -lag, -first_start), min(count, count - lag)
            a_high = min(a_high, last - length - first_start + 1)
            if i == 0:
                a_high = min(a_high, reach + 1)
            if i == phones - 1:
                a_low = max(a_low, reach - lag)
            if length < 1:
                continue
            fixed = -shortness_cost(length)
            if length_precision[i]:
                excess = np.log(length) - log_length[i]
                fixed -= duration_weight * (length_precision[i] * excess**2 / 2 + excess)
            for a in range(a_low, a_high):
                start = first_start + a
                score = fixed + spread[a, a + lag] / length + change[start + length]
                for part in range(PARTS):
                    begin = start - low + (length * part + PARTS // 2) // PARTS
                    end = start - low + (length * (part + 1) + PARTS // 2) // PARTS
                    score += matches[part, np.uint64(end)] - matches[part, np.uint64(begin)]
                scores[i, a, np.uint64(a + lag)] = score


@jitable
def _running_matches(moments: Floats, gaussians: Floats, matches: Floats) -> None:
    """Fill a row of `matches` for each part: the running sum of its Gaussian's log likelihoods."""
    for part in range(PARTS):
        gaussian = gaussians[part]
        for t in range(len(moments)):
            row, total = moments[t], np.float32(0)
            for k in range(len(row)):
                total += row[k] * gaussian[k]
            matches[part, t + 1] = matches[part, t] + total


@jitable
def _squared_distances(
    sums: Floats, first_start: int, first_end: int, ends: Floats, distances: Floats
) -> None:
    """Fill in the squared length of the sum of cepstra, from each candidate start to each end."""
    last, size, count = len(sums) - 1, sums.shape[1], len(distances)
    for b in range(count):
        for k in range(size):
            ends[k, b] = sums[min(last, max(0, first_end + b)), k]
    for a in range(count):
        start, row = sums[min(last, max(0, first_start + a))], distances[a]
        for b in range(count):
            row[b] = 0
        for k in range(size):
            value, column = start[k], ends[k]
            for b in range(count):
                row[b] += (column[b] - value) ** 2
