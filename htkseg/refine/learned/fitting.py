"""Trains the scorer, and measures by cross-validation how far to trust it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import HtksegError
from htkseg.core.segmentation import CONFIDENCE_REACH
from htkseg.refine.lattice import mass_near, medians
from htkseg.refine.learned.calibration import fit_calibration
from htkseg.refine.learned.decoding import Layout, decode
from htkseg.refine.learned.network import Candidates, Network, side_by_side, train_network
from htkseg.refine.parameters import nested
from htkseg.refine.protocol import Parameters, TrainingSet

MIN_BOUNDARIES = 100  # with fewer, cross-validation cannot tell whether the scorer helps
_HALF_TRUST_AT = 150  # boundaries
_MIN_Z = 2.33  # standard errors, which chance reaches once in a hundred times
_FULL_MISS, _FULL_MOVE = 0.008, 0.003  # seconds; more counts no more, so no one boundary decides
_NO_FOLD = 1 << 20


class Sheet(NamedTuple):
    """A recording's candidates, with their log scores by the refiners that saw no labels."""

    candidates: Candidates
    plain: Floats
    layout: Layout
    engine_confidence: Floats


class Studied(NamedTuple):
    """A labelled recording, ready for training the scorer.

    `positions` are the labels' places among the candidates, a `frame_shift` apart.

    `given` are the places of the result to beat, unless that is the sheet's `plain` scores'.
    """

    sheet: Sheet
    positions: Floats
    given: Floats | None
    fold: int
    frame_shift: float


class _Trial(NamedTuple):
    """For each labelled boundary: the seconds from it to its label, and two confidences."""

    misses: Floats
    certainties: Floats

    @property
    def errors(self) -> Floats:
        return abs(self.misses)

    @property
    def accuracy(self) -> list[float]:
        milliseconds = 1000 * self.errors
        return [
            100 * np.mean(milliseconds <= 10),
            100 * np.mean(milliseconds <= 20),
            milliseconds.mean(),
        ]


def fit(studied: Sequence[Studied], kind_count: int, training_set: TrainingSet) -> Parameters:
    """Train the scorer, and test it by cross-validation.

    A network is trained without each fold, and tested on it. With one more, trained on everything,
    they are the scorer.
    """
    count = sum(np.isfinite(each.positions).sum() for each in studied)
    if not count:
        raise HtksegError("no boundary of --labels lies between phones that match the transcript")
    plain = learned = _trial(studied, [each.sheet.plain for each in studied], 0)
    trust, parameters = 0.0, {}
    if count >= MIN_BOUNDARIES and len({each.fold for each in studied}) > 1:
        networks = _train_without_each_fold(studied, kind_count, training_set)
        scores = [networks[each.fold].scores(each.sheet.candidates) for each in studied]
        # Trust grows with the labels. Cross-validation, noisy on few, only gets a veto.
        maximum = count / (count + _HALF_TRUST_AT)
        for offered in (maximum, maximum / 2):
            learned = _trial(studied, scores, offered)
            if is_better(learned.misses, plain.misses):
                trust = offered
                parameters = nested("network", side_by_side(list(networks.values()))._asdict())
                break
    used = learned if trust else plain
    return parameters | {
        "trust": np.array(trust),
        "calibration": fit_calibration(used.certainties, used.errors <= CONFIDENCE_REACH),
        "boundaries": np.array(count),
        "accuracy": np.array([learned.accuracy, plain.accuracy]),
    }


def is_better(misses: Floats, before: Floats) -> bool:
    """Return whether the mean error fell, and the moves go toward the labels more than by chance.

    Both are the seconds from each boundary to its label. On ten sentences the fall in error is
    too noisy to test by itself, while the agreement of the moves with the labels is not.
    """
    moves = np.clip(before - misses, -_FULL_MOVE, _FULL_MOVE)
    agreement = moves * np.clip(before, -_FULL_MISS, _FULL_MISS)
    is_clear = agreement.mean() * np.sqrt(len(agreement)) > _MIN_Z * agreement.std()
    return bool(is_clear and abs(misses).mean() < abs(before).mean())


def _train_without_each_fold(
    studied: Sequence[Studied], kind_count: int, training_set: TrainingSet
) -> dict[int, Network]:
    sheets = (each.sheet.candidates for each in studied)
    candidates = Candidates(*(np.concatenate(field) for field in zip(*sheets, strict=True)))
    positions = np.nan_to_num(np.concatenate([each.positions for each in studied]), nan=-1)
    folds = np.concatenate([np.full(len(each.positions), each.fold) for each in studied])
    within_reach = (positions > -1) & (positions < candidates.prior.shape[1])
    parts = [*np.unique(folds).tolist(), _NO_FOLD]
    tasks = [(np.flatnonzero(within_reach & (folds != fold)), fold) for fold in parts]
    networks = training_set.map(partial(_train, candidates, positions, kind_count), tasks)
    return {fold: network for (_, fold), network in zip(tasks, networks, strict=True)}


def _train(
    candidates: Candidates, positions: Floats, kind_count: int, task: tuple[Ints, int]
) -> Network:
    return train_network(candidates, positions, kind_count, *task)


def _trial(studied: Sequence[Studied], scores: Sequence[Floats], trust: float) -> _Trial:
    misses, certainties = [], []
    for (sheet, positions, given, _, frame_shift), own in zip(studied, scores, strict=True):
        if given is None or trust:
            posteriors = decode(sheet.layout, sheet.plain, own, trust)
            found = medians(posteriors)
            near = mass_near(posteriors, found, CONFIDENCE_REACH / frame_shift)
        else:
            found, near = given, sheet.engine_confidence
        known = np.isfinite(positions)
        misses.append((positions - found)[known] * frame_shift)
        certainties.append(np.column_stack((near, sheet.engine_confidence))[known])
    return _Trial(np.concatenate(misses), np.concatenate(certainties))
