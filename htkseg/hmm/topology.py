"""The shapes of models, and changes to them that need no speech."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import SHORT_PAUSE, Codebook, GaussianStream, Hmm, HmmSet, Mixtures
from htkseg.core.settings import Settings

SILENCE_JUMP = 0.2
SHORT_PAUSE_SKIP = 0.3

_SKIP_SHARE = 0.25
_NOISE_STAY = 0.9


class Topology(Settings):
    """The recipe's `topology` keys.

    Models run left to right, and with `skips` a state may also jump over the next, as in a Bakis
    model.
    """

    states: int = Field(default=3, ge=1, le=30)
    skips: bool = False
    self_loop: float = Field(default=0.6, gt=0, lt=1)
    variance_floor: float = Field(default=0.01, gt=0, le=1)
    phones: dict[str, Annotated[int, Field(ge=1, le=30)]] = Field(default_factory=dict)  # states

    def states_of(self, phone: str) -> int:
        """Return a phone's number of states. Composed and decomposed accents are alike."""
        spellings = (phone or "sil", *(unicodedata.normalize(f, phone) for f in ("NFC", "NFD")))
        return next((self.phones[p] for p in spellings if p in self.phones), self.states)


def left_to_right(states: int, self_loop: float, skips: bool = False) -> Floats:
    """Return a left-to-right transition matrix, with HTK's non-emitting entry and exit states."""
    matrix = np.zeros((states + 2, states + 2))
    matrix[0, 1] = 1
    for i in range(1, states + 1):
        jump = _SKIP_SHARE if skips and i + 2 <= states else 0.0
        matrix[i, i], matrix[i, i + 1] = self_loop, (1 - self_loop) * (1 - jump)
        if jump:
            matrix[i, i + 2] = (1 - self_loop) * jump
    return matrix


def prototypes(phones: Iterable[str], topology: Topology, size: int) -> HmmSet:
    """Return untrained models for silence and these phones, on features of `size` columns."""
    models, transitions, count = {}, [], 0
    for number, phone in enumerate(sorted({SILENCE, *phones})):
        states = topology.states_of(phone)
        models[phone] = Hmm(tuple(range(count, count + states)), number)
        transitions.append(left_to_right(states, topology.self_loop, topology.skips))
        count += states
    mixtures = Mixtures.single(np.zeros((count, size)), np.ones((count, size)))
    return HmmSet(models, tuple(transitions), (mixtures,), np.zeros(size))


def with_short_pause(hmms: HmmSet) -> HmmSet:
    """Add the HTK Book's silence models.

    They are a short pause that shares the middle state of silence and may be skipped, and jumps
    between the first and last states of silence.
    """
    silence, transitions = hmms.phones[SILENCE], list(hmms.transitions)
    last = len(silence.states)
    matrix = transitions[silence.transitions] = transitions[silence.transitions].copy()
    for source, target in ((1, last), (last, 1)) if last > 2 else ():
        matrix[source, target] = 0
        matrix[source] *= (1 - SILENCE_JUMP) / matrix[source].sum()
        matrix[source, target] = SILENCE_JUMP
    pause = left_to_right(1, _NOISE_STAY)
    pause[0, 1:] = 1 - SHORT_PAUSE_SKIP, SHORT_PAUSE_SKIP
    phones = hmms.phones | {SHORT_PAUSE: Hmm((silence.states[last // 2],), len(transitions))}
    return replace(hmms, phones=phones, transitions=(*transitions, pause))


def short_pause_probability(hmms: HmmSet) -> float:
    """Return the probability that the short pause is entered, not skipped, or 0 if there is
    none."""
    model = hmms.phones.get(SHORT_PAUSE)
    return 1 - float(hmms.transitions[model.transitions][0, -1]) if model else 0.0


def stand_in_for(hmms: HmmSet, unseen: Collection[str], classes: Mapping[str, str]) -> HmmSet:
    """Make each phone that was unseen in training as broad as the rest of its class, or as all
    speech."""
    seen = [p for p in hmms.phones if p not in unseen and p not in (SILENCE, SHORT_PAUSE)]
    streams, transitions = list(hmms.gaussian_streams), list(hmms.transitions)
    for phone in unseen if seen else ():
        kin = [other for other in seen if classes.get(other, "") == classes.get(phone)]
        states = np.array([s for other in kin or seen for s in hmms.phones[other].states])
        model = hmms.phones[phone]
        streams = [_pooled_into(stream, states, model.states) for stream in streams]
        if not kin:  # it may have to cover a whole word
            transitions[model.transitions] = left_to_right(len(model.states), _NOISE_STAY)
    return replace(hmms, streams=tuple(streams), transitions=tuple(transitions))


def own_gaussians(hmms: HmmSet) -> list[Mixtures]:
    """Return the streams of mixtures, or raise if any is a codebook, for work that needs
    mixtures."""
    streams = [stream for stream in hmms.streams if isinstance(stream, Mixtures)]
    if len(streams) < len(hmms.streams):
        raise HtksegError(
            "states that share codebooks cannot be split, tied, adapted or used as an initial model"
        )
    return streams


def _pooled_into(stream: GaussianStream, sources: Ints, targets: Collection[int]) -> GaussianStream:
    if isinstance(stream, Codebook):
        weights = stream.weights.copy()
        weights[list(targets)] = weights[sources].mean(axis=0)
        return replace(stream, weights=weights)
    pool = stream.select(sources)
    mean = np.average(pool.means, axis=0, weights=pool.weights)
    variance = np.average(pool.variances + (pool.means - mean) ** 2, axis=0, weights=pool.weights)
    rows = np.isin(stream.owners, list(targets))[:, None]
    return replace(
        stream,
        means=np.where(rows, mean, stream.means),
        variances=np.where(rows, variance, stream.variances),
    )
