from hypothesis import given, settings
from hypothesis import strategies as st

from htkseg.core.utterance import Turn
from htkseg.formats.transcripts.plain_text import parse_plain_text

SENTENCES = st.lists(st.sampled_from(["so", "é", "at 9:15", "then:", "(well)", "[a b]"])).map(
    lambda words: " ".join(["we", *words, "do."])
)


@settings(max_examples=30)
@given(
    st.lists(SENTENCES, min_size=4),
    st.sampled_from(
        ["{0}: {1}", "{0}  0:{2:02}\n{1}\n", "[0:{2:02}] {0}: {1}", "{0} (0:{2:02}):\n{1}"]
    ),
)
def test_a_dialogue_comes_back(sentences, layout):
    turns = [Turn(text, ("Ann", "Ben de Vries")[n % 2]) for n, text in enumerate(sentences)]
    lines = (layout.format(turn.speaker, turn.text, n) for n, turn in enumerate(turns))
    assert parse_plain_text("\n".join(lines)).passages == turns


@settings(max_examples=30)
@given(st.lists(st.text("ab ,.?", min_size=1).filter(str.strip), min_size=1))
def test_prose_loses_no_word(lines):
    (turn,) = parse_plain_text("\n".join(lines)).passages
    assert turn.text.split() == " ".join(lines).split()
