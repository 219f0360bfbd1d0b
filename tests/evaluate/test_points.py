from htkseg.core.annotation import Segment
from htkseg.evaluate.comparison import Comparison
from htkseg.evaluate.points import spoken_units


def test_points_know_their_neighbours_and_partners():
    reference = [Segment(0, 1, "a"), Segment(1, 2, "b"), Segment(3, 4, "c"), Segment(4, 5, "d")]
    system = [Segment(0.25, 1, "x"), Segment(1, 1.5, "b"), Segment(3, 4, "c")]
    comparison = Comparison("system")
    comparison.add("f", {"": reference}, {"": system})
    assert [point[1:-1] for point in comparison.points] == [
        ("a", "", "b", "start", 0, 250, "x"),
        ("b", "a", "", "start", 1, 0, "b"),
        ("b", "a", "", "end", 2, -500, "b"),
        ("c", "", "d", "start", 3, 0, "c"),
        ("d", "c", "", "start", 4, None, None),
        ("d", "c", "", "end", 5, None, None),
    ]


def test_only_words_lose_their_case():
    segments = [Segment(0, 1, label) for label in ("sil", " S ", "e\u0301", " ")]
    assert [unit.label for unit in spoken_units(segments, "phones")] == ["S", "é"]
    assert [unit.label for unit in spoken_units(segments, "words")] == ["s", "é"]
