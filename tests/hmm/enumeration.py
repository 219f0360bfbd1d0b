"""Small random problems, solved by listing every path. Shares no code with the engine."""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp
from scipy.stats import norm

from htkseg.core.annotation import SILENCE
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.hmm import SHORT_PAUSE, Hmm, HmmSet, Mixtures
from htkseg.text.graph import PauseSettings, full_graph
from tests.builders import routes, transcript_of

PHONES = (SILENCE, SHORT_PAUSE, "a", "b", "c")


class Path(NamedTuple):
    """`units` and `states` have an entry a frame. A unit is a phone's number in the graph."""

    route: tuple
    units: tuple
    states: tuple
    transitions: tuple  # (matrix, from, to), one for leaving each frame
    log_probability: float


def random_matrix(rng, states):
    """Self loops and next states, with some skips, returns, late entries and early exits."""
    size = states + 2
    allowed = (np.eye(size) + np.eye(size, k=1) > 0) | (rng.random((size, size)) < 0.3)
    allowed[:, 0] = allowed[-1] = allowed[0, -1] = False
    matrix = allowed * rng.uniform(0.1, 1, (size, size))
    matrix[:-1] /= matrix[:-1].sum(axis=1, keepdims=True)
    return matrix


def random_mixtures(rng, states, size):
    counts = rng.integers(1, rng.integers(1, 4) + 1, states)
    shape = (counts.sum(), size)
    weights = np.concatenate([rng.dirichlet(np.full(count, 3)) for count in counts])
    offsets = np.concatenate(([0], np.cumsum(counts)))
    return Mixtures(rng.normal(size=shape), rng.uniform(0.7, 2, shape), weights, offsets)


def random_hmms(rng):
    """Two columns in one or two streams. The short pause shares a state, and may be skipped."""
    phones, matrices, count = {}, [], 0
    for number, phone in enumerate(PHONES):
        if phone == SHORT_PAUSE:
            phones[phone] = Hmm((0,), number)
            matrices.append(np.array([[0, 0.7, 0.3], [0, 0.4, 0.6], [0, 0, 0]]))
            continue
        states = int(rng.integers(1, 5))
        phones[phone] = Hmm(tuple(range(count, count + states)), number)
        matrices.append(random_matrix(rng, states))
        count += states
    sizes = (2,) if rng.random() < 0.7 else (1, 1)
    streams = tuple(random_mixtures(rng, count, size) for size in sizes)
    return HmmSet(phones, tuple(matrices), streams, np.full(2, 1e-3))


def random_graph(rng):
    def phones():
        return [str(phone) for phone in rng.choice(list("abc"), rng.integers(1, 3))]

    if rng.random() < 0.5:
        words = [
            "|".join(" ".join(phones()) for _ in range(rng.integers(1, 3)))
            for _ in range(rng.integers(1, 3))
        ]
        pauses = PauseSettings(ends=0.5, between_words=0.3)
        return full_graph(transcript_of(*words), pauses, rng.choice([0, 0.7]))
    count = int(rng.integers(1, 5))
    arcs = []
    for source in range(OUTSIDE, count):
        onward = [t for t in range(source + 1, count + 1) if t == source + 1 or rng.random() < 0.4]
        onward = [t for t in onward if (source, t) != (OUTSIDE, count)]
        for target, probability in zip(onward, rng.dirichlet(np.full(len(onward), 3)), strict=True):
            arcs.append((source, OUTSIDE if target == count else target, probability))
    nodes = tuple(Node(tuple(phones()), word) for word in range(count))
    return Graph(nodes, *map(np.array, zip(*arcs, strict=True)), (None,) * count)


def gaussian_logs(mixtures, features):
    """Each weighted Gaussian's log density at each frame."""
    logs = norm.logpdf(features, mixtures.means[:, None], np.sqrt(mixtures.variances)[:, None])
    return logs.sum(axis=2) + np.log(mixtures.weights)[:, None]


def state_logs(hmms, features):
    total = np.zeros((hmms.state_count, len(features)))
    for stream, columns in zip(hmms.streams, hmms.columns, strict=True):
        logs = gaussian_logs(stream, features[:, columns])
        total += [logsumexp(own, axis=0) for own in np.split(logs, stream.offsets[1:-1])]
    return total


def all_paths(hmms, graph, features, scale=1.0):
    """Every path as long as the features."""
    logs, paths = scale * state_logs(hmms, features), []
    firsts = np.cumsum([0] + [len(node.phones) for node in graph.nodes])
    for route, chance in routes(graph):
        models = [
            (int(firsts[node]) + place, hmms.phones[phone])
            for node in route
            for place, phone in enumerate(graph.nodes[node].phones)
        ]
        for steps, probability in _walks(hmms, models, 0, len(features)):
            units, states, transitions = zip(*steps, strict=True)
            heard = logs[states, range(len(features))].sum()
            paths.append(
                Path(route, units, states, transitions, np.log(chance * probability) + heard)
            )
    return paths


def weigh(paths):
    """The log probability of all the paths, and each one's posterior."""
    logs = np.array([path.log_probability for path in paths])
    return logsumexp(logs), np.exp(logs - logsumexp(logs))


def _walks(hmms, models, state, frames):
    """Ways to spend `frames` frames from `state` of the first model, 0 being its entry."""
    if not models or frames < len(models):
        if not models and not frames:
            yield (), 1.0
        return
    unit, model = models[0]
    row = hmms.transitions[model.transitions][state].tolist()
    if state == 0:  # whether a model is skipped is for the graph to say
        for target, probability in enumerate(row[:-1]):
            for steps, later in _walks(hmms, models, target, frames) if probability else ():
                yield steps, probability / sum(row[:-1]) * later
        return
    for target, probability in enumerate(row):
        if probability:
            step = (unit, model.states[state - 1], (model.transitions, state, target))
            onward = (models[1:], 0) if target == len(row) - 1 else (models, target)
            for steps, later in _walks(hmms, *onward, frames - 1):
                yield (step, *steps), probability * later
