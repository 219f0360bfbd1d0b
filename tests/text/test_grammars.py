import pytest

from htkseg.core.graph import OUTSIDE
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.text.grammars import keyword_graph, keywords_of


def word(phone, label=None, pause_after=False):
    return Word(label, (Pronunciation((phone,)),), pause_after)


def allows(graph, spoken):
    """`spoken` has a letter a node, and a dot for silence."""
    arcs, reached = list(zip(graph.sources, graph.targets, strict=True)), {OUTSIDE}
    for letter in spoken:
        onward = {target for source, target in arcs if source in reached and target != OUTSIDE}
        reached = {node for node in onward if (graph.nodes[node].phones[0] or ".") == letter}
    return any(source in reached and target == OUTSIDE for source, target in arcs)


@pytest.mark.parametrize(
    ("spoken", "grammars"),
    [
        ("ab", {1, 2, 3}),
        ("xaybx", {1, 2, 3}),
        ("xxyab", {2, 3}),
        (".xab.", {2, 3}),
        ("ax.yb", {2}),
        ("xbxa", set()),
        ("xax", set()),
    ],
)
def test_what_each_grammar_allows(spoken, grammars):
    text = Transcript((word("a", "A"), word("b", "B")))
    assert {g for g in (1, 2, 3) if allows(keyword_graph(text, "xy", g), spoken)} == grammars


def test_phones_up_to_a_silence_are_one_keyword():
    text = Transcript((word("a"), word("b", pause_after=True), word("c")))
    assert keywords_of(text) == [range(2), range(2, 3)]
    graph = keyword_graph(text, "x", 2)
    assert allows(graph, "abxc")
    assert not allows(graph, "axbc")
