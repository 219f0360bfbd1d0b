import pytest

from htkseg.alignment.tolerance import without_slivers
from htkseg.core.hmm import GARBAGE
from tests.builders import segmentation_of


def test_garbage_that_was_shrunk_gets_the_length_of_a_word_back():
    found = segmentation_of([GARBAGE, "", "a", GARBAGE, "b"], [0, 0.02, 1, 1.1, 1.16, 1.36])
    assert without_slivers(found).times == pytest.approx([0, 0.12, 1, 1.08, 1.2, 1.36])
