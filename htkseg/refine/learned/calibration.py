"""Turns the models' own certainties into the probability of being right, by logistic regression."""

import numpy as np
import scipy  # its subpackages load on first use

from htkseg.core.arrays import Bools, Floats

_PRIOR = 5.0  # a count, in boundaries, that keeps the result near the first certainty
_NEWTON_STEPS = 25


def fit_calibration(certainties: Floats, right: Bools) -> Floats:
    """Return the weights of a logistic regression from certainties to being right.

    `certainties` has a row a boundary, each from 0 to 1, or NaN.
    """
    inputs = _inputs(certainties)
    unchanged = np.eye(inputs.shape[1])[0]
    weights = np.zeros_like(unchanged)
    for _ in range(_NEWTON_STEPS):
        probability = scipy.special.expit(inputs @ weights)
        slope = inputs.T @ (right - probability) - _PRIOR * (weights - unchanged)
        curvature = (inputs.T * probability * (1 - probability)) @ inputs + _PRIOR * np.eye(
            len(weights)
        )
        weights += np.linalg.solve(curvature, slope) / 2
    return weights


def calibrated(certainties: Floats, weights: Floats) -> Floats:
    """Return the probability that each boundary is right, by the weights of `fit_calibration`."""
    return scipy.special.expit(_inputs(certainties) @ weights)


def _inputs(certainties: Floats) -> Floats:
    odds = scipy.special.logit(np.clip(np.nan_to_num(certainties, nan=0.5), 1e-3, 1 - 1e-3))
    return np.column_stack((odds, np.ones(len(odds))))
