"""What a refiner does to labelled recordings when it has not seen their labels.

Whatever learns from a refiner's output must learn from this, or it would trust it too much.
"""

from dataclasses import replace
from functools import partial

from htkseg.core.segmentation import Segmentation
from htkseg.refine.protocol import Example, Knowledge, Lesson, Needs, Refiner


def without_fold(lesson: Lesson, fold: int) -> Lesson:
    """The lesson as if that fold had no labels."""
    examples = [
        Example(example.sound, example.automatic) if example.fold == fold else example
        for example in lesson.examples
    ]
    return replace(lesson, examples=examples)


def held_out(refiner: Refiner, lesson: Lesson) -> list[Segmentation]:
    """The refined proposal of each of `lesson.labelled`."""
    labelled = lesson.labelled
    folds = sorted({example.fold for example in labelled})
    if refiner.needs == Needs.NOTHING:
        known = dict.fromkeys(folds, refiner.learn(lesson))
    else:
        lessons = {fold: without_fold(lesson, fold) for fold in folds}
        known = {
            fold: refiner.learn(own)
            for fold, own in lessons.items()
            if own.labelled or refiner.needs < Needs.LABELS
        }
    return list(lesson.map(partial(_refined, refiner, known), labelled))


def after(refiner: Refiner, lesson: Lesson) -> Lesson:
    """The lesson for whatever follows this refiner."""
    results = iter(held_out(refiner, lesson))
    examples = [
        example if example.labels is None else replace(example, proposal=next(results))
        for example in lesson.examples
    ]
    return replace(lesson, examples=examples)


def _refined(refiner: Refiner, known: dict[int, Knowledge], example: Example) -> Segmentation:
    if example.fold not in known:  # there are no other labels to learn from
        return example.given
    return refiner.refine(example.sound, example.given, known[example.fold])
