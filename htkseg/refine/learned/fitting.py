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

_MIN_BOUNDARIES = 100  # with fewer, cross-validation cannot tell whether the scorer helps
_HALF_TRUST_AT = 150  # boundaries
_NO_FOLD = 1 << 20


class Sheet(NamedTuple):
    """A recording's candidates, with the log posteriors of the refiner that saw no labels."""

    candidates: Candidates
    plain: Floats
    layout: Layout
    engine_confidence: Floats


class Studied(NamedTuple):
    """`positions` are the labels' places among the candidates, a `frame_shift` apart."""

    sheet: Sheet
    positions: Floats
    fold: int
    frame_shift: float


class _Trial(NamedTuple):
    errors: Floats
    certainties: Floats

    @property
    def accuracy(self) -> list[float]:
        milliseconds = 1000 * self.errors
        return [
            100 * np.mean(milliseconds <= 10),
            100 * np.mean(milliseconds <= 20),
            milliseconds.mean(),
        ]


def fit(studied: Sequence[Studied], kind_count: int, training_set: TrainingSet) -> Parameters:
    """A network is trained without each fold, and tested on it. With one more, trained on
    everything, they are the scorer."""
    count = sum(np.isfinite(each.positions).sum() for each in studied)
    if not count:
        raise HtksegError("no boundary of --labels lies between phones that match the transcript")
    plain = chosen = _trial(studied, [each.sheet.plain for each in studied], 0)
    trust, parameters = 0.0, {}
    if count >= _MIN_BOUNDARIES and len({each.fold for each in studied}) > 1:
        networks = _train_without_each_fold(studied, kind_count, training_set)
        scores = [networks[each.fold].scores(each.sheet.candidates) for each in studied]
        # Trust grows with the labels. Cross-validation, noisy on few, only gets a veto.
        maximum = count / (count + _HALF_TRUST_AT)
        for offered in (maximum, maximum / 2):
            trial = _trial(studied, scores, offered)
            if trial.errors.mean() < plain.errors.mean():
                trust, chosen = offered, trial
                parameters = nested("network", side_by_side(list(networks.values()))._asdict())
                break
    return parameters | {
        "trust": np.array(trust),
        "calibration": fit_calibration(chosen.certainties, chosen.errors <= CONFIDENCE_REACH),
        "boundaries": np.array(count),
        "accuracy": np.array([chosen.accuracy, plain.accuracy]),
    }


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
    errors, certainties = [], []
    for (sheet, positions, _, frame_shift), own in zip(studied, scores, strict=True):
        posteriors, known = decode(sheet.layout, sheet.plain, own, trust), np.isfinite(positions)
        found = medians(posteriors)
        near = mass_near(posteriors, found, CONFIDENCE_REACH / frame_shift)
        errors.append(abs(found - positions)[known] * frame_shift)
        certainties.append(np.column_stack((near, sheet.engine_confidence))[known])
    return _Trial(np.concatenate(errors), np.concatenate(certainties))
