"""Aligns one shard: Viterbi chooses what was said, and posteriors say when and how surely."""

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import GARBAGE, SHORT_PAUSE, HmmSet
from htkseg.core.segmentation import CONFIDENCE_REACH
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.features.store import Task
from htkseg.hmm.search.forward_backward import (
    Posteriors,
    forward_backward,
    mass_near,
    median_starts,
)
from htkseg.hmm.search.network import Network
from htkseg.hmm.search.scoring import Scorer, require_frames
from htkseg.hmm.search.units import PhoneNetwork, chain_of, visits
from htkseg.hmm.search.viterbi import viterbi
from htkseg.hmm.settings import AlignSettings

BEAM_WIDENINGS = (1, 4, 16, np.inf)
NARROWEST_BEAM = 40.0  # leaves room for an unlikely pause, whatever the scale


def align_shard(
    scorer: Scorer, frame_shift: float, settings: AlignSettings, task: Task[Graph]
) -> dict[str, Alignment | AlignmentError]:
    results: dict[str, Alignment | AlignmentError] = {}
    for name, features, graph in task.load():
        try:
            results[name] = align(scorer, features, graph, frame_shift, settings)
        except AlignmentError as error:
            results[name] = error
    return results


def align(
    scorer: Scorer, features: Floats, graph: Graph, frame_shift: float, settings: AlignSettings
) -> Alignment:
    phones = scorer.topologies.spell_out(graph)
    network, states = scorer.topologies.expand(phones)
    require_frames(network, len(features), frame_shift)
    scores = scorer.score(features, states).total
    path = _best_path(network, scores, settings)
    units = network.unit[path]
    starts = _unit_starts(scorer, phones, network, path)
    spoken = units[starts]
    frames: Floats = starts.astype(np.float64)
    confidence = np.full(len(starts), np.nan)

    if settings.posterior:
        frames, confidence = _time_chain(
            scorer, scores, states, phones.hmm[spoken], frame_shift, settings
        )

    return Alignment(
        tuple(graph.nodes[node] for node in visits(graph, phones.node[spoken].tolist())),
        np.append(frames, len(features)),
        np.append(confidence, np.nan),
        float(scores[network.row[path], np.arange(len(path))].mean()),
        graph.words,
        _fit(scorer.hmms, scores, states, network.row[path], phones.hmm[units]),
    )


def time_chain(
    scorer: Scorer, features: Floats, hmm: Ints, frame_shift: float, settings: AlignSettings
) -> tuple[Floats, Floats]:
    """The median start frame of each of these units, spoken in a row, and its confidence."""
    states = scorer.topologies.expand(chain_of(hmm))[1]
    return _time_chain(
        scorer, scorer.score(features, states).total, states, hmm, frame_shift, settings
    )


def _time_chain(
    scorer: Scorer,
    scores: Floats,
    scored: Ints,
    hmm: Ints,
    frame_shift: float,
    settings: AlignSettings,
) -> tuple[Floats, Floats]:
    chain, states = scorer.topologies.expand(chain_of(hmm))
    row_of_state = np.zeros(scorer.topologies.state_count, np.uint32)
    row_of_state[scored] = np.arange(len(scored))
    chain = chain._replace(row=row_of_state[states][chain.row])
    posteriors = _posteriors(scorer, chain, scores, settings.scale, settings.beam)
    frames = median_starts(posteriors, chain.unit)
    if settings.confidence_scale != settings.scale:
        posteriors = _posteriors(scorer, chain, scores, settings.confidence_scale, settings.beam)
    near = mass_near(posteriors, chain.unit, frames, CONFIDENCE_REACH / frame_shift)
    return frames, np.minimum(1, near)


def _fit(hmms: HmmSet, scores: Floats, states: Ints, rows: Ints, hmm: Ints) -> float:
    """NaN unless the graph allowed garbage, and some phone was spoken."""
    garbage = np.flatnonzero(
        states == (hmms.phones[GARBAGE].states[0] if GARBAGE in hmms.phones else -1)
    )
    if not len(garbage):
        return np.nan
    others = [
        hmms.phone_numbers.get(name, -1) for name in (SILENCE, SHORT_PAUSE, SPOKEN_NOISE, GARBAGE)
    ]
    frames = np.flatnonzero((hmm[:, None] != others).all(axis=1))
    gains = scores[rows[frames], frames] - scores[garbage[0], frames]
    return float(gains.mean()) if len(frames) else np.nan


def _unit_starts(scorer: Scorer, phones: PhoneNetwork, network: Network, path: Ints) -> Ints:
    """The frames at which the path enters a unit, which may be the one that it has just left."""
    units = network.unit[path]
    entered = np.diff(units, prepend=-1) != 0
    if (looped := phones.source == phones.target).any():
        again = np.zeros(len(phones.hmm))
        np.maximum.at(again, phones.source[looped], phones.probability[looped])
        shapes, hmm = scorer.topologies, phones.hmm[units[1:]]
        place = path - np.searchsorted(network.unit, units) + 1
        moves, matrix, before, after = shapes.transitions, shapes.matrix[hmm], place[:-1], place[1:]
        leaving = moves[matrix, before, shapes.sizes[hmm] + 1] * again[units[1:]]
        entered[1:] |= leaving * moves[matrix, 0, after] > moves[matrix, before, after]
    return np.flatnonzero(entered)


def _best_path(network: Network, scores: Floats, settings: AlignSettings) -> Ints:
    beam = max(settings.beam * settings.scale, NARROWEST_BEAM)
    for widening in BEAM_WIDENINGS:
        path, _ = viterbi(network, scores, settings.scale, beam * widening)
        if len(path):
            return path
    raise AlignmentError("no path through its transcript fits the audio")


def _posteriors(
    scorer: Scorer, chain: Network, scores: Floats, scale: float, beam: float
) -> Posteriors:
    return forward_backward(chain, scores, scale, beam, scorer.topologies.no_counts())[0]
