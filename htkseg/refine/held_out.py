"""What a refiner does to labelled recordings when it has not seen their labels.

Whatever learns from a refiner's output must learn from this, or it would trust it too much.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from htkseg.core.segmentation import Segmentation
from htkseg.refine.protocol import Example, Needs, Parameters, Refiner, TrainingSet


def without_fold(training_set: TrainingSet, fold: int) -> TrainingSet:
    """Return the training set as if that fold had no labels."""
    examples = [
        Example(example.waveform, example.automatic) if example.fold == fold else example
        for example in training_set.examples
    ]
    return replace(training_set, examples=examples)


def without_labels(training_set: TrainingSet) -> TrainingSet:
    """Return the training set as if no recording had labels."""
    examples = [Example(each.waveform, each.automatic) for each in training_set.examples]
    return replace(training_set, examples=examples)


def held_out(refiner: Refiner, training_set: TrainingSet) -> list[Segmentation]:
    """Return the refined proposal of each of `training_set.labelled`."""
    labelled = training_set.labelled
    folds = sorted({example.fold for example in labelled})
    if refiner.needs == Needs.NOTHING:
        known = dict.fromkeys(folds, refiner.learn(training_set))
    else:
        blind = {fold: without_fold(training_set, fold) for fold in folds}
        known = {
            fold: refiner.learn(own)
            for fold, own in blind.items()
            if own.labelled or refiner.needs < Needs.LABELS
        }
    return list(training_set.map(partial(_refined, refiner, known), labelled))


def after(refiner: Refiner, training_set: TrainingSet) -> TrainingSet:
    """Return the training set for whatever follows this refiner."""
    return _with_proposals(training_set, held_out(refiner, training_set))


def after_fitted(
    fitted: Sequence[tuple[Refiner, Parameters]], training_set: TrainingSet
) -> TrainingSet:
    """Return the training set for whatever follows these refiners, which saw none of its labels."""
    proposals = training_set.map(partial(_refined_in_turn, fitted), training_set.labelled)
    return _with_proposals(training_set, proposals)


def _with_proposals(training_set: TrainingSet, proposals: Iterable[Segmentation]) -> TrainingSet:
    remaining = iter(proposals)
    examples = [
        example if example.labels is None else replace(example, proposal=next(remaining))
        for example in training_set.examples
    ]
    return replace(training_set, examples=examples, is_refined=True)


def _refined_in_turn(
    fitted: Sequence[tuple[Refiner, Parameters]], example: Example
) -> Segmentation:
    segmentation = example.given
    for refiner, parameters in fitted:
        segmentation = refiner.refine(example.waveform, segmentation, parameters)
    return segmentation


def _refined(refiner: Refiner, known: dict[int, Parameters], example: Example) -> Segmentation:
    if example.fold not in known:  # there are no other labels to learn from
        return example.given
    return refiner.refine(example.waveform, example.given, known[example.fold])
