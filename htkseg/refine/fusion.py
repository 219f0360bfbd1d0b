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
from htkseg.refine.knowledge import class_table, nested, part, validate_class_table
from htkseg.refine.pair_accuracy import class_pairs, pair_hits
from htkseg.refine.protocol import Example, Knowledge, Lesson, Needs, Refiner, Refiners, Sound
from htkseg.refine.supervector import Supervector

FusionMethod: TypeAlias = Literal["soft", "hard", "isobarycentre", "median"]
WEIGHTED = ("soft", "hard")


def learn_accuracies(
    classes: Mapping[str, str], trials: Iterable[tuple[Example, Floats]]
) -> Knowledge:
    """Each system's share within 20 ms. By the paper's rule, all have 1 for a pair never seen."""
    knowledge = class_table(classes)
    hits, counts = pair_hits(knowledge, trials)
    accuracies = np.where(counts[..., None] > 0, hits / np.maximum(counts[..., None], 1), 1.0)
    return knowledge | {"accuracies": accuracies}


def fuse(
    segmentation: Segmentation, times: Floats, method: FusionMethod, knowledge: Knowledge
) -> Segmentation:
    """`times` has a row for each system, with NaN where it lacks that boundary.

    Only the WEIGHTED methods need `knowledge`. Every boundary must have some system's time.
    """
    present = np.isfinite(times)
    weights = present.astype(float)
    if method in WEIGHTED:
        accuracies = (
            knowledge["accuracies"][class_pairs(knowledge, segmentation.labels)].T * present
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

    def learn(self, lesson: Lesson) -> Knowledge:
        knowledge = teach_each(self.systems, lesson)
        if self.method in WEIGHTED:
            # The weights come from labels that the systems did not train on.
            results = zip(
                lesson.labelled, *(held_out(s, lesson) for s in self.systems), strict=True
            )
            trials = ((example, _times([example.given, *own])) for example, *own in results)
            knowledge |= learn_accuracies(lesson.classes, trials)
        return knowledge

    def validate_knowledge(self, knowledge: Knowledge) -> None:
        validate_each(self.systems, knowledge)
        if self.method in WEIGHTED:
            classes = validate_class_table(knowledge)
            shape = (classes, classes, 1 + len(self.systems))
            require_array(knowledge.get("accuracies"), "accuracies", shape, within=(0, 1))

    def refine(
        self, sound: Sound, segmentation: Segmentation, knowledge: Knowledge
    ) -> Segmentation:
        proposals = [segmentation, *ask_each(self.systems, sound, segmentation, knowledge)]
        return fuse(segmentation, _times(proposals), self.method, knowledge)


def teach_each(systems: Sequence[Refiner], lesson: Lesson) -> Knowledge:
    learned = (nested(f"system {n}", system.learn(lesson)) for n, system in enumerate(systems))
    return {key: value for knowledge in learned for key, value in knowledge.items()}


def validate_each(systems: Sequence[Refiner], knowledge: Knowledge) -> None:
    for number, system in enumerate(systems):
        system.validate_knowledge(part(knowledge, f"system {number}"))


def ask_each(
    systems: Sequence[Refiner], sound: Sound, segmentation: Segmentation, knowledge: Knowledge
) -> list[Segmentation]:
    """What each makes of the same start, with what `teach_each` returned."""
    return [
        s.refine(sound, segmentation, part(knowledge, f"system {n}")) for n, s in enumerate(systems)
    ]


def _times(segmentations: Sequence[Segmentation]) -> Floats:
    return np.array([segmentation.times for segmentation in segmentations])
