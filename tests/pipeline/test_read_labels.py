"""A segmentation is saved in each format, and read back."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.segmentation import WordSpan
from htkseg.core.timeline import together
from tests.builders import spoken_words

SAID = spoken_words(["_", "at/@ t", "ʃe/ʃ i"])
BOTH = together({"Persephone": SAID, "Zoe\u0308": spoken_words(["so/s o", "_"], 1)})


def spans(segments):
    return [(s.label, s.start, s.end) for s in segments]


@pytest.mark.parametrize("suffix", ["TextGrid", "eaf", "tsv", "csv", "json", "lab", "mlf"])
def test_phones_and_words_come_back(tmp_path, suffix):
    SAID.save(tmp_path / f"a.{suffix}")
    read = htkseg.read_segmentation(tmp_path / f"a.{suffix}")
    assert (spans(read.phones), spans(read.words)) == (spans(SAID.phones), spans(SAID.words))


@pytest.mark.parametrize(("phones", "words"), [("phn", "wrd"), ("phones.ctm", "words.ctm")])
def test_words_may_have_a_file_of_their_own(tmp_path, phones, words):
    SAID.save(tmp_path / f"a.{words}")
    alone = htkseg.read_segmentation(tmp_path / f"a.{words}")
    assert (alone.labels, alone.words) == (("", "spn", "spn"), SAID.words)
    SAID.save(tmp_path / f"a.{phones}")
    both = htkseg.read_segmentation(tmp_path / f"a.{phones}")
    assert (both.phones, both.words) == (SAID.phones, SAID.words)


@pytest.mark.parametrize("suffix", ["TextGrid", "eaf", "tsv"])
def test_overlapping_speakers_come_back(tmp_path, suffix):
    BOTH.save(tmp_path / f"a.{suffix}")
    read = htkseg.read_segmentation(tmp_path / f"a.{suffix}")
    assert read.by_speaker() == BOTH.by_speaker()


def test_syllables_confidences_and_scores_come_back_where_the_format_has_them(tmp_path):
    rich = replace(SAID, confidence=np.arange(6) / 8, scores=-np.arange(5.0))
    rich = replace(rich, syllable_spans=(WordSpan("@ t", 1, 3),))
    for name in "a.json", "a.TextGrid":
        rich.save(tmp_path / name)
    assert htkseg.read_segmentation(tmp_path / "a.json").phones == rich.phones
    assert htkseg.read_segmentation(tmp_path / "a.TextGrid").syllable_spans == rich.syllable_spans


def test_the_recording_beside_the_labels_gives_the_length_and_the_rate(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(32000), 8000)
    SAID.save(tmp_path / "a.ctm")
    read = htkseg.read_segmentation(tmp_path / "a.ctm")
    assert repr(read) == "<Segmentation of a.wav, 0.00 to 4.00 s, 0 words, 4 phones: '@ t ʃ i'>"
    read.save(tmp_path / "b.phn")
    assert (tmp_path / "b.rate").read_text() == "8000\n"


def test_one_recording_is_chosen_from_a_file_of_many(tmp_path):
    (path := tmp_path / "all.ctm").write_text("a 1 0 1 x\nb 1 0 1 y\n")
    soundfile.write(tmp_path / "b.wav", np.zeros(8000), 8000)
    assert htkseg.read_segmentation(path, recording="a").labels == ("x",)
    assert htkseg.read_segmentation(path, tmp_path / "b.wav").labels == ("y",)
    with pytest.raises(
        htkseg.InputError, match="several recordings; give as recording= one of a, b"
    ):
        htkseg.read_segmentation(path)


def test_saving_refuses_to_lose_anything(tmp_path):
    for _ in range(2):
        SAID.save(tmp_path / "a.txt", "csv")
    for segmentation, name, format_, message in [
        (SAID, "a.txt", "srt", "exists already; give overwrite=True"),
        (SAID, "a.xyz", None, "its suffix names no format"),
        (BOTH, "a.lab", None, "the speakers overlap"),
        (replace(SAID, word_spans=()), "a.wrd", None, "has only phones"),
    ]:
        with pytest.raises(htkseg.OutputError, match=message):
            segmentation.save(tmp_path / name, format_)
    assert [path.name for path in tmp_path.iterdir()] == ["a.txt"]
