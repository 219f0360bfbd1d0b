import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.result import Origin
from htkseg.core.timeline import together
from htkseg.formats.subtitle_cues import subtitles_of
from htkseg.formats.subtitle_files import write_srt, write_webvtt
from tests.builders import spoken_words


def subtitles(text, said=None):
    words = spoken_words(said.split() if said else re.findall(r"[\w'-]+", text))
    result = replace(words, origin=Origin(texts={"": text})).to_result()
    return [subtitle[:3] for subtitle in subtitles_of(result)]


def test_each_line_is_a_subtitle_with_its_punctuation():
    assert subtitles('Well? "No, don\'t."\n¿Qué tal?\n', "_ Well No don't _ Qué tal") == [
        (1, 4, 'Well? "No, don\'t."'),
        (5, 7, "¿Qué tal?"),
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('Dr. Li paid 3.50 etc. and left. |"Why?" |(Nobody knows.)', None),
        ("Il dit : « Viens ! » |« Non », dit-elle.", None),
        ("猫がいます。|「犬は？」|いません。", "猫 が います 犬 は いません"),
    ],
)
def test_one_line_is_cut_into_sentences(text, said):
    cut = [subtitle[2] for subtitle in subtitles(text.replace("|", ""), said)]
    assert cut == [sentence.strip() for sentence in text.split("|")]


def test_a_long_sentence_is_cut_at_its_comma_and_a_long_pause_ends_a_subtitle():
    clauses = (
        "When the rain had stopped at last,",
        "they all went down to the river to see the boats go by.",
    )
    assert [subtitle[2] for subtitle in subtitles(" ".join(clauses))] == list(clauses)
    assert subtitles("so then", "so _ _ _ _ then") == [(0, 1, "so"), (5, 6, "then")]


def test_a_line_that_was_not_spoken_has_no_subtitle():
    text = "The cat sat.\nChapter two of the book\nThe dog ran."
    assert subtitles(text, "The cat sat <garbage> The dog ran") == [
        (0, 3, "The cat sat."),
        (4, 7, "The dog ran."),
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Cats sit. Nobody knows why. Dogs run.", ["Cats sit.", "Dogs run."]),
        ('Title one. "Cats sit." Dogs run. The end.', ['"Cats sit."', "Dogs run."]),
        ("Oh, Cats sit down. The Dogs run off.", ["Oh, Cats sit down.", "The Dogs run off."]),
        ("x Cats sit, x Dogs run x".replace("x", "blah " * 30), ["Cats sit,", "Dogs run"]),
    ],
)
def test_unspoken_words_stay_only_in_their_own_sentence_and_if_they_are_few(text, expected):
    assert [subtitle[2] for subtitle in subtitles(text, "Cats sit Dogs run")] == expected


@given(st.lists(st.sampled_from(["a ", "Word ", "long" * 9, ". ", ", ", "\n", "« ", "é ", "猫"])))
def test_the_subtitles_together_are_the_transcript(pieces):
    text = "a " + "".join(pieces).replace("\n", "\na ")
    found = subtitles(text)
    assert "".join("".join(s[2] for s in found).split()) == "".join(text.split())
    assert all(start < end for start, end, _ in found)


def test_files_name_the_speakers_and_keep_markup_as_text():
    voices = {"A&B": spoken_words(["x", "y", "_"], 3600), "C": spoken_words(["z"], 3600.5)}
    origin = Origin(texts={"A&B": "x < y --> .", "C": "Z!"})
    result = replace(together(voices), origin=origin).to_result()
    assert write_srt(result)[".srt"] == (
        "1\n01:00:00,000 --> 01:00:02,000\nA&B: x < y -> .\n\n"
        "2\n01:00:00,500 --> 01:00:01,500\nC: Z!\n\n"
    )
    assert write_webvtt(result)[".vtt"] == (
        "WEBVTT\n\n01:00:00.000 --> 01:00:02.000\n<v A&amp;B>x &lt; y --&gt; .\n\n"
        "01:00:00.500 --> 01:00:01.500\n<v C>Z!\n\n"
    )
