"""A model of any speech, for what a transcript lacks."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats
from htkseg.core.hmm import (
    GARBAGE,
    NO_CONTEXT,
    SHORT_PAUSE,
    Codebook,
    Contexts,
    Hmm,
    HmmSet,
    Mixtures,
    Stream,
)
from htkseg.core.neural_states import NeuralStates
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.hmm.topology import left_to_right

# As costly a frame as the transitions of phones are, or garbage would win by its durations alone.
_STAY = 0.55


def with_garbage(hmms: HmmSet) -> HmmSet:
    """Add GARBAGE: three states that share one mixture, with a Gaussian for each part of each
    phone. It fits all speech fairly, and none as well as the right phone does."""
    if GARBAGE in hmms.phones:
        return hmms
    parts = [
        shares
        for phone, model in hmms.phones.items()
        if phone != SHORT_PAUSE
        for shares in state_shares(hmms, phone, len(model.states))
    ]
    streams = tuple(_with_mixture_of(stream, np.array(parts)) for stream in hmms.streams)
    model = Hmm((hmms.state_count,) * 3, len(hmms.transitions))
    transitions = (*hmms.transitions, left_to_right(3, _STAY))
    # An unknown word takes the same model, or garbage would outbid it.
    phones = hmms.phones | {SPOKEN_NOISE: model} if SPOKEN_NOISE in hmms.phones else hmms.phones
    hmms = replace(hmms, phones=phones, streams=streams, transitions=transitions)
    return with_phone(hmms, GARBAGE, model)


def with_phone(hmms: HmmSet, name: str, model: Hmm) -> HmmSet:
    """Add a model that has no contexts, and is like silence to its neighbours."""
    contexts = widened_contexts(hmms, [hmms.phone_numbers[SILENCE]]) if hmms.contexts else None
    return replace(hmms, phones=hmms.phones | {name: model}, contexts=contexts)


def widened_contexts(hmms: HmmSet, likes: Sequence[int]) -> Contexts | None:
    """Return the table of contexts, widened for new models that have no contexts of their own.

    `likes` gives, for each, the number of the phone that it counts as to its neighbours.
    """
    contexts, count = hmms.contexts, len(hmms.phones)
    if not contexts:
        return None
    sides = [*range(count), *likes, NO_CONTEXT]
    table = np.where(contexts.table < count, contexts.table, contexts.table + len(likes))
    own = np.broadcast_to(
        np.arange(count, count + len(likes), dtype=table.dtype)[:, None],
        (len(sides), len(likes), len(sides)),
    )
    table = np.concatenate((table[sides][:, :, sides], own), axis=1)
    return Contexts(table, contexts.hmms, contexts.across_words)


def state_shares(hmms: HmmSet, phone: str, parts: int) -> Floats:
    """Return, for each of a phone's equal parts, the share of its contexts that use each state."""
    number = hmms.phone_numbers[phone]
    units, uses = np.unique(
        hmms.contexts.table[:, number] if hmms.contexts else [number], return_counts=True
    )
    shares = np.zeros((parts, hmms.state_count))
    for unit, share in zip(units, uses / uses.sum(), strict=True):
        states = hmms.units[unit].states
        for part in range(parts):
            shares[part, states[int((part + 0.5) / parts * len(states))]] += share
    return shares


def pooled(mixtures: Mixtures, shares: Floats) -> tuple[Floats, Floats]:
    """Return the mean and variance of each row's blend of states."""
    weights = shares[:, mixtures.owners] * mixtures.weights
    weights /= weights.sum(axis=1, keepdims=True)
    means = weights @ mixtures.means
    return means, weights @ (mixtures.variances + mixtures.means**2) - means**2


def _with_mixture_of(stream: Stream, shares: Floats) -> Stream:
    if isinstance(stream, NeuralStates):
        return stream.with_garbage()
    if isinstance(stream, Codebook):
        return replace(
            stream, weights=np.vstack((stream.weights, shares.mean(axis=0) @ stream.weights))
        )
    count = len(shares)
    mixture = Mixtures(*pooled(stream, shares), np.full(count, 1 / count), np.array([0, count]))
    return stream.followed_by(mixture)
