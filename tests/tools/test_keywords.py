from htkseg import Keyword, Report, Segment
from tools.keywords import longest_two, shares_within


def test_the_longest_words_keep_their_order():
    words = [Segment(i, i + 1, label) for i, label in enumerate(["dark", "suit", "a", "greasy"])]
    assert [word.label for word in longest_two(words)] == ["dark", "greasy"]


def test_a_failed_recording_counts_as_missed():
    reference = {"a": [Segment(1, 2, "dark")], "b": [Segment(1, 2, "suit")]}
    report = Report((), {}, keywords=(Keyword("a", "dark", 1.005, 2.04, 0.5),))
    assert shares_within(reference, report) == [25, 25, 50]
