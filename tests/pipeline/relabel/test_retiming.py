from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.annotation import SILENCE_SYMBOLS, IntervalTier, Segment
from htkseg.pipeline.relabel.retiming import Retiming, retimed
from htkseg.prepare.labelling import Voice
from tests.builders import generators


def tier(name, labels, times):
    spans = zip(pairwise(times), labels, strict=True)
    return IntervalTier(name, tuple(Segment(*span, label) for span, label in spans))


def moved(voice, times):
    before = voice.segmentation(times[-1], SILENCE_SYMBOLS)
    return retimed([Retiming(voice, before, before.moved_to(times))])


@given(st.lists(st.sampled_from(["a", "AH0 ", "spn", "sil", "sp", ""]), min_size=1), generators)
def test_labels_stay_and_no_interval_is_emptied(labels, rng):
    def edges(count):
        return [0.0, *np.sort(rng.uniform(0.01, 0.99, count - 1)).tolist(), 1.0]

    voice = Voice("", tier("phones", labels, edges(len(labels))), (tier("words", "xyz", edges(3)),))
    result = moved(voice, edges(len(voice.segmentation(1.0, SILENCE_SYMBOLS).labels)))
    for new, old in zip(result.tiers, (*voice.words, voice.phones), strict=True):
        assert [s.label for s in new.segments] == [s.label for s in old.segments]
        assert all(left.end == right.start for left, right in pairwise(new.segments))


def test_a_word_edge_goes_with_its_boundary_or_keeps_its_place_in_its_phone():
    words = tier("words", "xyz", [0, 1.0002, 1.5, 3])
    result = moved(Voice("", tier("phones", "abc", [0, 1, 2, 3]), (words,)), [0, 1.2, 1.8, 3])
    assert [word.end for word in result.tiers[0].segments] == pytest.approx([1.2, 1.5, 3], abs=1e-9)


def test_a_skipped_pause_stays_in_all_but_the_textgrid():
    result = moved(Voice("", tier("phones", ["a", "sp", "b"], [0, 1, 1, 2]), ()), [0, 1.1, 2])
    assert [(p.label, p.end) for p in result.phones] == [("a", 1.1), ("sp", 1.1), ("b", 2)]
    assert [phone.label for phone in result.tiers[0].segments] == ["a", "b"]
