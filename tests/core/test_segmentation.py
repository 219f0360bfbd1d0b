from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.errors import HtksegError
from htkseg.core.graph import Alignment, Node
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.timeline import together
from tests.builders import segmentation_of, spoken_words


def spans(segments):
    return [(segment.label, segment.start, segment.end) for segment in segments]


def test_words_follow_their_phones_and_silence_fills_the_gaps():
    words = [WordSpan("ab", 1, 3), WordSpan("c", 4, 5)]
    before = segmentation_of(["", "a", "b", "", "c", ""], range(7), words)
    after = before.moved_to([0, 1.5, 2, 3.5, 4, 5, 6])
    expected = [("", 0, 1.5), ("ab", 1.5, 3.5), ("", 3.5, 4), ("c", 4, 5), ("", 5, 6)]
    assert spans(after.words) == expected
    assert [tier.name for tier in after.to_annotation().tiers] == ["words", "phones"]


def test_phones_alone_make_one_tier():
    segmentation = segmentation_of("ab", [0, 1, 2])
    assert segmentation.words == ()
    assert [tier.name for tier in segmentation.to_annotation().tiers] == ["phones"]
    assert [segment.confidence for segment in segmentation.phones] == [None, None]


def test_an_alignment_goes_on_the_recordings_clock_with_its_pauses_joined():
    nodes = (Node(("a", "b"), 0), Node((SHORT_PAUSE,)), Node(("",)), Node(("c",), 1))
    alignment = Alignment(
        nodes, np.array([0, 2.5, 4, 5, 8, 10]), np.arange(6) / 10, 0.0, ("ab", "c")
    )
    found = alignment.to_segmentation(origin=0.005, frame_shift=0.01, duration=0.117)
    assert found.labels == ("a", "b", "", "c")
    assert found.word_spans == (WordSpan("ab", 0, 2), WordSpan("c", 3, 4))
    np.testing.assert_allclose(found.times, [0, 0.03, 0.045, 0.085, 0.117])
    np.testing.assert_allclose(found.confidence, [np.nan, 0.1, 0.2, 0.4, np.nan])


def test_a_crop_cuts_words_short_and_knows_nothing_of_its_new_ends():
    whole = replace(
        spoken_words(["ab/a b", "cd/c d", "e"]), confidence=np.ones(6), scores=-np.arange(5.0)
    )
    part = whole.crop(0.75, 2)
    assert spans(part.words) == [("ab", 0.75, 1), ("cd", 1, 2)]
    assert [(p.label, p.confidence, p.score) for p in part.phones] == [
        ("b", None, -1),
        ("c", 1, -2),
        ("d", 1, -3),
    ]
    assert (part.start, part.duration) == (0.75, 1.25)
    assert spans(whole.crop(2, 99, from_zero=True).words) == [("e", 0, 1)]
    with pytest.raises(HtksegError, match="Nothing lies from 5 to 6 s"):
        whole.crop(5, 6)


def test_a_crop_keeps_speakers_apart():
    both = together({"A": spoken_words(["a", "b"]), "B": spoken_words(["c", "d"])})
    assert [(r["speaker"], r["word"]) for r in both.crop(1).rows()] == [("A", "b"), ("B", "d")]


def test_every_boundary_needs_a_new_time():
    segmentation = Segmentation(("a", "b"), np.array([0.0, 1.0, 2.0]), np.ones(3))
    with pytest.raises(HtksegError, match="3 boundaries, but 2 times"):
        segmentation.moved_to([0, 2])
