from pathlib import Path

import pytest

from htkseg.core.errors import InputError
from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.transcripts.srt import parse_srt


def test_numbers_and_markup_are_not_speech():
    text = (
        "1\n00:00:01,500 --> 00:00:03,000 X1:4\n{\\an8}<i>- Tom &amp; I</i>\n-<unk> left\n\n"
        "2\n01:00:03.5 --> 01:00:04,000\n1984\n\n"
        "3\n01:00:05,000 → 01:00:06,000\nno gap\n4\n01:00:07,000 --> 01:00:08,000\n42\n"
    )
    assert parse_srt(text, Path("a.srt")) == [
        Cue(1.5, 3, "Tom & I\n<unk> left"),
        Cue(3603.5, 3604, "1984"),
        Cue(3605, 3606, "no gap"),
        Cue(3607, 3608, "42"),
    ]


@pytest.mark.parametrize(
    ("text", "message"), [("hello", "no subtitles"), ("1\n00:00:01,000 --> soon\nhi", "line 2")]
)
def test_broken_subtitles_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        parse_srt(text, Path("a.srt"))
