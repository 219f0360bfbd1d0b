import numpy as np
import pytest
import soundfile

from htkseg.core.annotation import Segment
from htkseg.core.errors import InputError
from htkseg.formats.timit import read_timit


def test_samples_count_at_the_rate_of_the_recording_else_at_16_khz(tmp_path):
    path = tmp_path / "SA1.PHN"
    path.write_text("0 8000 h#\n\n8000 16000 S")
    assert read_timit(path) == (Segment(0, 0.5, "h#"), Segment(0.5, 1, "S"))
    soundfile.write(tmp_path / "SA1.WAV", np.zeros(16000), 8000, format="NIST")
    assert read_timit(path)[1] == Segment(1, 2, "S")


def test_a_sentence_is_one_segment(tmp_path):
    (tmp_path / "a.txt").write_text("0 16000 Ask me.\n")
    assert read_timit(tmp_path / "a.txt") == (Segment(0, 1, "Ask me."),)


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "is empty"), ("0 1 a\n1 2", "line 2: has '1 2'"), ("9 1 a", "line 1.*backwards")],
)
def test_bad_lines_are_named(tmp_path, text, message):
    (tmp_path / "a.phn").write_text(text)
    with pytest.raises(InputError, match=message):
        read_timit(tmp_path / "a.phn")
