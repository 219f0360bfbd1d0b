"""What a path through a keyword grammar says: where the garbage is, and how sure each keyword."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats, Ints
from htkseg.core.graph import NO_WORD, Alignment, Graph, Node
from htkseg.core.hmm import GARBAGE, NO_CONTEXT, HmmSet
from htkseg.features.store import Task
from htkseg.hmm.search.network import Network
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.units import chain_of
from htkseg.hmm.search.viterbi import viterbi

_GARBAGE, _SILENCE = Node((GARBAGE,)), Node((SILENCE,))
_MIN_PAUSE = 0.15  # seconds; inside garbage, a shorter silence is a stop's closure


class Found(NamedTuple):
    """A path, and the numbers of each keyword's words in the transcript."""

    path: Alignment
    keywords: Sequence[range]


def with_plain_garbage(path: Alignment, units: Collection[str], frame_shift: float) -> Alignment:
    """The path with each run of `units` as one GARBAGE, and each run of silences as one."""
    nodes = [_GARBAGE if node.phones[0] in units else node for node in path.nodes]
    path = _without_repeats(path, nodes)
    nodes, lengths = list(path.nodes), np.diff(path.frames[_first_phones(path.nodes)]) * frame_shift
    for i in range(1, len(nodes) - 1):
        if nodes[i - 1 : i + 2] == [_GARBAGE, _SILENCE, _GARBAGE] and lengths[i] < _MIN_PAUSE:
            nodes[i] = _GARBAGE
    return _without_repeats(path, nodes)


def phones_of(keyword: range, nodes: Sequence[Node]) -> slice:
    """Where a keyword's phones are among those of all the nodes."""
    own = [i for i, node in enumerate(nodes) if node.word in keyword]
    firsts = _first_phones(nodes)
    return slice(int(firsts[own[0]]), int(firsts[own[-1] + 1]))


def confidences(
    scorer: Scorer, garbage: Graph, scale: float, task: Task[Found]
) -> dict[str, list[float]]:
    """For each keyword k / (k + g), where k is its likelihood a frame, and g the garbage's."""
    rival = scorer.topologies.expand(scorer.topologies.spell_out(garbage))
    results: dict[str, list[float]] = {}
    for name, features, (path, keywords) in task.load():
        models, results[name] = _models_along(path, scorer.hmms), []
        for keyword in keywords:
            span = phones_of(keyword, path.nodes)
            first, stop = math.floor(path.frames[span.start]), math.ceil(path.frames[span.stop])
            own = scorer.topologies.expand(chain_of(models[span]))
            ours, theirs = (_fit(scorer, features[first:stop], *n, scale) for n in (own, rival))
            results[name].append(
                0.0 if ours == -np.inf else (1 + math.tanh((ours - theirs) / 2)) / 2
            )
    return results


def _fit(scorer: Scorer, features: Floats, network: Network, states: Ints, scale: float) -> float:
    """The mean log likelihood of a frame on the best path."""
    scores = scorer.score(features, states).total
    path, _ = viterbi(network, scores, scale, np.inf)
    return float(scores[network.row[path], np.arange(len(path))].mean()) if len(path) else -np.inf


def _models_along(path: Alignment, hmms: HmmSet) -> Ints:
    phones = np.array([hmms.phone_numbers[phone] for phone in path.phones])
    if hmms.contexts is None:
        return phones
    left, right = np.append(NO_CONTEXT, phones[:-1]), np.append(phones[1:], NO_CONTEXT)
    if not hmms.contexts.across_words:
        firsts = _first_phones(path.nodes)
        left[firsts[:-1]] = right[firsts[1:] - 1] = NO_CONTEXT
    return hmms.contexts.table[left, phones, right].astype(phones.dtype)


def _first_phones(nodes: Sequence[Node]) -> Ints:
    return np.cumsum([0, *(len(node.phones) for node in nodes)])


def _without_repeats(path: Alignment, nodes: Sequence[Node]) -> Alignment:
    new = [i == 0 or node.word != NO_WORD or node != nodes[i - 1] for i, node in enumerate(nodes)]
    kept = np.append(np.repeat(new, [len(node.phones) for node in nodes]), True)
    left = tuple(node for node, is_new in zip(nodes, new, strict=True) if is_new)
    return Alignment(left, path.frames[kept], path.confidence[kept], path.score, path.words)
