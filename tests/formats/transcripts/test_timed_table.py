from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from htkseg.formats.transcripts.cues import Cue, TextTier
from htkseg.formats.transcripts.timed_table import parse_timed_table


@settings(max_examples=30)
@given(
    st.dictionaries(st.integers(0, 10**5), st.text("aʃ,;'", min_size=1), min_size=1),
    st.sampled_from(["S\tAnn\t{0}.5\t{1}.5\t{2}", "S\tAnn\t{0}500\t{1}500\t1000\t{2}\ta.eaf"]),
)
def test_rows_come_back(said, row):
    text = "\n".join(row.format(time, time + 1, words) for time, words in said.items())
    cues = [Cue(time + 0.5, time + 1.5, words) for time, words in sorted(said.items())]
    assert parse_timed_table(text, Path("a.txt")) == [TextTier("S", cues, "Ann")]
