"""Whatever a file holds, its reader gives sound values or raises htkseg's own error.

That what htkseg writes comes back is tested beside each format.
"""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htkseg.core.errors import HtksegError
from htkseg.fileio.text import read_text
from htkseg.formats.lexicon import parse_lexicon
from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.transcripts.srt import parse_srt
from htkseg.formats.transcripts.webvtt import parse_webvtt
from htkseg.text.english_numbers import readings
from htkseg.text.ipa import split_ipa
from tests.inputs.parsers import PARSERS

TROUBLE = [text.encode() for text in "\"'\\\n\t ,;.-0[]{}<>#%:²٣İ\u0301\u2028"]
TROUBLE += [b"9" * 5000, b"1e999", b"nan", b"\\ud800", b"%00", b"\0", b"\xff" * 4, b""]
LONG = 100_000  # the square of this would take minutes


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        place, piece = draw(st.integers(0, min(len(data), 600))), draw(st.sampled_from(TROUBLE))
        data = data[:place] + piece + data[place + draw(st.sampled_from([0, 1, 4, LONG])) :]
    return data


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parsers")


# Damaged headers are passed on to ffmpeg, which takes a process each.
pytestmark = pytest.mark.usefixtures("without_ffmpeg")


def check(parser, folder, data):
    path = folder / f"a{parser.suffix}"
    path.write_bytes(data)
    parser.check(path)


@pytest.mark.parametrize("name", PARSERS)
def test_any_file_is_read_soundly_or_refused(folder, name):
    parser = PARSERS[name]
    for sample in parser.samples:
        check(parser, folder, sample)

    @settings(max_examples=40)
    @given(
        damaged(parser.samples)
        | st.binary()
        | st.text("".join(map(chr, range(400)))).map(str.encode)
    )
    def check_any(data):
        with suppress(HtksegError):
            check(parser, folder, data)

    check_any()


@pytest.mark.parametrize(
    ("name", "start", "repeated", "end", "refusal"),
    [
        ("textgrid", "", "[ ", "", "not a TextGrid"),
        ("textgrid", '"ooTextFile" "TextGrid" 0 1 <exists> ', "9", "", "whole number"),
        ("lexicon", "a ", "1", "x", None),
        ("timit", "0 1 a", " ", "b", None),
        ("timit", "0 ", "9", " a", "two sample numbers"),
        ("htk", "0 100000", " a", "\n100000 200000 a" * 2000, None),
        ("json", '{"phones": [{"label": "a", "start": 0, "end": ', "9", "}]}", "impossible"),
        ("json", '{"phones": [{"label": "\\ud800', "a", '", "start": 0, "end": 1}]}', "half of"),
        ("srt", "0:01 --> 0:02\na", "<rt>", "", None),
        ("srt", "0:01 --> 0:02\na", "\n", "b", None),
        ("srt", "0:01 --> 0:02\na &#", "9", ";", None),
        ("srt", "", "9", ":00:01,0 --> 0:02\na", "where times"),
        ("webvtt", "0:01 --> 0:02\na <v", " ", "b", None),
        ("webvtt", "0:01 --> 0:02\n", "<v a>b", "", None),
        ("chat", "@Begin\n*A:\ta ", "[(", "", None),
        ("chat", "@Begin\n*A:\ta", " [x 9]", "", None),
        ("dialogue", "A: b\n", "0:1", "", None),
        ("dialogue", "A: b\nB: ", "[ ", "", None),
        ("dialogue", "", "a b ", "\n0:01\nc", None),
        ("timed table", "A\t0.5\t1.5\t", '"', "a", None),
        ("transcript", "", "7", "", "word of 100000 characters"),
        ("transcript", "", "a-", "a", "the limit is 1000"),
        ("transcript", "", "猫。", "", None),
        ("ipa", "k", "'", "", "phone of more than 100"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_very_long_run_ends(folder, name, start, repeated, end, refusal):
    data = (start + repeated * (LONG // len(repeated)) + end).encode()
    if refusal:
        with pytest.raises(HtksegError, match=refusal):
            check(PARSERS[name], folder, data)
    else:
        check(PARSERS[name], folder, data)


@given(
    st.text(st.characters(categories=["L", "M", "N", "P", "Zs"]) | st.just("\n")),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_comes_back(folder, text, encoding, newline):
    (folder / "text").write_text(text, encoding, newline=newline)
    assert read_text(folder / "text") == (text, None)


@given(
    st.lists(
        st.tuples(
            st.text("aÉ'-.", min_size=1),
            st.lists(st.sampled_from(["ʃ", "AH0", "@", "{", "r\\", '"a', "6"]), min_size=1),
            st.sampled_from([0.25, 1.0]),
        ),
        min_size=1,
    ),
    st.sampled_from(["{} {} {}", "{} [x] {} {}", "{}\t{}\t0.1\t1.0\t1.0\t{}", "{};{};{}"]),
)
def test_a_lexicon_comes_back(entries, line):
    text = "\n".join(
        line.format(word, share, " ".join(variant)) for word, variant, share in entries
    )
    assert [
        (word, list(variant), share) for word, (variant, share) in parse_lexicon(text, "a")
    ] == entries


@pytest.mark.parametrize(("parse", "mark"), [(parse_srt, ","), (parse_webvtt, ".")])
@given(st.lists(st.tuples(st.integers(0, 10**5), st.text("a1ʃ'[]", min_size=1)), min_size=1))
def test_subtitles_come_back(parse, mark, said):
    def clock(seconds):
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{mark}250"

    blocks = (f"{n}\n{clock(t)} --> {clock(t + 1)}\n{text}\n" for n, (t, text) in enumerate(said))
    assert parse("\n".join(blocks), Path("a")) == [Cue(t + 0.25, t + 1.25, s) for t, s in said]


@given(st.lists(st.sampled_from(["t͡ʃʰ", "aː", "e\u0301", "n̩", "a˥˩", "kʼ", "ŋ"])))
def test_unspaced_ipa_comes_back(phones):
    assert split_ipa("".join(phones)) == phones


@given(st.sets(st.integers(1000, 10**14), min_size=2))
def test_no_two_numbers_are_read_alike(numbers):
    assert len({tuple(readings(f"{number:,}")[0]) for number in numbers}) == len(numbers)
