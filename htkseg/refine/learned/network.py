"""A small network that scores the candidates of a boundary against one another.

It has one hidden layer. The phones and classes on the two sides shift that layer and choose
its output weights, so each kind of boundary can attend to cues of its own. Under the same
cross-validation it is more exact than gradient-boosted trees, and trains in a seventh of the time.
"""

from typing import NamedTuple

import numpy as np
import scipy  # its subpackages load on first use

from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require, require_array
from htkseg.refine.protocol import Parameters

_HIDDEN = 64
_MAX_HIDDEN = 64 * _HIDDEN  # of networks side by side
_BATCH = 32
_EPOCHS = 25
_MAX_STEPS = 20_000
_LEARNING_RATE = 3e-3
_WARM_UP_STEPS = 20
_WEIGHT_DECAY = 0.3
_DROPOUT = 0.3
_TARGET_WIDTH = 1.8  # candidates: labels are no more exact than this


class Candidates(NamedTuple):
    """For each boundary: cues by candidate, the kinds that it is of, and scores to correct."""

    cues: Floats
    kinds: Ints
    prior: Floats

    def rows(self, chosen: Ints) -> "Candidates":
        return Candidates(self.cues[chosen], self.kinds[chosen], self.prior[chosen])


class Network(NamedTuple):
    """One hidden layer over standardised cues, with further weights for each kind of boundary."""

    mean: Floats
    scale: Floats
    weights: Floats
    shifts: Floats  # a row a kind
    outputs: Floats  # a row a kind

    @staticmethod
    def validate(parameters: Parameters, cue_count: int, kind_count: int) -> None:
        """Raise ValueError unless it is a network for so many cues and kinds."""
        what = "boundary scorer"
        require(parameters.keys() == set(Network._fields), what)
        hidden = require_array(parameters["weights"], what, (cue_count, None)).shape[1]
        require(hidden <= _MAX_HIDDEN, what)
        for name in "mean", "scale":
            require_array(parameters[name], what, (cue_count,))
        for name in "shifts", "outputs":
            require_array(parameters[name], what, (kind_count, hidden))

    def scores(self, candidates: Candidates) -> Floats:
        """Return log scores, a row a boundary.

        A batch at a time keeps the hidden layer in the cache.
        """
        rows = np.arange(len(candidates.prior))
        batches = np.split(rows, rows[_BATCH::_BATCH])
        return np.concatenate([self._scores(candidates.rows(batch)) for batch in batches])

    def _scores(self, candidates: Candidates) -> Floats:
        hidden = self._hidden((candidates.cues - self.mean) * self.scale, candidates.kinds)
        outputs = self.outputs[candidates.kinds].sum(axis=1)
        return (hidden @ outputs[:, :, None])[..., 0] + candidates.prior

    def _hidden(self, cues: Floats, kinds: Ints) -> Floats:
        hidden = (cues.reshape(-1, cues.shape[2]) @ self.weights).reshape(*cues.shape[:2], -1)
        hidden += self.shifts[kinds].sum(axis=1)[:, None]
        return np.maximum(hidden, 0, out=hidden)


def side_by_side(networks: list[Network]) -> Network:
    """Join networks into a wider one that gives the mean of their scores.

    They must share their scaling.
    """
    weights, shifts, outputs = (np.hstack([net[field] for net in networks]) for field in (2, 3, 4))
    return Network(networks[0].mean, networks[0].scale, weights, shifts, outputs / len(networks))


def train_network(
    candidates: Candidates, positions: Floats, kind_count: int, rows: Ints, seed: int
) -> Network:
    """Fit to these `rows`, whose true candidates are at `positions`, by AdamW on cross-entropy."""
    random, size = np.random.default_rng(seed), candidates.cues.shape[2]
    sample = candidates.cues[:: max(1, len(positions) // 2000)].astype(np.float32)
    network = Network(
        sample.mean(axis=(0, 1)),
        1 / (sample.std(axis=(0, 1)) + 1e-3),
        random.standard_normal((size, _HIDDEN), np.float32) / np.float32(np.sqrt(size)),
        np.zeros((kind_count, _HIDDEN), np.float32),
        np.zeros((kind_count, _HIDDEN), np.float32),
    )
    distances = (np.arange(candidates.prior.shape[1]) - positions[:, None]) / _TARGET_WIDTH
    targets = scipy.special.softmax(-(distances**2) / 2, axis=1).astype(np.float32)
    fitted = network[2:]
    momenta, squares = ([np.zeros_like(values) for values in fitted] for _ in range(2))
    steps = min(_MAX_STEPS, _EPOCHS * len(rows) // _BATCH)
    for step in range(1, steps + 1):
        batch = rows[random.integers(len(rows), size=_BATCH)]
        kept = (random.random((_BATCH, _HIDDEN), np.float32) >= _DROPOUT) / np.float32(1 - _DROPOUT)
        gradients = _gradients(network, candidates.rows(batch), targets[batch], kept)
        rate = _LEARNING_RATE * min(1, step / _WARM_UP_STEPS) * (1.02 - step / steps)
        for values, momentum, square, slope in zip(
            fitted, momenta, squares, gradients, strict=True
        ):
            momentum += 0.1 * (slope - momentum)
            square += 0.01 * (slope * slope - square)
            typical = np.sqrt(square / (1 - 0.99**step)) + 1e-6
            values -= rate * (momentum / typical + _WEIGHT_DECAY * values)
    return network


def _gradients(
    network: Network, batch: Candidates, targets: Floats, kept: Floats
) -> tuple[Floats, Floats, Floats]:
    cues = (batch.cues - network.mean) * network.scale
    hidden = network._hidden(cues, batch.kinds)
    outputs = network.outputs[batch.kinds].sum(axis=1) * kept
    scores = (hidden @ outputs[:, :, None])[..., 0] + batch.prior
    errors = (scipy.special.softmax(scores, axis=1) - targets) / len(targets)
    by_output = (errors[:, None] @ hidden)[:, 0] * kept
    by_hidden = errors[:, :, None] * outputs[:, None] * (hidden > 0)
    of_kind = np.zeros((len(network.shifts), len(targets)), np.float32)
    of_kind[batch.kinds, np.arange(len(targets))[:, None]] = 1
    by_weight = cues.reshape(-1, cues.shape[2]).T @ by_hidden.reshape(-1, hidden.shape[2])
    return by_weight, of_kind @ by_hidden.sum(axis=1), of_kind @ by_output
