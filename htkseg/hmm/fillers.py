"""The ATR report's garbage models, which stand for the speech around keywords."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import (
    GARBAGE,
    NO_CONTEXT,
    SHORT_PAUSE,
    Codebook,
    Hmm,
    HmmSet,
    Mixtures,
    Stream,
)
from htkseg.core.neural_states import NeuralStates
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.hmm.filler_training import STAY, FillerStates
from htkseg.hmm.garbage import state_shares, widened_contexts
from htkseg.hmm.topology import left_to_right

KINDS = ("one-state", "merged", "trained", "phone-loop", "classes")

# The most Gaussians in a state that is derived from the phones.
_GAUSSIANS = {"one-state": 64, "merged": 138, "phone-loop": 16, "classes": 32}
_ONE_STATE_STAY = 0.9
_CLUSTERING_PASSES = 5


class Fillers(NamedTuple):
    """The phones' models, and among them the `units` of a garbage model."""

    hmms: HmmSet
    units: tuple[str, ...]


class _Unit(NamedTuple):
    streams: Sequence[Stream]
    transitions: Floats
    like: int = NO_CONTEXT  # the phone that it is to its neighbours


def with_fillers(
    hmms: HmmSet, kind: str, classes: Mapping[str, str], stored: FillerStates
) -> Fillers:
    """Add one of KINDS. Without `stored` states, the one-state model is derived from the phones."""
    if kind not in KINDS:
        raise HtksegError(f"there is no garbage model '{kind}'; choose from {', '.join(KINDS)}")
    if kind == "trained" and not stored and not hmms.network:
        raise HtksegError(
            "the model holds no garbage model trained on sentences, which only `htkseg train` "
            "stores; choose another --garbage"
        )
    seen = [phone for phone in hmms.phones if phone not in (SHORT_PAUSE, GARBAGE)]
    speech = [phone for phone in seen if phone not in (SILENCE, SPOKEN_NOISE)] or seen
    three, one = left_to_right(3, STAY), left_to_right(1, _ONE_STATE_STAY)
    if kind == "trained" and stored:
        return _joined(hmms, [_Unit([s.select(np.arange(1, 4)) for s in stored], three)])
    if kind == "one-state" and stored:
        return _joined(hmms, [_Unit([s.select(np.arange(1)) for s in stored], one)])

    def merged(phones: Sequence[str], parts: int = 3, states: int = 3) -> list[Stream]:
        shares = np.mean([state_shares(hmms, phone, parts) for phone in phones], axis=0)
        shares = shares.reshape(states, -1, hmms.state_count).mean(axis=1)
        return [_blended(stream, shares, _GAUSSIANS.get(kind, 0)) for stream in hmms.streams]

    if kind == "one-state":
        return _joined(hmms, [_Unit(merged(seen, states=1), one)])
    if kind in ("merged", "trained"):  # a network's phones were trained on sentences together
        return _joined(hmms, [_Unit(merged(seen), three)])
    groups: dict[str, list[str]] = {}
    for phone in speech:
        groups.setdefault(classes.get(phone, "") if kind == "classes" else phone, []).append(phone)
    units = []
    for phones in groups.values():
        matrix = (
            three if kind == "classes" else hmms.transitions[hmms.phones[phones[0]].transitions]
        )
        size = len(matrix) - 2
        units.append(_Unit(merged(phones, size, size), matrix, hmms.phone_numbers[phones[0]]))
    return _joined(hmms, units)


def _blended(stream: Stream, shares: Floats, maximum: int) -> Stream:
    """Return a state for each row of `shares`, which weighs the stream's own states."""
    if isinstance(stream, NeuralStates):
        return stream.blended(shares)
    if isinstance(stream, Codebook):
        return replace(stream, weights=shares @ stream.weights)
    states = [_clustered(stream, row[stream.owners] * stream.weights, maximum) for row in shares]
    means, variances, weights = map(np.concatenate, zip(*states, strict=True))
    return Mixtures(means, variances, weights, np.cumsum([0, *(len(s[0]) for s in states)]))


def _clustered(mixtures: Mixtures, weights: Floats, maximum: int) -> tuple[Floats, Floats, Floats]:
    """Return the Gaussians that have weight, with near ones pooled by k-means until `maximum` are
    left."""
    rows = np.flatnonzero(weights)
    means, variances = mixtures.means[rows], mixtures.variances[rows]
    weights = weights[rows] / weights[rows].sum()
    if len(rows) <= maximum:
        return means, variances, weights
    points = means / np.sqrt(weights @ variances)
    centres = points[np.linspace(0, len(rows) - 1, maximum).astype(int)]
    for _ in range(_CLUSTERING_PASSES):
        nearest = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        members = (np.unique(nearest)[:, None] == nearest) * weights
        totals = members.sum(axis=1)
        members /= totals[:, None]
        centres = members @ points
    centres = members @ means
    return centres, members @ (variances + means**2) - centres**2, totals


def _joined(hmms: HmmSet, units: Sequence[_Unit]) -> Fillers:
    models, streams, transitions = {}, hmms.streams, list(hmms.transitions)
    for number, unit in enumerate(units):
        first = streams[0].state_count
        streams = tuple(a.followed_by(b) for a, b in zip(streams, unit.streams, strict=True))
        # No phone holds white space, so the name is free.
        states = tuple(range(first, streams[0].state_count))
        models[f"{GARBAGE} {number}"] = Hmm(states, len(transitions))
        transitions.append(unit.transitions)
    joined = replace(
        hmms,
        phones=hmms.phones | models,
        transitions=tuple(transitions),
        streams=streams,
        contexts=widened_contexts(hmms, [unit.like for unit in units]),
    )
    return Fillers(joined, tuple(models))
