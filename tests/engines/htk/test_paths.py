from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE
from htkseg.engines.htk.paths import likeliest_path, only_path, phones_along
from htkseg.hmm.topology import Topology, prototypes, with_short_pause
from htkseg.text.graph import PauseSettings, first_variants, fixed_graph, full_graph
from tests.builders import routes, transcript_of

HMMS = with_short_pause(prototypes("abc", Topology(), 1))


def test_short_pauses_become_tees_that_context_passes_through():
    transcript = transcript_of("a b", "c,", "a")
    graph = fixed_graph(transcript, first_variants(transcript), 0.5)
    phones, names = phones_along(graph, only_path(graph), HMMS), list(HMMS.phones)
    assert [names[p.phone] for p in phones] == ["", "a", "b", SHORT_PAUSE, "c", "", "a", ""]
    assert [names[number] for number in phones[2]] == ["a", "b", "c"]
    assert phones[0].left == phones[-1].right == NO_CONTEXT


def test_any_other_freedom_needs_a_choice():
    graph = full_graph(transcript_of("a b", "c,", "a"), PauseSettings(), 0.7)
    assert only_path(graph) is None
    assert tuple(likeliest_path(graph)) == max(routes(graph), key=lambda route: route[1])[0]
