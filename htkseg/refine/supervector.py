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
from htkseg.refine.knowledge import SILENCE_CLASS
from htkseg.refine.protocol import Example, Knowledge, Lesson, Needs, Refiner, Sound

# Candidates are a frame apart. The derivatives span what they would at the usual 10 ms shift.
_FEATURES = FeatureSettings(
    kind="MFCC_E_D_A", shift_ms=2.5, window_ms=20, delta_window=8, acceleration_window=8
)
_VARIANCE_FLOOR = 0.05  # of the variance over all boundaries
_VARIANCE_PRIOR = 20  # boundaries' worth of the variance within all leaves


class Supervector(Refiner):
    name: ClassVar[str] = "supervector"

    frames: int = Field(default=2, ge=0, le=10)
    spacing_ms: float = Field(default=30, gt=0, le=60_000)
    reach_ms: float = Field(default=30, gt=0, le=200)
    least_boundaries: int = Field(default=20, ge=1, le=10**12)
    features: FeatureSettings = _FEATURES

    @property
    def needs(self) -> Needs:
        return Needs.LABELS

    def learn(self, lesson: Lesson) -> Knowledge:
        heard: dict[tuple[str, str], Floats] = {}
        for own in lesson.map(self._labelled_moments, lesson.labelled):
            for pair, moments in own:
                heard[pair] = heard.get(pair, 0) + moments.astype(np.float64)
        if not heard:
            return {}
        phones = sorted({SILENCE, *lesson.classes, *(phone for pair in heard for phone in pair)})
        groups = class_questions({**lesson.classes, SILENCE: SILENCE_CLASS}) + [{p} for p in phones]
        asked = np.array([[phone in group for phone in [*phones, None]] for group in groups])
        sums = np.array(list(heard.values()))
        overall = Grower(asked, (), 0, 0, np.array(1e-6)).gaussians(sums.sum(axis=0))[1]
        grower = Grower(asked, (0, 1), 0, self.least_boundaries, _VARIANCE_FLOOR * overall)
        leaves = grower.grow(np.array([_rows(phones, pair) for pair in heard]), sums)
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

    def validate_knowledge(self, knowledge: Knowledge) -> None:
        if not knowledge:  # no boundary was heard
            return
        what, width = "boundary models", (2 * self.frames + 1) * self.features.size
        sides = len(require_array(knowledge.get("phones"), what, (None,), "text")) + 1
        means = require_array(knowledge.get("means"), what, (None, width))
        require_array(knowledge.get("precisions"), what, means.shape)
        require_array(knowledge.get("leaves"), what, (sides, sides), "int", (0, len(means) - 1))

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        settings, times = self.features.at_rate(sound.rate), segmentation.times
        features = extract(sound.samples, settings)
        if not knowledge or not len(features):
            return segmentation
        rows = _rows(knowledge["phones"].tolist(), segmentation.labels)
        reach, moved = round(self.reach_ms / 1000 / settings.step), times.copy()
        for i, leaf in enumerate(knowledge["leaves"][rows[:-1], rows[1:]].tolist(), 1):
            candidates = times[i] + np.arange(-reach, reach + 1) * settings.step
            # Up to the middle of each phone, so that two boundaries cannot meet.
            inside = (2 * candidates > times[i - 1] + times[i]) & (
                2 * candidates < times[i] + times[i + 1]
            )
            if inside.any():
                vectors = self._supervectors(features, settings, candidates[inside])
                distances = (vectors - knowledge["means"][leaf]) ** 2 @ knowledge["precisions"][
                    leaf
                ]
                moved[i] = candidates[inside][np.argmin(distances)]
        return in_order(segmentation, moved)

    def _labelled_moments(self, example: Example) -> list[tuple[tuple[str, str], Floats]]:
        settings, labels = self.features.at_rate(example.sound.rate), example.best.labels
        features = extract(example.sound.samples, settings)
        if not len(features) or len(labels) < 2:
            return []
        moments = moments_of(self._supervectors(features, settings, example.best.times[1:-1]))
        pairs = zip(pairwise(labels), moments, strict=True)
        return [(pair, own) for pair, own in pairs if DISPUTED not in pair]

    def _supervectors(self, features: Floats, settings: FeatureSettings, times: Floats) -> Floats:
        """The middle frame of each is centred on its time."""
        offsets = np.arange(-self.frames, self.frames + 1) * self.spacing_ms / 1000
        frames = np.floor((times[:, None] + offsets - settings.origin) / settings.step).astype(int)
        return features.take(frames, axis=0, mode="clip").reshape(len(times), -1)


def _rows(phones: list[str], labels: Sequence[str]) -> Ints:
    index = {phone: row for row, phone in enumerate(phones)}
    return np.array([index.get(label, len(phones)) for label in labels])
