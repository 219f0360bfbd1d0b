from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from praatio import textgrid as praatio

from htkseg.core.annotation import Annotation, IntervalTier, Point, PointTier, Segment
from htkseg.core.errors import InputError
from htkseg.formats.textgrid import format_textgrid, parse_textgrid, read_textgrid

GRID = Annotation(
    0,
    2,
    (
        IntervalTier("a", (Segment(0, 0.00005, '"é'), Segment(0.00005, 2, "item [1]:\n! 3"))),
        PointTier("a", (Point(1.5, "H*"),)),
    ),
)
LONG = format_textgrid(GRID)
SHORT = '''File type = "ooTextFile short"
"TextGrid"

-0 2 <exists> 2
"IntervalTier" "a" 0 2 2
0 5e-05 """é"
5e-05 2 "item [1]:
! 3"
"TextTier" "a" 0 2 1
1.5 "H*"'''
CHRONOLOGICAL = '''"Praat chronological TextGrid text file"
0 2   ! Time domain.
2   ! Number of tiers.
"IntervalTier" "a" 0 2
"TextTier" "a" 0 2

! a: "1
1 0 0.00005
  """é"
1 0.00005 2
  "item [1]:
! 3"
2 1.5
  "H*"'''


@pytest.mark.parametrize("text", [LONG, SHORT, CHRONOLOGICAL], ids=["long", "short", "chron"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_every_format_is_read_whole(tmp_path, text, encoding):
    (tmp_path / "a").write_text(text, encoding, newline="\r\n")
    assert read_textgrid(tmp_path / "a") == GRID


@pytest.mark.parametrize("text", [LONG, SHORT], ids=["long", "short"])
def test_truncation_anywhere_is_noticed(text):
    for length in range(len(text.rstrip())):
        with pytest.raises(InputError):
            parse_textgrid(text[:length], "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("hello 3", "is not a TextGrid"),
        (SHORT.replace('"TextGrid"', '"Pitch"'), "is not a TextGrid"),
        (SHORT.replace("1.5", "1,5"), "line 10: has 1,5 where a time"),
        (SHORT.replace('"""é"', '""é"'), "line 6: .*not doubled"),
        (SHORT.replace("0 5e-05", "1 5e-05"), "line 6: .*backwards"),
        (SHORT + '\n1.7 "L"', "line 11: holds more"),
        (CHRONOLOGICAL.partition("1 0.00005 2")[0], "truncated"),
        ("ooBinaryFile\x08TextGrid\0\0\0", "binary TextGrid"),
    ],
)
def test_broken_files_are_named_with_their_line(tmp_path, text, message):
    (tmp_path / "a.TextGrid").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"a.TextGrid.*{message}"):
        read_textgrid(tmp_path / "a.TextGrid")


def test_praatio_reads_what_we_write_with_its_gaps_filled(tmp_path):
    phones = IntervalTier("phones", (Segment(0.00005, 0.1 + 0.2, "r\\"), Segment(0.3, 1, '"ʃ')))
    grid = Annotation(0, 2, (phones, IntervalTier("blank", ()), PointTier("t", (Point(1, "H"),))))
    (tmp_path / "a").write_text(format_textgrid(grid), "utf-8")
    theirs = praatio.openTextgrid(str(tmp_path / "a"), includeEmptyIntervals=True)
    assert [[tuple(entry) for entry in tier.entries] for tier in theirs.tiers] == [
        [(0, 0.00005, ""), (0.00005, 0.1 + 0.2, "r\\"), (0.1 + 0.2, 1, '"ʃ'), (1, 2, "")],
        [(0, 2, "")],
        [(1, "H")],
    ]


def test_the_grid_grows_to_hold_its_tiers():
    grid = Annotation(0, 1, (IntervalTier("a", (Segment(-1, 3, "x"),)),))
    assert parse_textgrid(format_textgrid(grid), "a") == Annotation(-1, 3, grid.tiers)


@given(st.sets(st.integers(-(10**6), 10**10), min_size=2), st.data())
def test_writing_then_reading_changes_nothing(ticks, data):
    labels = st.text('aʃ1 "\n![]<>=\\')
    times = [tick / 3e6 for tick in sorted(ticks)]
    segments = tuple(Segment(a, b, data.draw(labels)) for a, b in pairwise(times))
    grid = Annotation(times[0], times[-1], (IntervalTier(data.draw(labels), segments),))
    assert parse_textgrid(format_textgrid(grid), "a") == grid


def test_no_tier_is_written_with_an_interval_of_no_length_or_an_overlap():
    segments = Segment(0, 1, "a"), Segment(1, 1, "sp"), Segment(1, 2.5, "b"), Segment(2, 3, "c")
    text = format_textgrid(Annotation(0, 3, (IntervalTier("phones (original)", segments),)))
    (tier,) = parse_textgrid(text, "a").tiers
    assert tier.segments == (Segment(0, 1, "a"), Segment(1, 2.5, "b"), Segment(2.5, 3, "c"))
