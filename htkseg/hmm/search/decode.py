"""Aligns one shard: Viterbi chooses what was said, and posteriors say when and how surely."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import GARBAGE
from htkseg.core.segmentation import CONFIDENCE_REACH
from htkseg.features.loudness import Loudness, energy_of, loudness_of
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import Task
from htkseg.hmm.search.best_path import Trellis, best_path
from htkseg.hmm.search.forward_backward import (
    Posteriors,
    forward_backward,
    mass_near,
    median_starts,
)
from htkseg.hmm.search.network import Network
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.units import PhoneNetwork, chain_of, visits
from htkseg.hmm.settings import AlignSettings


def align_shard(
    scorer: Scorer, front_end: FeatureSettings, settings: AlignSettings, task: Task[Graph]
) -> dict[str, Alignment | AlignmentError]:
    results: dict[str, Alignment | AlignmentError] = {}
    for name, features, graph in task.load():
        judged = GARBAGE in scorer.hmms.phones
        energy = energy_of(features, front_end, scorer.hmms.network) if judged else None
        loudness = loudness_of(energy, front_end.frame_shift)
        try:
            results[name] = align(
                scorer, features, graph, front_end.frame_shift, settings, loudness
            )
        except AlignmentError as error:
            results[name] = error
    return results


def align(
    scorer: Scorer,
    features: Floats,
    graph: Graph,
    frame_shift: float,
    settings: AlignSettings,
    loudness: Loudness | None = None,
) -> Alignment:
    trellis = Trellis.of(scorer, features, graph, frame_shift, settings, loudness)
    phones, network, scores = trellis.phones, trellis.network, trellis.scores
    path, _ = best_path(trellis, frame_shift, settings)
    starts = _unit_starts(scorer, phones, network, path)
    spoken = network.unit[path[starts]]
    frames: Floats = starts.astype(np.float64)
    confidence = np.full(len(starts), np.nan)

    if settings.posterior:
        frames, confidence = time_chain(scorer, trellis, phones.hmm[spoken], frame_shift, settings)

    return Alignment(
        tuple(graph.nodes[node] for node in visits(graph, phones.node[spoken].tolist())),
        np.append(frames, len(features)),
        np.append(confidence, np.nan),
        float(scores[network.row[path], np.arange(len(path))].mean()),
        graph.words,
        trellis.fit(path),
        trellis.phone_scores(path, starts),
    )


def time_chain(
    scorer: Scorer, trellis: Trellis, hmm: Ints, frame_shift: float, settings: AlignSettings
) -> tuple[Floats, Floats]:
    """Return the median start frame of each of these units, spoken in a row, and its confidence."""
    scores, scored = trellis.scores, trellis.states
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


def _unit_starts(scorer: Scorer, phones: PhoneNetwork, network: Network, path: Ints) -> Ints:
    """Return the frames at which the path enters a unit, which may be the one that it has just
    left."""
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


def _posteriors(
    scorer: Scorer, chain: Network, scores: Floats, scale: float, beam: float
) -> Posteriors:
    return forward_backward(chain, scores, scale, beam, scorer.topologies.no_counts())[0]
