from collections import Counter
from itertools import islice

import numpy as np
import pytest
import soundfile
from praatio import textgrid

from htkseg.core.resources import DATA
from htkseg.text.lexicon import load_lexicon
from htkseg.text.transcribe import transcribe_words
from tools.make_example import VOICES, make_recordings

EXAMPLE = DATA / "example"


@pytest.fixture(scope="module")
def references():
    return {
        path.relative_to(EXAMPLE / "reference"): textgrid.openTextgrid(str(path), False)
        for path in sorted(EXAMPLE.glob("reference/*/*.TextGrid"))
    }


def test_the_corpus_is_small_and_complete(references):
    assert sum(path.stat().st_size for path in EXAMPLE.rglob("*.*")) < 2_500_000
    assert len(references) == len(list(EXAMPLE.glob("corpus/*/*.flac"))) == 48


def test_every_phone_is_said_several_times(references):
    tiers = (grid.getTier("phones") for grid in references.values())
    counts = Counter(phone.label for tier in tiers for phone in tier.entries)
    assert set(counts) == load_lexicon("cmudict").phones
    assert min(counts.values()) >= 5


def test_references_match_the_audio_and_the_text(references):
    lexicon = load_lexicon("cmudict")
    for name, grid in references.items():
        path = EXAMPLE / "corpus" / name
        assert grid.maxTimestamp == pytest.approx(
            soundfile.info(path.with_suffix(".flac")).duration
        )
        text = path.with_suffix(".txt").read_text(encoding="utf-8")
        words, phones = grid.getTier("words").entries, grid.getTier("phones").entries
        for word, (start, end, label) in zip(
            transcribe_words(text, lexicon).words, words, strict=True
        ):
            assert word.label == label
            said = tuple(phone.label for phone in phones if start <= phone.start < end)
            assert said in [variant.phones for variant in word.pronunciations]


def test_the_tool_makes_the_shipped_audio_again():
    for speaker, name, _, samples, _ in islice(make_recordings(), len(VOICES)):
        shipped, rate = soundfile.read(EXAMPLE / f"corpus/{speaker}/{name}.flac", dtype="int16")
        assert rate == 16000
        np.testing.assert_allclose(samples, shipped, atol=1)
