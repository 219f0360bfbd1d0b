from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from htkseg.formats.transcripts.chat import parse_chat
from htkseg.formats.transcripts.cues import Cue

WORDS = st.lists(st.sampled_from(["a", "é", "ʃə", "don't"]), min_size=1, max_size=4)


@pytest.mark.parametrize(
    ("line", "spoken"),
    [
        ("<I want> [/] I want [//] need it [*] .", "I want I want need it."),
        ("&-um (.) &+fr frog (1.5) &=laughs xxx ?", "um fr- frog <laughs> <xxx>?"),
        ("(be)cause he goed [: went] 0to school@s:eng [=! cries] +...", "cause he goed school."),
        ("+< ice+cream and ba:^nana↑ , &*MOT:mhm ⌈yes⌉ ! [+ imit]", "ice-cream and banana, yes!"),
        ('+" <no way> [x 2] „ eh [x 3] +/.', "no way no way eh eh eh."),
        ("‹&=cries non› “&~ga xxx” ↻so hard⁑er .", "<cries> non ga <xxx> so harder."),
        ("b@l ↫b-b↫boy .", "b b-b-boy."),
    ],
)
def test_only_what_was_said_is_kept(line, spoken):
    assert [turn.text for turn in parse_chat(f"*CHI:\t{line}", Path("a"))] == [spoken]


def test_an_action_without_speech_is_no_turn():
    assert parse_chat("*CHI:\t0 [=! nods] . \x151_2\x15", Path("a")) == []


@pytest.mark.parametrize("bullet", ["\x15{}_{}\x15", '\x15%snd:"a"_{}_{}\x15'])
@settings(max_examples=20)
@given(st.lists(st.tuples(st.integers(0, 10**8), WORDS), max_size=5))
def test_utterances_come_back(bullet, said):
    lines = ("*A:\t" + "\n\t".join([*words, bullet.format(t, t + 1)]) for t, words in said)
    expected = [Cue(t / 1000, (t + 1) / 1000, " ".join(words), "A") for t, words in said]
    assert parse_chat("\n".join(lines), Path("a")) == expected
