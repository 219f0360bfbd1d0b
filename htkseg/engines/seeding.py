"""Starting new phones from another model's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.engines.topology import own_gaussians


def seeded(hmms: HmmSet, seed: HmmSet, nearest: Mapping[str, str]) -> HmmSet:
    """`hmms`, flat, with each phone of `nearest` made like that phone of `seed`.

    Contexts and mixtures are pooled into one Gaussian a state, which is broad enough to suit
    a phone that is only similar.
    """
    (stream,) = own_gaussians(hmms)
    means, variances = stream.means.copy(), stream.variances.copy()
    for phone, source in nearest.items():
        states = hmms.phones[phone].states
        for position, state in enumerate(states):
            means[state], variances[state] = _pooled(seed, source, (position + 0.5) / len(states))
    return replace(hmms, streams=(Mixtures.single(means, variances),))


def _pooled(seed: HmmSet, phone: str, position: float) -> tuple[Floats, Floats]:
    """The mean and variance of a phone at this share of its length, over all contexts."""
    number = seed.phone_numbers[phone]
    table = seed.contexts.table[:, number] if seed.contexts else [number]
    units, uses = np.unique(table, return_counts=True)
    own = [seed.units[unit].states for unit in units]
    states = np.array([each[int(position * len(each))] for each in own])
    means, variances = [], []
    for stream in own_gaussians(seed):
        pool = stream.select(states)
        weights = pool.weights * uses[pool.owners]
        means.append(np.average(pool.means, axis=0, weights=weights))
        spread = pool.variances + (pool.means - means[-1]) ** 2
        variances.append(np.average(spread, axis=0, weights=weights))
    return np.concatenate(means), np.concatenate(variances)
