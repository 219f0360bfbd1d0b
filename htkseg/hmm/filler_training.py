"""Trains the two garbage models that need speech but no transcript, by EM on a small sample."""

from dataclasses import replace

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.gaussians import coefficients, moments_of, split_sums
from htkseg.core.hmm import SHORT_PAUSE, Codebook, GaussianStream, HmmSet, Mixtures
from htkseg.features.store import FeatureSet
from htkseg.hmm.garbage import pooled, state_shares

# For each stream: the one-state model's state, then the three of the sentence model.
FillerStates = tuple[GaussianStream, ...]
STATE_COUNT = 4
STAY = 0.6

_STRETCH = 100  # frames; stretches of one length go through forward-backward together
_MAX_STRETCHES = 160
_MAX_SHARDS = 16
_GAUSSIANS = 64  # a state, at most
_FRAMES_A_GAUSSIAN = 50
_PASSES = 4
_PRIOR_FRAMES = 3.0
_FAINTEST = -60.0  # fainter likelihoods would be subnormal numbers, which are slow


def train_fillers(hmms: HmmSet, features: FeatureSet) -> FillerStates:
    """Fit both models to a few minutes from all over the corpus. Empty if there is too little."""
    frames = _sample(features)
    if not len(frames):
        return ()
    frames = frames if hmms.order is None else frames[:, hmms.order]
    moments = [moments_of(frames[:, columns]) for columns in hmms.columns]
    minimum = np.maximum(hmms.variance_floor, 0.01 * frames.var(axis=0) + 1e-6)
    floors = [minimum[columns] for columns in hmms.columns]
    phones = [phone for phone in hmms.phones if phone != SHORT_PAUSE]
    parts = np.stack([state_shares(hmms, phone, 3) for phone in phones], axis=1)
    # Starting from the phones' thirds makes the states an onset, a middle and an end.
    models = []
    for shares in ([np.concatenate(parts)], list(parts)):
        count = int(np.clip(len(frames) // (_FRAMES_A_GAUSSIAN * len(shares)), 1, _GAUSSIANS))
        streams = [_initial_states(stream, shares, count) for stream in hmms.gaussian_streams]
        for _ in range(_PASSES):
            streams = _reestimated(streams, moments, floors)
        models.append(streams)
    return tuple(one.followed_by(three) for one, three in zip(*models, strict=True))


def validate_fillers(states: FillerStates, hmms: HmmSet) -> None:
    """Raise ValueError unless these states can join the models."""
    for own, stream in zip(states, hmms.gaussian_streams if states else (), strict=True):
        own.validate()
        axes = slice(0 if isinstance(stream, Codebook) else 1, None)
        alike = type(own) is type(stream) and own.means.shape[axes] == stream.means.shape[axes]
        if not alike or own.state_count != STATE_COUNT:
            raise ValueError("inconsistent garbage models")


def _sample(features: FeatureSet) -> Floats:
    shards, stretches = features.shards[:: -(-len(features.shards) // _MAX_SHARDS)], []
    for shard in shards:
        frames = np.concatenate(list(shard.load().values()))
        whole = frames[: len(frames) // _STRETCH * _STRETCH].reshape(-1, _STRETCH, frames.shape[1])
        stretches.append(_spread(whole, _MAX_STRETCHES // len(shards)))
    return np.concatenate(stretches).reshape(-1, features.settings.size)


def _spread(rows: Floats, maximum: int) -> Floats:
    return rows[np.linspace(0, len(rows) - 1, min(maximum, len(rows))).astype(int)]


def _initial_states(stream: GaussianStream, shares: list[Floats], count: int) -> GaussianStream:
    """Return an initial state for each of `shares`, with a Gaussian for some of its rows."""
    if isinstance(stream, Codebook):
        return replace(stream, weights=np.array([s.mean(axis=0) for s in shares]) @ stream.weights)
    chosen = np.concatenate([_spread(rows, count) for rows in shares])
    size = len(chosen) // len(shares)
    offsets = np.arange(len(shares) + 1) * size
    return Mixtures(*pooled(stream, chosen), np.full(len(chosen), 1 / size), offsets)


def _reestimated(
    streams: list[GaussianStream], moments: list[Floats], floors: list[Floats]
) -> list[GaussianStream]:
    """Re-estimate a filler by one pass of Baum-Welch, in which it may repeat any number of
    times."""
    seen = [_densities(stream, own) for stream, own in zip(streams, moments, strict=True)]
    totals = [
        stream.weights @ densities + 1e-30
        if isinstance(stream, Codebook)
        else densities.reshape(stream.state_count, -1, densities.shape[1]).sum(axis=1)
        for stream, densities in zip(streams, seen, strict=True)
    ]
    occupancy = _occupancy(np.prod(np.array(totals, np.float64), axis=0))
    return [
        _updated(stream, densities, (occupancy / total).astype(np.float32), own, floor)
        for stream, densities, total, own, floor in zip(
            streams, seen, totals, moments, floors, strict=True
        )
    ]


def _densities(stream: GaussianStream, moments: Floats) -> Floats:
    """Return each Gaussian's density at each frame, relative to that frame's best."""
    weights = 1.0 if isinstance(stream, Codebook) else stream.weights
    scores = coefficients(stream.means, stream.variances, weights) @ moments.T
    scores -= scores.max(axis=0)
    return np.exp(np.maximum(scores, _FAINTEST, out=scores), out=scores)


def _occupancy(likelihoods: Floats) -> Floats:
    """Return the posterior probability of each state of a ring at each frame."""
    states = len(likelihoods)
    if states == 1:
        return np.ones_like(likelihoods)
    ring = STAY * np.eye(states) + (1 - STAY) * np.roll(np.eye(states), 1, axis=1)
    seen = likelihoods.reshape(states, -1, _STRETCH).T + 1e-100
    forward, backward = seen.copy(), np.ones_like(seen)
    for t in range(1, _STRETCH):
        forward[t] *= (forward[t - 1] / forward[t - 1].sum(axis=1, keepdims=True)) @ ring
        onward = (backward[-t] * seen[-t]) @ ring.T
        backward[-t - 1] = onward / onward.sum(axis=1, keepdims=True)
    both = (forward * backward).T.reshape(states, -1)
    # As for the densities, but tighter, since the two are multiplied.
    return np.maximum(both / both.sum(axis=0), 1e-8)


def _updated(
    stream: GaussianStream, densities: Floats, scales: Floats, moments: Floats, floor: Floats
) -> GaussianStream:
    if isinstance(stream, Codebook):
        counts = stream.weights * (scales @ densities.T + _PRIOR_FRAMES)
        return replace(stream, weights=counts / counts.sum(axis=1, keepdims=True))
    densities *= scales[stream.owners]
    sums, squares, frames = split_sums((densities @ moments).astype(np.float64))
    frames = frames + _PRIOR_FRAMES
    means = (sums + _PRIOR_FRAMES * stream.means) / frames
    squares = (squares + _PRIOR_FRAMES * (stream.variances + stream.means**2)) / frames
    weights = frames.reshape(stream.state_count, -1)
    shares = (weights / weights.sum(axis=1, keepdims=True)).ravel()
    return Mixtures(means, np.maximum(squares - means**2, floor), shares, stream.offsets)
