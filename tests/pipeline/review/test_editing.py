import json

import numpy as np
import pytest
import soundfile

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.textgrid import format_textgrid, read_textgrid
from tests.pipeline.review.browsing import click, drag, label, press, saved

# Each tier is its labels, with the times between them in tenths of a second. _ is a pause.
TIERS = {
    "Ana - words": "_ 2 casa 10 no 14 _",
    "Ana - syllables": "_ 2 ka 6 sa 10 no 14 _",
    "Ana - phones": "_ 2 k 4 a 6 s 8 a 10 n 12 o 14 _",
    "Bo - words": "_ 10 si 16 _",
    "Bo - syllables": "_ 10 si 16 _",
    "Bo - phones": "<garbage> 10 s 13 i 16 _",  # which is in no syllable
}
WORDS, SYLLABLES, PHONES, BO_WORDS, BO_SYLLABLES = range(5)
ANA, BO = list(TIERS.values())[:3], list(TIERS.values())[3:]


def tier_of(name, text):
    labels, times = text.split()[::2], [0, *(int(t) / 10 for t in text.split()[1::2]), 2]
    segments = map(Segment, times, times[1:], (each.strip("_") for each in labels))
    return IntervalTier(name, tuple(segments))


def saved_tiers(page):
    def text(tier):
        return " ".join(f"{round(10 * s.start)} {s.label or '_'}" for s in tier.segments)[2:]

    return [text(tier) for tier in read_textgrid(saved(page)).tiers]


@pytest.fixture
def talk(page, review, tmp_path):
    """The page of two speakers, over a buzz that is at 120 Hz and then at 240 Hz."""
    hertz = np.repeat([0, 120, 240, 0], 8000)
    soundfile.write(tmp_path / "talk.wav", 0.3 * (np.cumsum(hertz / 16000) % 1), 16000)
    tiers = tuple(tier_of(*each) for each in TIERS.items())
    (tmp_path / "talk.TextGrid").write_text(format_textgrid(Annotation(0, 2, tiers)))
    rows = "file\ttime\tconfidence\tspeaker\ntalk.wav\t1\t0.1\tAna\ntalk.wav\t1\t0.2\tBo\n"
    (tmp_path / "boundaries.tsv").write_text(rows)
    review(tmp_path, tmp_path)
    return page


def test_phones_are_split_relabelled_and_joined_and_their_syllables_follow(talk):
    click(talk, 0.5)
    press(talk, "Enter")
    assert "cannot have a space" in label(talk, "j w")
    label(talk, "j")
    click(talk, 0.7, PHONES, count=2)
    label(talk, "θ")
    phones = "_ 2 k 4 a 5 j 6 θ 8 a 10 n 12 o 14 _"
    assert saved_tiers(talk) == [ANA[WORDS], "_ 2 kaj 6 θa 10 no 14 _", phones, *BO]
    assert "separates two syllables" in press(talk, "Alt+Backspace")
    press(talk, "Alt+ArrowLeft", "Alt+Backspace", "Escape")
    assert saved_tiers(talk)[PHONES] == "_ 2 k 4 aj 6 θ 8 a 10 n 12 o 14 _"
    edited = saved_tiers(talk)
    talk.reload()
    assert saved_tiers(talk) == edited
    press(talk, "z")
    assert saved_tiers(talk)[PHONES] == phones
    press(talk, *"zzz")
    assert saved_tiers(talk) == ANA + BO
    assert talk.text_content("#tally").endswith("0 edited")
    press(talk, *"yyyy")
    assert saved_tiers(talk) == edited


def test_pauses_and_words_keep_the_tiers_nested(talk):
    click(talk, 0.9, PHONES, count=2)
    label(talk, "")
    paused = ["_ 2 casa 8 _ 10 no 14 _", "_ 2 ka 6 s 8 _ 10 no 14 _"]
    assert saved_tiers(talk)[:2] == paused
    press(talk, "Backspace")
    assert saved_tiers(talk)[:3] == [
        "_ 2 casa 10 no 14 _",
        "_ 2 ka 6 s 10 no 14 _",
        "_ 2 k 4 a 6 s 10 n 12 o 14 _",
    ]
    click(talk, 1.2, WORDS, count=2)
    label(talk, "")
    drag(talk, 1.6, 1.8)
    press(talk, "Enter")
    assert "no phones yet" in label(talk, "eh")
    press(talk, "Alt+ArrowDown", "Alt+ArrowDown", "Enter")
    label(talk, "e")
    assert saved_tiers(talk) == [
        "_ 2 casa 10 _ 14 _ 16 eh 18 _",
        "_ 2 ka 6 s 10 _ 14 _ 16 e 18 _",
        "_ 2 k 4 a 6 s 10 _ 14 _ 16 e 18 _",
        *BO,
    ]


def test_each_speaker_is_edited_alone(talk):
    assert "“a” | “n” at 1.000 s · confidence 0.10" in press(talk, "n")
    assert "“<garbage>” | “s” at 1.000 s · confidence 0.20" in press(talk, "n")
    press(talk, "0")
    drag(talk, 1, 0.7)
    click(talk, 1.8)
    press(talk, "Enter", "Escape", "Alt+ArrowLeft", "Enter")
    assert "in no word yet" in label(talk, "h")
    click(talk, 1.6, BO_WORDS)
    press(talk, "Delete")
    bo = ["_ 7 si 18 _", "_ 7 sih 18 _", "<garbage> 7 s 13 i 16 h 18 _"]
    assert saved_tiers(talk) == [*ANA, bo[0], "_ 7 si 16 h 18 _", bo[2]]
    click(talk, 1.6, BO_SYLLABLES)
    press(talk, "Delete")
    assert saved_tiers(talk) == ANA + bo
    click(talk, 0.7)
    press(talk, "Delete")
    assert saved_tiers(talk)[3:] == ["si 18 _", "sih 18 _", "s 13 i 16 h 18 _"]


def test_a_stretch_is_played_and_its_pitch_measured(talk):
    for start, hertz in [(0.65, 120), (1.25, 240)]:
        drag(talk, start, start + 0.1)
        assert f"mean pitch {hertz} Hz" in press(talk)
    talk.evaluate("() => { editor.player.play = async (_, ...times) => (window.played = times); }")
    press(talk, "Tab")
    assert talk.evaluate("played") == pytest.approx([1.25, 1.35], abs=0.003)
    click(talk, 1.8)
    assert "pitch" not in press(talk)
    talk.select_option("#frequency", "4000")
    talk.reload()
    assert talk.evaluate("editor.settings.maxFrequency") == 4000


def test_the_moves_that_an_earlier_release_kept_are_taken_up(talk):
    kept = json.dumps({"moves": {"1": 0.3}, "checked": True})
    talk.evaluate("kept => localStorage.setItem(`htkseg-review:${recordings[0].key}`, kept)", kept)
    talk.reload()
    assert saved_tiers(talk)[PHONES] == ANA[PHONES].replace(" 4 ", " 3 ", 1)
    assert talk.text_content("#tally") == "1 of 1 checked, 1 edited"
