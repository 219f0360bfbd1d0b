from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import htkseg
from htkseg.core.graph import OUTSIDE
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Contexts
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.protocol import Estimation, Tying
from htkseg.hmm.search.units import spell_out
from htkseg.hmm.topology import left_to_right, short_pause_probability, with_short_pause
from htkseg.text.graph import PauseSettings, first_variants, fixed_graph, full_graph
from tests.builders import (
    SerialWorkspace,
    features_of,
    generators,
    hmms_of,
    routes,
    transcript_of,
)

variants = st.lists(st.sampled_from("abc"), min_size=1, max_size=3).map(" ".join)
words = st.lists(st.lists(variants, min_size=1, max_size=2).map("|".join), min_size=1, max_size=3)


def monophones(means):
    return hmms_of(means, {phone: left_to_right(len(own), 0.6) for phone, own in means.items()})


def spelt_paths(network, unit=OUTSIDE):
    for source, target, probability in zip(*network[2:], strict=True):
        if source == unit and target == OUTSIDE:
            yield (), probability
        elif source == unit:
            for rest, later in spelt_paths(network, target):
                yield ((network.node[target], network.hmm[target]), *rest), probability * later


def looked_up(graph, route, hmms):
    spoken = [(n, hmms.phone_numbers[phone]) for n in route for phone in graph.nodes[n].phones]
    pause, contexts = hmms.phone_numbers[SHORT_PAUSE], hmms.contexts

    def neighbour(node, others):
        if contexts.across_words:
            return next((phone for _, phone in others if phone != pause), NO_CONTEXT)
        return others[0][1] if others and others[0][0] == node else NO_CONTEXT

    return tuple(
        (n, contexts.table[neighbour(n, spoken[:i][::-1]), phone, neighbour(n, spoken[i + 1 :])])
        for i, (n, phone) in enumerate(spoken)
    )


@given(words, st.booleans(), generators)
def test_every_path_gets_the_models_of_its_own_contexts(words, across_words, rng):
    hmms = with_short_pause(monophones({"": [0], "a": [1], "b": [2], "c": [3]}))
    contexts = Contexts(rng.integers(0, 3, (6, 5, 6)), (), across_words)
    hmms = replace(hmms, contexts=contexts)
    graph = full_graph(transcript_of(*words), PauseSettings(), 0.5)
    expected = sorted(
        (looked_up(graph, route, hmms), probability) for route, probability in routes(graph)
    )
    found = sorted(spelt_paths(spell_out(graph, hmms)))
    assert [path for path, _ in found] == [path for path, _ in expected]
    assert [probability for _, probability in found] == pytest.approx(
        [probability for _, probability in expected]
    )


@pytest.mark.parametrize(("context", "splits"), [("left", True), ("both", True), ("right", False)])
def test_trees_split_on_the_neighbour_that_matters_and_cover_unseen_ones(context, splits):
    """`a` is 9 after `b` and 11 after `c`. `d`, of the class of `b`, never precedes it."""
    rng, hmms = (
        np.random.default_rng(0),
        monophones({"": [0], "a": [10], "b": [20], "c": [30], "d": [40]}),
    )
    spoken = [("b a", 20, 9), ("c a", 30, 11)] * 20
    arrays = [np.repeat([0, first, a, 0], 10) + rng.normal(0, 0.3, 40) for _, first, a in spoken]
    transcripts = [transcript_of(text) for text, _, _ in spoken]
    graphs = {str(i): fixed_graph(t, first_variants(t)) for i, t in enumerate(transcripts)}
    tying = Tying(context, (frozenset("bd"),), min_gain=50, min_frames=20)
    engine = BuiltinEngine(SerialWorkspace())
    tied = engine.tie_states(hmms, features_of(arrays), graphs, tying, Estimation())
    tied.validate(1)

    def mean_after(left):
        number = tied.phone_numbers
        (state,) = tied.units[tied.contexts.table[number[left], number["a"], 0]].states
        return tied.streams[0].means[state, 0]

    expected = [9, 11, 9] if splits else [10, 10, 10]
    assert [mean_after(left) for left in "bcd"] == pytest.approx(expected, abs=0.1)


def test_the_chance_of_a_short_pause_is_learned():
    hmms = with_short_pause(monophones({"": [0], "a": [10], "b": [20]}))
    arrays = [np.repeat([0, 10, 0, 20, 0], [5, 5, pause, 5, 5]) for pause in (0, 0, 0, 4)]
    transcript = transcript_of("a", "b")
    graphs = dict.fromkeys("0123", fixed_graph(transcript, first_variants(transcript), 0.7))
    engine = BuiltinEngine(SerialWorkspace())
    trained = engine.reestimate(hmms, features_of(arrays), graphs, Estimation()).hmms
    assert short_pause_probability(trained) == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    "step", ["triphones: {least_frames: 10}", "biphones: {side: right, least_frames: 10}"]
)
def test_tied_models_train_save_and_align(step, example_corpus, tmp_path):
    recipe = tmp_path / "tied.yaml"
    steps = f"flat_start, reestimate: 6, add_short_pause, {step}, mixtures: 2, reestimate: 2"
    recipe.write_text(f"extends: htk-baseline\ntrain: [{steps}]\n")
    htkseg.train_model(example_corpus, tmp_path / "model", recipe=recipe, engine="builtin")
    model = htkseg.load_model(tmp_path / "model")
    assert model.info()["states"] > 3 * (len(model.phones) + 1)
    htkseg.align_corpus(example_corpus, tmp_path / "out", model=model, engine="builtin")
    (score,) = htkseg.evaluate_labels(example_corpus.parent / "reference", tmp_path / "out")
    assert score.within[30] > 85
