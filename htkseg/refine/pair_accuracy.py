"""How often each of several systems is right, for each pair of classes."""

from collections.abc import Iterable, Sequence

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.segmentation import CONFIDENCE_REACH
from htkseg.refine.parameters import class_numbers
from htkseg.refine.protocol import Example, Parameters


def class_pairs(parameters: Parameters, labels: Sequence[str]) -> tuple[Ints, Ints]:
    """Return the classes on the left and right of each boundary. Beyond the ends lies silence."""
    numbers = class_numbers(parameters, ["", *labels, ""])
    return numbers[:-1], numbers[1:]


def pair_hits(
    parameters: Parameters, trials: Iterable[tuple[Example, Floats]]
) -> tuple[Floats, Floats]:
    """Count `hits[left, right, system]` within 20 ms, among `counts[left, right]` labelled
    boundaries.

    Each trial has a row of times for each system. A boundary that any of them lacks is NaN.
    """
    size = len(parameters["class_names"])
    pairs, right = [], []
    for example, times in trials:
        errors = abs(times - example.truth).T
        known = np.isfinite(errors).all(axis=1)
        pairs.append(np.column_stack(class_pairs(parameters, example.given.labels))[known])
        right.append(errors[known] <= CONFIDENCE_REACH + 1e-9)
    where, outcomes = tuple(np.concatenate(pairs).T), np.concatenate(right)
    hits, counts = np.zeros((size, size, outcomes.shape[1])), np.zeros((size, size))
    np.add.at(hits, where, outcomes)
    np.add.at(counts, where, 1)
    return hits, counts
