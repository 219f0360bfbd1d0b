import numpy as np
import pytest

from htkseg.core.utterance import Part
from htkseg.prepare.cues import widened

CUES = [Part("t", 1, 4, "A"), Part("t", 4.2, 7, "B")]


@pytest.mark.parametrize("spoken", [[(1.2, 3.9), (3.4, 6.8)], [(1.2, 4.9), (4.3, 6.8)]])
def test_a_cue_does_not_grow_over_another_speakers_words(spoken):
    first, second = widened(CUES, np.array(spoken))
    assert first.end <= 4.3 + 0.13 and second.start >= 3.9 - 0.13


def test_it_still_grows_into_time_that_they_leave_unused():
    assert widened(CUES, np.array([(1.2, 3.0), (3.4, 6.8)]))[1].start < 3.4
