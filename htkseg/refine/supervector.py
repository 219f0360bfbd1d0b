"""The boundary model of Jarifi, Pastor and Rosec (2006), after Wang and colleagues.

A super-vector joins the frames around a labelled boundary. A tree clusters the boundaries by
the phones on their two sides, and each leaf has a Gaussian. A boundary then moves to the
nearby time whose super-vector is likeliest under its leaf.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import ClassVar

import numpy as np
from pydantic import Field

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require_array
from htkseg.core.gaussians import moments_of
from htkseg.core.labels import DISPUTED
from htkseg.core.segmentation import Segmentation
from htkseg.core.trees import Grower, class_questions
from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.refine.grid import in_order
from htkseg.refine.parameters import SILENCE_CLASS
from htkseg.refine.protocol import Example, Needs, Parameters, Refiner, TrainingSet, Waveform

# Candidates are a frame apart. The derivatives span what they would at the usual 10 ms shift.
_FEATURES = FeatureSettings(
    kind="MFCC_E_D_A", shift_ms=2.5, window_ms=20, delta_window=8, acceleration_window=8
)
_VARIANCE_FLOOR = 0.05  # of the variance over all boundaries
_VARIANCE_PRIOR = 20  # boundaries' worth of the variance within all leaves


class Supervector(Refiner):
    """Moves each boundary to where the frames around it best fit a model of that kind of
    boundary."""

    name: ClassVar[str] = "supervector"

    frames: int = Field(default=2, ge=0, le=10)
    spacing_ms: float = Field(default=30, gt=0, le=60_000)
    reach_ms: float = Field(default=30, gt=0, le=200)
    least_boundaries: int = Field(default=20, ge=1, le=10**12)
    features: FeatureSettings = _FEATURES

    @property
    def needs(self) -> Needs:
        return Needs.LABELS

    def learn(self, training_set: TrainingSet) -> Parameters:
        seen: dict[tuple[str, str], Floats] = {}
        for own in training_set.map(self._labelled_moments, training_set.labelled):
            for pair, moments in own:
                seen[pair] = seen.get(pair, 0) + moments.astype(np.float64)
        if not seen:
            return {}
        phones = sorted(
            {SILENCE, *training_set.classes, *(phone for pair in seen for phone in pair)}
        )
        groups = class_questions({**training_set.classes, SILENCE: SILENCE_CLASS}) + [
            {p} for p in phones
        ]
        asked = np.array([[phone in group for phone in [*phones, None]] for group in groups])
        sums = np.array(list(seen.values()))
        overall = Grower(asked, (), 0, 0, np.array(1e-6)).gaussians(sums.sum(axis=0))[1]
        grower = Grower(asked, (0, 1), 0, self.least_boundaries, _VARIANCE_FLOOR * overall)
        leaves = grower.grow(np.array([_rows(phones, pair) for pair in seen]), sums)
        totals = np.array([total for _, total in leaves])
        (means, variances), counts = grower.gaussians(totals), totals[:, -1:]
        within = (variances * counts).sum(axis=0) / counts.sum()
        variances = (variances * counts + _VARIANCE_PRIOR * within) / (counts + _VARIANCE_PRIOR)
        return {
            "phones": np.array(phones),
            "leaves": np.argmax([where for where, _ in leaves], axis=0),
            "means": means.astype(np.float32),
            "precisions": (1 / variances).astype(np.float32),
        }

    def validate_parameters(self, parameters: Parameters) -> None:
        if not parameters:  # it was fitted on no boundary
            return
        what, width = "boundary models", (2 * self.frames + 1) * self.features.size
        sides = len(require_array(parameters.get("phones"), what, (None,), "text")) + 1
        means = require_array(parameters.get("means"), what, (None, width))
        require_array(parameters.get("precisions"), what, means.shape)
        require_array(parameters.get("leaves"), what, (sides, sides), "int", (0, len(means) - 1))

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        settings, times = self.features.at_rate(waveform.rate), segmentation.times
        features = extract(waveform.samples, settings)
        if not parameters or not len(features):
            return segmentation
        rows = _rows(parameters["phones"].tolist(), segmentation.labels)
        reach, moved = round(self.reach_ms / 1000 / settings.frame_shift), times.copy()
        for i, leaf in enumerate(parameters["leaves"][rows[:-1], rows[1:]].tolist(), 1):
            candidates = times[i] + np.arange(-reach, reach + 1) * settings.frame_shift
            # Up to the middle of each phone, so that two boundaries cannot meet.
            inside = (2 * candidates > times[i - 1] + times[i]) & (
                2 * candidates < times[i] + times[i + 1]
            )
            if inside.any():
                vectors = self._supervectors(features, settings, candidates[inside])
                distances = (vectors - parameters["means"][leaf]) ** 2 @ parameters["precisions"][
                    leaf
                ]
                moved[i] = candidates[inside][np.argmin(distances)]
        return in_order(segmentation, moved)

    def _labelled_moments(self, example: Example) -> list[tuple[tuple[str, str], Floats]]:
        settings, labels = self.features.at_rate(example.waveform.rate), example.best.labels
        features = extract(example.waveform.samples, settings)
        if not len(features) or len(labels) < 2:
            return []
        moments = moments_of(self._supervectors(features, settings, example.best.times[1:-1]))
        pairs = zip(pairwise(labels), moments, strict=True)
        return [(pair, own) for pair, own in pairs if DISPUTED not in pair]

    def _supervectors(self, features: Floats, settings: FeatureSettings, times: Floats) -> Floats:
        """Return the stacked frames around each time, with the middle frame centred on it."""
        offsets = np.arange(-self.frames, self.frames + 1) * self.spacing_ms / 1000
        frames = np.floor(
            (times[:, None] + offsets - settings.origin) / settings.frame_shift
        ).astype(int)
        return features.take(frames, axis=0, mode="clip").reshape(len(times), -1)


def _rows(phones: list[str], labels: Sequence[str]) -> Ints:
    index = {phone: row for row, phone in enumerate(phones)}
    return np.array([index.get(label, len(phones)) for label in labels])
