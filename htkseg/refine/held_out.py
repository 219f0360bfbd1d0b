"""What a refiner does to labelled recordings when it has not seen their labels.

Whatever learns from a refiner's output must learn from this, or it would trust it too much.
"""

from dataclasses import replace
from functools import partial

from htkseg.core.segmentation import Segmentation
from htkseg.refine.protocol import Example, Needs, Parameters, Refiner, TrainingSet


def without_fold(training_set: TrainingSet, fold: int) -> TrainingSet:
    """The lesson as if that fold had no labels."""
    examples = [
        Example(example.waveform, example.automatic) if example.fold == fold else example
        for example in training_set.examples
    ]
    return replace(training_set, examples=examples)


def held_out(refiner: Refiner, training_set: TrainingSet) -> list[Segmentation]:
    """The refined proposal of each of `training_set.labelled`."""
    labelled = training_set.labelled
    folds = sorted({example.fold for example in labelled})
    if refiner.needs == Needs.NOTHING:
        known = dict.fromkeys(folds, refiner.learn(training_set))
    else:
        lessons = {fold: without_fold(training_set, fold) for fold in folds}
        known = {
            fold: refiner.learn(own)
            for fold, own in lessons.items()
            if own.labelled or refiner.needs < Needs.LABELS
        }
    return list(training_set.map(partial(_refined, refiner, known), labelled))


def after(refiner: Refiner, training_set: TrainingSet) -> TrainingSet:
    """The lesson for whatever follows this refiner."""
    results = iter(held_out(refiner, training_set))
    examples = [
        example if example.labels is None else replace(example, proposal=next(results))
        for example in training_set.examples
    ]
    return replace(training_set, examples=examples)


def _refined(refiner: Refiner, known: dict[int, Parameters], example: Example) -> Segmentation:
    if example.fold not in known:  # there are no other labels to learn from
        return example.given
    return refiner.refine(example.waveform, example.given, known[example.fold])
