"""Transcripts of several kinds, from the command line to the tiers of the results."""

import numpy as np
import pytest
import soundfile

from htkseg.formats.table import read_table
from htkseg.formats.textgrid import read_textgrid
from tests.corpus.samples import elan_document, elan_tier


@pytest.fixture
def talk(small_corpus, tmp_path):
    """A folder with two voices in turn in t.wav, and what each says."""
    files = [small_corpus / "alto/alto_01.flac", small_corpus / "bass/bass_01.flac"]
    (tmp_path / "talk").mkdir()
    sounds = [soundfile.read(file) for file in files]
    samples = np.concatenate([np.pad(s, (0, -len(s) % rate)) for s, rate in sounds])
    soundfile.write(tmp_path / "talk/t.wav", samples, sounds[0][1])
    change = -(-len(sounds[0][0]) // sounds[0][1])
    return tmp_path / "talk", change, [f.with_suffix(".txt").read_text().strip() for f in files]


@pytest.fixture
def words(run_cli, example_model, tmp_path):
    def align(corpus, *options):
        run = run_cli("align", corpus, "-o", tmp_path / "out", "--model", example_model, *options)
        assert run.status == 0, run.stderr
        tiers = read_textgrid(tmp_path / "out/t.TextGrid").tiers
        return {t.name: [s for s in t.segments if s.label] for t in tiers if "words" in t.name}

    return align


def labels(segments):
    return [segment.label for segment in segments if segment.label != "[door slams shut]"]


def spoken(text):
    return [word.strip(".,?!") for word in text.split()]


def test_turns_without_times_get_tiers_and_the_sound_decides_about_brackets(talk, words):
    folder, change, (first, second) = talk
    a, b, rest = second.split(" ", 2)
    (folder / "t.txt").write_text(f"Q: {first} [door slams shut]\nA: [{a} {b}] {rest}\n")
    found = words(folder)
    assert {name: labels(own) for name, own in found.items()} == {
        "Q - words": spoken(first),
        "A - words": spoken(second),
    }
    assert found["A - words"][0].start > change - 0.05


def test_a_tier_is_chosen(talk, words):
    folder, change, (first, second) = talk
    tiers = elan_tier("one", [(0, change, first)]), elan_tier("two", [(change, 9, second)])
    (folder / "t.eaf").write_text(elan_document(*tiers))
    assert labels(words(folder, "--tier", "tw*")["words"]) == spoken(second)


def test_speakers_come_from_the_table(talk, words, tmp_path):
    folder, _, texts = talk
    (tmp_path / "all.tsv").write_text(f"file\ttext\tspeaker\nt\t{' '.join(texts)}\tAnna\n")
    words(folder, "--transcripts", tmp_path / "all.tsv", "--format", "textgrid,table")
    assert {row["speaker"] for row in read_table(tmp_path / "out/words.tsv")} == {"Anna"}
