from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.annotation import Point
from htkseg.core.segmentation import Move, Segmentation, WordSpan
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


def test_scores_and_syllables_follow_their_phones_through_joining():
    piece = Segmentation(
        ("a", "b"),
        np.array([0, 0.25, 1]),
        np.full(3, np.nan),
        (WordSpan("ab", 0, 2),),
        scores=np.array([-4.0, 0]),
        syllable_spans=(WordSpan("a b", 0, 2),),
    )
    first, second = joined([(1, piece)], 4), joined([(2.5, piece)], 4)
    assert [phone.score for phone in first.phones] == [None, -4, 0, None]
    assert [word.score for word in first.moved_to([0, 1, 1.5, 2, 4]).words] == [None, -2, None]
    both = together({"A": first, "B": second})
    assert [(s.start, s.score) for s in both.syllables if s.label] == [(1, -1), (2.5, -1)]


def test_words_and_phones_come_in_pairs_before_all_other_tiers():
    voice = replace(PIECE, syllable_spans=PIECE.word_spans, marks=())
    assert [tier.name for tier in together({"A": voice, "B": voice}).to_annotation().tiers] == [
        *("A - words", "A - phones", "B - words", "B - phones"),
        *("A - syllables", "A - skipped", "B - syllables", "B - skipped"),
    ]


@pytest.mark.parametrize("miss", [2e-16, 6e-5, -6e-5])
def test_turns_that_touch_do_not_overlap_by_a_rounding(miss):
    unknown = np.full(3, np.nan)
    first = Segmentation(("a", ""), np.array([0, 1 + miss, 2]), unknown, (WordSpan("ah", 0, 1),))
    second = Segmentation(("", "o"), np.array([0.0, 1, 2]), unknown, (WordSpan("oh", 1, 2),))
    both = together({"A": first, "B": second})
    assert (both.labels, both.overlap) == (("a", "o"), False)
    assert [word.label for word in both.words] == ["ah", "oh"]
