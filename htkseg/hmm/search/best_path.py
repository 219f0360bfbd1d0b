"""Chooses what was said: the transcript is right until the sound shows otherwise."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Bools, Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import NO_WORD, OUTSIDE, Graph
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE, HmmSet
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.features.loudness import Loudness
from htkseg.hmm.search.evidence import LEAST_TRUST, heed_loudness, talk_scores, trust_in
from htkseg.hmm.search.network import Network
from htkseg.hmm.search.scoring import Scorer, require_frames
from htkseg.hmm.search.units import PhoneNetwork
from htkseg.hmm.search.viterbi import viterbi
from htkseg.hmm.settings import AlignSettings

BEAM_WIDENINGS = (1, 4, 16, np.inf)
NARROWEST_BEAM = 40.0  # leaves room for an unlikely pause, whatever the scale
SHORTEST_GARBAGE = 0.12  # seconds; anything shorter is no word

_JUDGING_BEAM = 80.0  # also leaves room for several mismatches
_FAINT = -0.5  # the fit of a word that is barely heard, as a share of that of clear speech
_FRAMES_TO_HIDE = 5
_BARRED = 1000.0  # the price of a frame of garbage where it was a sliver


@dataclass(frozen=True, eq=False)
class Trellis:
    """A graph as a network of states, and `scores[row, frame]` for the set's `states`."""

    hmms: HmmSet
    graph: Graph
    phones: PhoneNetwork
    network: Network
    states: Ints
    scores: Floats
    garbage: int | None  # its row, if the models have garbage
    ceiling: Floats  # each frame's score in a free phone loop
    baseline: Floats | None = None  # and as the mean of all phones

    @classmethod
    def of(
        cls,
        scorer: Scorer,
        features: Floats,
        graph: Graph,
        frame_shift: float,
        settings: AlignSettings,
        loudness: Loudness | None,
    ) -> "Trellis":
        hmms, phones = scorer.hmms, scorer.topologies.spell_out(graph)
        network, states = scorer.topologies.expand(phones)
        require_frames(network, len(features), frame_shift)
        if GARBAGE not in hmms.phones:
            scored = scorer.score(features, states)
            ceiling = scorer.ceiling(scored)
            return cls(hmms, graph, phones, network, states, scored.total, None, ceiling)
        any_speech = hmms.phones[GARBAGE].states[0]
        states = (
            states if any_speech in states else np.append(states, states.dtype.type(any_speech))
        )
        scored, garbage = scorer.score(features, states), int(np.argmax(states == any_speech))
        scores, ceiling = scored.total, scorer.ceiling(scored)
        silence = np.flatnonzero((states[:, None] == hmms.phones[SILENCE].states).any(axis=1))
        heed_loudness(scores, silence, garbage, loudness, settings.scale)
        baseline = scores[garbage].copy()
        scores[garbage] = talk_scores(baseline, ceiling, settings)
        return cls(hmms, graph, phones, network, states, scores, garbage, ceiling, baseline)

    @cached_property
    def targets(self) -> Ints:
        """The state that each arc leads to."""
        return np.repeat(np.arange(len(self.network.row)), np.diff(self.network.arcs))

    @cached_property
    def stay(self) -> Floats:
        """Each state's probability of lasting another frame. One that never does may be scored
        for marking a boundary, and so says nothing about how well its phone fits."""
        loops, stay = self.network.source == self.targets, np.zeros(len(self.network.row))
        stay[self.targets[loops]] = self.network.probability[loops]
        return stay

    def nodes(self, path: Ints) -> Ints:
        """The graph's node for each state."""
        return self.phones.node[self.network.unit[path]]

    def phone_scores(self, path: Ints, starts: Ints) -> Floats:
        """For the phones that begin at these frames, how far a frame lies below the ceiling."""
        losses = np.minimum(
            0, self.scores[self.network.row[path], np.arange(len(path))] - self.ceiling
        )
        lasting = self.stay[path] > 0
        counts = np.add.reduceat(lasting.astype(int), starts)
        return np.add.reduceat(losses * lasting, starts, dtype=float) / np.maximum(counts, 1)

    def fit(self, path: Ints) -> float:
        """How much likelier a frame of the path's phones is than as garbage, in mean log
        likelihood. NaN without garbage, or without phones."""
        names = (SILENCE, SHORT_PAUSE, SPOKEN_NOISE, GARBAGE)
        others = [self.hmms.phone_numbers.get(name, -1) for name in names]
        hmm = self.phones.hmm[self.network.unit[path]]
        frames = np.flatnonzero((hmm[:, None] != others).all(axis=1) & (self.stay[path] > 0))
        if self.baseline is None or not len(frames):
            return np.nan
        own = self.scores[self.network.row[path[frames]], frames]
        return float((own - self.baseline[frames]).mean())


def best_path(trellis: Trellis, frame_shift: float, settings: AlignSettings) -> tuple[Ints, bool]:
    """The state at each frame, and whether that path departs from the transcript."""
    network, beam = trellis.network, max(settings.beam * settings.scale, NARROWEST_BEAM)
    if trellis.garbage is None:
        return _search(network, trellis.scores, settings.scale, beam), False
    judge = _Judge(trellis, settings, round(SHORTEST_GARBAGE / frame_shift))
    path = judge.path(1.0)
    scale = settings.fit_scale(trellis.hmms)
    trust = trust_in(trellis.fit(path), scale)
    if trust < 1 and judge.departs(path):
        path = judge.path(trust)
    if judge.hides_words(path, _FAINT * scale.clear):
        path = judge.path(LEAST_TRUST)
    if judge.departs(path):
        return path, True
    return _search(judge.as_written(trust), trellis.scores, settings.scale, beam), False


class _Judge:
    """Searches for mismatches by the sound alone.

    An HMM's transitions favour few, long states. That would be a reason to skip any word and to
    call weak speech silence, and in noise it would outweigh the scores, so they are left out.
    """

    def __init__(self, trellis: Trellis, settings: AlignSettings, shortest_garbage: int) -> None:
        self._trellis, self._weight, self._shortest = trellis, settings.evidence, shortest_garbage
        network, graph, scores = trellis.network, trellis.graph, trellis.scores
        lasting = np.unique(np.append(network.row[trellis.stay > 0], trellis.garbage or 0))
        floor = scores[lasting].max(axis=0) - np.float32(settings.max_loss)
        self._scores = np.maximum(scores, floor)
        self._node = node = trellis.nodes(np.arange(len(network.row)))
        self._is_garbage = np.array([each.phones == (GARBAGE,) for each in graph.nodes])[node]
        self._is_word = np.array([each.word != NO_WORD for each in graph.nodes])[node]
        outside = np.full(len(node), OUTSIDE)
        self._price = graph.price_of(node[network.source], node[trellis.targets])
        self._first_price = graph.price_of(outside, node)
        self._last_price = graph.price_of(node, outside)
        loops, self._leave = network.source == trellis.targets, np.maximum(1 - trellis.stay, 1e-9)
        self._duration = np.where(loops, network.probability, self._leave[network.source])

    def path(self, trust: float) -> Ints:
        """The best path if mismatches cost `1 / trust` times their price. It has no sliver of
        garbage, and at least one word."""
        network = self._priced(lambda price: np.exp(price - price / trust), 0)
        while True:
            path = _search(network, self._scores, self._weight, _JUDGING_BEAM)
            if not self._is_word[path].any():
                return _search(self.as_written(0), self._scores, self._weight, _JUDGING_BEAM)
            edges = np.flatnonzero(np.diff(self._is_garbage[path], prepend=False, append=False))
            slivers = [(a, b) for a, b in edges.reshape(-1, 2) if b - a < self._shortest]
            if not slivers:
                return path
            for start, stop in slivers:
                self._scores[self._trellis.garbage, start:stop] -= _BARRED / self._weight

    def departs(self, path: Ints) -> bool:
        nodes = np.concatenate(([OUTSIDE], self._node[path], [OUTSIDE]))
        return bool(self._trellis.graph.price_of(nodes[:-1], nodes[1:]).any())

    def hides_words(self, path: Ints, faint: float) -> bool:
        """Whether the path skips words that may be in its pauses.

        A weak word among other noises can sound most like silence. But written into the pause, it
        then has a fit of at least `faint`, which no word has in a true one.
        """
        trellis = self._trellis
        spoken = {trellis.graph.nodes[node].word for node in np.unique(self._node[path])}
        if trellis.baseline is None or len(spoken - {NO_WORD}) == len(trellis.graph.words):
            return False
        written = _search(self.as_written(0), self._scores, self._weight, _JUDGING_BEAM)
        pause = ~self._is_word[path] & ~self._is_garbage[path]
        frames = np.flatnonzero(pause & self._is_word[written] & (trellis.stay[written] > 0))
        gains = trellis.scores[trellis.network.row[written[frames]], frames]
        return len(frames) >= _FRAMES_TO_HIDE and (gains - trellis.baseline[frames]).mean() > faint

    def as_written(self, durations: float) -> Network:
        """The network without mismatches, whose transitions count `durations` times."""
        return self._priced(lambda price: price == 0, durations)

    def _priced(self, factor: Callable[[Floats], Floats | Bools], durations: float) -> Network:
        network = self._trellis.network
        arcs = factor(self._price) * self._duration ** (durations - 1)
        return network._replace(
            probability=network.probability * arcs,
            initial=network.initial * factor(self._first_price),
            final=network.final * factor(self._last_price) * self._leave ** (durations - 1),
        )


def _search(network: Network, scores: Floats, scale: float, beam: float) -> Ints:
    for widening in BEAM_WIDENINGS:
        path, _ = viterbi(network, scores, scale, beam * widening)
        if len(path):
            return path
    raise AlignmentError("no path through its transcript fits the audio")
