from pathlib import Path

from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.transcripts.webvtt import parse_webvtt


def test_voices_are_speakers_and_the_rest_is_dropped():
    text = (
        "WEBVTT\nKind: captions\n\nSTYLE\n::cue { color: red }\n\n"
        "intro\n00:01.000 --> 00:02.000 align:start\n"
        "<v.loud Ann Lee>Hi <00:01.500><c.x>you</c></v>\n<v Ben>Yes\n\nNOTE not said\n\n"
        "second cue\n00:03.000 --> 00:04.000\n<ruby>猫<rt>ねこ</rt></ruby>\n"
    )
    assert parse_webvtt(text, Path("a.vtt")) == [
        Cue(1, 2, "Hi you", "Ann Lee"),
        Cue(1, 2, "Yes", "Ben"),
        Cue(3, 4, "猫"),
    ]


def test_voices_nest_a_stray_block_is_dropped_and_a_minus_is_kept():
    text = (
        "WEBVTT\n\n00:01.000 --> 00:02.000\n<v A>one <v B>two</v> three</v>\n\nstray text\n\n"
        "00:03.000 --> 00:04.000\n-5 degrees\n"
    )
    assert parse_webvtt(text, Path("a.vtt")) == [
        Cue(1, 2, "one three", "A"),
        Cue(1, 2, "two", "B"),
        Cue(3, 4, "-5 degrees"),
    ]
