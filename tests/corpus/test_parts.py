import numpy as np
import pytest
import soundfile

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import HtksegError
from htkseg.corpus import find_corpus
from htkseg.formats.textgrid import format_textgrid

SAID = [(1, 2, "good day"), (2.2, 3, "to you")]
WORDS = [(1, 1.3, "good"), (1.3, 1.6, "day")]


@pytest.fixture
def found(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros((40000, 2)), 8000)

    def find(tiers, **options):
        built = (IntervalTier(n, tuple(Segment(*s) for s in own)) for n, own in tiers.items())
        (tmp_path / "a.TextGrid").write_text(format_textgrid(Annotation(0, 9, tuple(built))))
        return find_corpus(tmp_path, **options)

    return find


@pytest.mark.parametrize(
    ("tiers", "speakers"),
    [
        ({"A": SAID, "B": SAID, "notes": SAID}, {"A", "B"}),
        ({"text": SAID, "topic": SAID}, {"text"}),
        ({"A - words": WORDS, "B - words": WORDS, "A": SAID, "B": SAID}, {"A", "B"}),
        ({"A": [(1, 1.4, "heed"), (2, 2.4, "hid")]}, {"A"}),
        ({"words": WORDS, "A": SAID}, {None}),
        ({"A": WORDS}, {None}),
        ({"A": [(0, 9, "good day")]}, {None}),
    ],
)
def test_only_the_times_of_utterances_are_read(found, tiers, speakers):
    assert {u.part and u.part.tier for u in found(tiers).utterances} == speakers


def test_padding_shares_the_room_and_strays_are_named(found):
    corpus = found({"A": [*SAID, (7, 8, "too late")]})
    times = [(u.part.start, u.part.end) for u in corpus.utterances]
    np.testing.assert_allclose(times, [(0.85, 2.1), (2.1, 3.15), (7, 8)])
    assert "outside the audio" in corpus.faults[corpus.utterances[2].name]


@pytest.mark.parametrize(
    ("channel", "expected"),
    [(2, [2, 2]), ("tiers", [2, 3]), ({"B": 2}, [None, 2]), (["1", "B=2"], [1, 2])],
)
def test_channels_belong_to_speakers(found, channel, expected):
    corpus = found({"mute": [], "A": SAID[:1], "B": SAID[:1]}, channel=channel)
    assert [u.channel for u in corpus.utterances] == expected


@pytest.mark.parametrize("channel", ["C=1", "left", 0, ["1", "2"]])
def test_a_mistyped_channel_stops_the_run(found, channel):
    with pytest.raises(HtksegError, match="channel"):
        found({"A": SAID}, channel=channel)
