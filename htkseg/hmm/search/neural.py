"""Scaled likelihoods of states from a network's embedding."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.neural_states import NeuralStates

_USUAL_ODDS = -2.2  # of a boundary in any one frame of speech
_SUREST_ODDS = 6.0  # from the usual, either way: a phone may begin where nothing seems to change
_LEAST_LOGIT = -30  # keeps the posteriors clear of denormal numbers, which are slow


class NeuralScores(NamedTuple):
    """Log scaled likelihoods of the states `scored`, and all posteriors. A column is a frame."""

    states: Floats
    scored: Ints
    posteriors: Floats


class NeuralScorer:
    def __init__(self, states: NeuralStates) -> None:
        self._output = states.output.astype(np.float32)
        self._bias = states.bias.astype(np.float32)[:, None]
        self._weights = states.weights.astype(np.float32)
        self._unit_scale = (len(states.garbage) * states.garbage).astype(np.float32)[:, None]
        self._onsets = states.onsets.astype(np.float32)

    def score(self, features: Floats, states: Ints) -> NeuralScores:
        posteriors = self.posteriors(features)
        scores = self._weights[states] @ posteriors
        np.log(scores, out=scores)
        rows = np.flatnonzero(self._onsets[states])
        odds = np.clip(features[:, -1] - _USUAL_ODDS, -_SUREST_ODDS, _SUREST_ODDS)
        scores[rows] += self._onsets[states[rows], None] * odds
        return NeuralScores(scores, states, posteriors)

    def posteriors(self, features: Floats) -> Floats:
        """A row for each of the network's outputs, and a column a frame."""
        logits = self._output @ features[:, :-1].T
        logits += self._bias
        logits -= logits.max(axis=0, initial=-np.inf)
        shares = np.exp(np.maximum(logits, _LEAST_LOGIT, out=logits), out=logits)
        shares /= shares.sum(axis=0)
        return shares

    def ceiling(self, scores: NeuralScores) -> Floats:
        """Each frame's score in a state that gave all its weight to the best output."""
        return np.log((scores.posteriors * self._unit_scale).max(axis=0))

    def empty_sums(self) -> Floats:
        """For each state and output, the frames of that state which that output accounts for."""
        return np.zeros(self._weights.shape)

    def accumulate(
        self, scores: NeuralScores, frame: Ints, row: Ints, occupancy: Floats, sums: Floats
    ) -> None:
        """Add each listed frame to the state at that row of `scores`."""
        weights, spread = self._weights[scores.scored], np.zeros_like(scores.states)
        np.add.at(spread, (row, frame), occupancy)
        spread /= weights @ scores.posteriors
        sums[scores.scored] += weights * (spread @ scores.posteriors.T)
