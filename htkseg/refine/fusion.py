"""Jarifi, Pastor and Rosec (2006): merge several systems' boundaries, by pair of classes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.consistency import require_array
from htkseg.core.segmentation import Segmentation
from htkseg.features.settings import FeatureSettings
from htkseg.refine.brandt import Brandt
from htkseg.refine.grid import in_order
from htkseg.refine.held_out import held_out
from htkseg.refine.pair_accuracy import class_pairs, pair_hits
from htkseg.refine.parameters import class_table, nested, part, validate_class_table
from htkseg.refine.protocol import (
    Example,
    Needs,
    Parameters,
    Refiner,
    Refiners,
    TrainingSet,
    Waveform,
)
from htkseg.refine.supervector import Supervector

FusionMethod: TypeAlias = Literal["soft", "hard", "isobarycentre", "median"]
WEIGHTED = ("soft", "hard")


def learn_accuracies(
    classes: Mapping[str, str], trials: Iterable[tuple[Example, Floats]]
) -> Parameters:
    """Return each system's share of boundaries within 20 ms, for each pair of classes.

    By the paper's rule, all have 1 for a pair unseen in training.
    """
    parameters = class_table(classes)
    hits, counts = pair_hits(parameters, trials)
    accuracies = np.where(counts[..., None] > 0, hits / np.maximum(counts[..., None], 1), 1.0)
    return parameters | {"accuracies": accuracies}


def fuse(
    segmentation: Segmentation, times: Floats, method: FusionMethod, parameters: Parameters
) -> Segmentation:
    """Return the segmentation with several systems' boundaries merged.

    `times` has a row for each system, with NaN where it lacks that boundary.

    Only the WEIGHTED methods need `parameters`. Every boundary must have some system's time.
    """
    present = np.isfinite(times)
    weights = present.astype(float)
    if method in WEIGHTED:
        accuracies = (
            parameters["accuracies"][class_pairs(parameters, segmentation.labels)].T * present
        )
        best = present & (accuracies == accuracies.max(axis=0))
        # Where no system was ever right, equation 2 is 0/0: take the plain mean.
        weights = np.where(
            accuracies.any(axis=0), accuracies if method == "soft" else best, weights
        )
    if method == "median":
        fused = np.nanmedian(times, axis=0)
    else:
        fused = (np.nan_to_num(times) * weights).sum(axis=0) / weights.sum(axis=0)
    return in_order(segmentation, fused)


class Fusion(Refiner):
    """Merges the boundaries that it is given with those of each of `systems`."""

    name: ClassVar[str] = "fusion"
    shorthand: ClassVar[str] = "method"

    method: FusionMethod = "soft"
    systems: Refiners = (Supervector(), Brandt())

    @property
    def needs(self) -> Needs:
        own = Needs.LABELS if self.method in WEIGHTED else Needs.NOTHING
        return max([own, *(system.needs for system in self.systems)])

    @property
    def inner(self) -> tuple[Refiner, ...]:
        return self.systems

    def normalised_front_ends(self, rate: int) -> tuple[FeatureSettings, ...]:
        return tuple(s for system in self.systems for s in system.normalised_front_ends(rate))

    def learn(self, training_set: TrainingSet) -> Parameters:
        parameters = fit_each(self.systems, training_set)
        if self.method in WEIGHTED:
            # The weights come from labels that the systems did not train on.
            results = zip(
                training_set.labelled,
                *(held_out(s, training_set) for s in self.systems),
                strict=True,
            )
            trials = ((example, _times([example.given, *own])) for example, *own in results)
            parameters |= learn_accuracies(training_set.classes, trials)
        return parameters

    def validate_parameters(self, parameters: Parameters) -> None:
        validate_each(self.systems, parameters)
        if self.method in WEIGHTED:
            classes = validate_class_table(parameters)
            shape = (classes, classes, 1 + len(self.systems))
            require_array(parameters.get("accuracies"), "accuracies", shape, within=(0, 1))

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        proposals = [segmentation, *ask_each(self.systems, waveform, segmentation, parameters)]
        return fuse(segmentation, _times(proposals), self.method, parameters)


def fit_each(systems: Sequence[Refiner], training_set: TrainingSet) -> Parameters:
    """Fit each system, and return all their parameters under separate names."""
    learned = (
        nested(f"system {n}", system.learn(training_set)) for n, system in enumerate(systems)
    )
    return {key: value for parameters in learned for key, value in parameters.items()}


def validate_each(systems: Sequence[Refiner], parameters: Parameters) -> None:
    """Raise ValueError unless each system can use its part of what `fit_each` returned."""
    for number, system in enumerate(systems):
        system.validate_parameters(part(parameters, f"system {number}"))


def ask_each(
    systems: Sequence[Refiner],
    waveform: Waveform,
    segmentation: Segmentation,
    parameters: Parameters,
) -> list[Segmentation]:
    """Run each system from the same start, with the parameters that `fit_each` returned."""
    return [
        s.refine(waveform, segmentation, part(parameters, f"system {n}"))
        for n, s in enumerate(systems)
    ]


def _times(segmentations: Sequence[Segmentation]) -> Floats:
    return np.array([segmentation.times for segmentation in segmentations])
