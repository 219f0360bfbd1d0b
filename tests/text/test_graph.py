import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.graph import NO_WORD, Node
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.transcript import Transcript
from htkseg.text.graph import PauseSettings, chain_graph, first_variants, fixed_graph, full_graph
from tests.builders import routes, segmentation_of, transcript_of


def unlabelled(transcript):
    return Transcript(tuple(word._replace(label=None) for word in transcript.words))


def readings(graph):
    """Each path's probability, keyed by its phones, with _ for silence and . for a short pause."""
    marks = {"": "_", SHORT_PAUSE: "."}
    return {
        "".join(marks.get(p, p) for node in route for p in graph.nodes[node].phones): probability
        for route, probability in routes(graph)
    }


probabilities = st.sampled_from([0.0, 1e-6, 0.3, 1.0])
pauses = st.builds(
    PauseSettings,
    ends=st.floats(0.01, 0.99),
    written=probabilities,
    between_words=probabilities,
    between_phones=probabilities,
)
words = st.lists(st.sampled_from(["a", "a,", "a b|c", "a|b|c d,"]), min_size=1, max_size=4)
worded = words.map(lambda written: transcript_of(*written))
transcripts = worded | worded.map(unlabelled)


@given(transcripts, pauses, probabilities)
def test_paths_sum_to_one_and_each_says_every_word_once(transcript, pauses, short_pause):
    full = full_graph(transcript, pauses, short_pause)
    for graph in (full, fixed_graph(transcript, first_variants(transcript), short_pause)):
        assert sum(probability for _, probability in routes(graph)) == pytest.approx(1)
        assert (graph.probabilities > 0).all()
        for route, _ in routes(graph):
            assert list(route) == sorted(set(route))
            said = [graph.nodes[node].word for node in route if graph.nodes[node].word != NO_WORD]
            assert said == list(range(len(transcript.words)))


def test_each_kind_of_pause_has_its_own_chance():
    pauses = PauseSettings(ends=0.9, written=0.8, between_words=0.3, between_phones=0.01)
    found = readings(full_graph(transcript_of("a|e", "b,", "c"), pauses, short_pause=0.4))
    assert len(found) == 2 * 2 * 3 * 2 * 2
    assert found["_a_b_c_"] == pytest.approx(0.9 * 0.5 * 0.3 * 0.8 * 0.9)
    assert found["e.bc"] == pytest.approx(0.1 * 0.5 * 0.7 * 0.4 * 0.2 * 0.1)
    found = readings(full_graph(unlabelled(transcript_of("a", "b")), pauses, short_pause=0.4))
    assert found["_a_b_"] == pytest.approx(0.9 * 0.01 * 0.9)
    assert "_a.b_" not in found


def test_the_first_guess_has_silence_at_the_ends_and_where_written():
    transcript = transcript_of("a|e", "b,", "c,")
    assert readings(fixed_graph(transcript, first_variants(transcript))) == {"_ab_c_": 1}


def test_a_fixed_graph_makes_a_spoken_short_pause_optional_again():
    spoken = [Node(("e",), 0), Node((SHORT_PAUSE,)), Node(("b",), 1), Node(("",)), Node(("c",), 2)]
    graph = fixed_graph(transcript_of("a|e", "b", "c"), spoken, short_pause=0.25)
    assert readings(graph) == {"e.b_c": 0.25, "eb_c": 0.75}


def test_a_chain_allows_only_its_segmentation():
    assert readings(chain_graph(segmentation_of(["", "a", "a", ""], range(5)))) == {"_aa_": 1}
