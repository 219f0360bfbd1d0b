from dataclasses import replace

from htkseg.core.annotation import Point
from htkseg.core.segmentation import Move, WordSpan
from htkseg.core.timeline import cut, joined, together
from tests.builders import segmentation_of

PIECE = replace(
    segmentation_of(["", "a", ""], [0, 1, 2, 3], [WordSpan("A", 1, 2)]),
    marks=(Point(1.5, "m"),),
    moves=(Move(2, "rule", 0.01),),
    skipped=((2, "lost"),),
    fit=2.0,
)


def test_pieces_keep_everything_on_the_recordings_clock():
    whole = joined([(5, PIECE), (1, PIECE)], 10)
    assert whole.labels == ("", "a", "", "a", "")
    assert whole.times.tolist() == [0, 2, 3, 6, 7, 10]
    assert whole.word_spans == (("A", 1, 2), ("A", 3, 4))
    assert [mark.time for mark in whole.marks] == [2.5, 6.5]
    assert [move.boundary for move in whole.moves] == [2, 4]
    assert (whole.skipped, whole.fit) == (((2, "lost"), (4, "lost")), 2)
    assert cut(whole, 5, 3).words == PIECE.words


def test_speakers_share_a_timeline():
    both = together({"A": joined([(0, PIECE)], 4), "B": joined([(0.5, PIECE)], 4)})
    assert both.overlap
    assert both.labels == ("", "a", "a+a", "a", "")
