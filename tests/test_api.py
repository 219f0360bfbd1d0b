import re
import subprocess
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
import soundfile
import soxr

import htkseg
from htkseg.formats.audio_ffmpeg import find_ffmpeg

TEXT = "The boy found a yellow shell."


@pytest.fixture(scope="module")
def model(example_model):
    return htkseg.load_model(example_model)


@pytest.fixture
def recording(small_corpus):
    return small_corpus / "bass/bass_01.flac"


def test_every_public_name_loads():
    assert [getattr(htkseg, name).__name__ for name in htkseg.__all__] == htkseg.__all__
    assert not hasattr(htkseg, "TrainedModel")


def test_a_file_gives_typed_segments_in_silence(model, recording, capfd):
    result = model.align(recording, TEXT)
    assert [word.label for word in result.words if word.label] == TEXT.rstrip(".").split()
    assert all(isinstance(phone, htkseg.Segment) and phone.duration > 0 for phone in result.phones)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("dtype", ["float64", "int16"])
def test_an_array_aligns_as_its_file_does(model, recording, dtype):
    samples, rate = soundfile.read(recording, dtype=dtype)
    untouched = samples.copy()
    assert model.align(samples, TEXT, rate=rate).phones == model.align(recording, TEXT).phones
    assert np.array_equal(samples, untouched)


def test_another_rate_gives_the_same_times(model, recording):
    samples, rate = soundfile.read(recording)
    result = model.align(soxr.resample(samples, rate, 44100), TEXT, rate=44100)
    assert result.times == pytest.approx(model.align(recording, TEXT).times, abs=0.02)


def test_phones_give_no_words(model, recording):
    phones = [label for label in model.align(recording, TEXT).labels if label]
    result = model.align(recording, " ".join(phones), phones=True)
    assert [label for label in result.labels if label] == phones
    assert result.words == ()


def test_bad_input_raises_and_the_model_works_on(model, recording, tmp_path):
    samples, rate = soundfile.read(recording)
    before = model.align(recording, TEXT).phones
    with pytest.raises(htkseg.InputError, match=r"nowhere\.wav"):
        model.align(tmp_path / "nowhere.wav", TEXT)
    with pytest.raises(htkseg.HtksegError, match="needs its rate"):
        model.align(samples, TEXT)
    for bad in [], samples * np.nan, samples * 0, samples[5000:5010], samples[5000:6000]:
        with pytest.raises(htkseg.HtksegError):
            model.align(bad, TEXT, rate=rate)
    with pytest.raises(htkseg.AlignmentError, match="no words"):
        model.align(recording, " ")
    with pytest.raises(htkseg.AlignmentError, match="no phone ʘ"):
        model.align(recording, "B ʘ", phones=True)
    assert model.align(recording, TEXT).phones == before


def test_a_corpus_aligns_without_writing_or_printing(small_corpus, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    report = htkseg.align_corpus(small_corpus, model=htkseg.train_model(small_corpus))
    assert [bool(outcome.segmentation.words) for outcome in report.outcomes] == [True] * 4
    assert capfd.readouterr() == ("", "")
    assert not any(tmp_path.iterdir())


def test_each_stage_advances_by_its_total(small_corpus):
    totals, done = {}, {}

    class Tally(htkseg.Progress):
        def start(self, stage, total):
            self.stage, totals[stage], done[stage] = stage, total, 0

        def advance(self, amount):
            done[self.stage] += amount

    htkseg.align_corpus(small_corpus, progress=Tally())
    assert "Aligning" in totals
    assert done == pytest.approx(totals)


def test_the_version_and_reprs_say_what_things_are(model, small_corpus):
    assert htkseg.__version__ == metadata.version("htkseg")
    assert re.fullmatch(r"<Model of the recipe default: \d+ HMM states, \d+ phones>", repr(model))
    checkup = repr(htkseg.check_corpus(small_corpus))
    assert re.fullmatch(r"<Checkup: 4 recordings of 2 speakers, \d+ s; 0 would fail; .*>", checkup)


def test_a_transcript_may_be_any_file_but_a_string_is_text(model, recording, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shell.vtt").write_text(f"WEBVTT\n\n00:00.000 --> 00:09.000\n<v Ben>{TEXT}\n")
    samples, rate = soundfile.read(recording)
    result = model.align(samples, Path("shell.vtt"), rate=rate)
    assert [(row["speaker"], row["word"]) for row in result.rows("words")][-1] == ("Ben", "shell")
    result.save("again.srt")
    assert TEXT in Path("again.srt").read_text()
    Path("The boy found a yellow shell").touch()
    with pytest.warns(UserWarning, match="a file has that name. To read the file, give pathlib"):
        model.align(recording, "The boy found a yellow shell")
    with pytest.raises(htkseg.InputError, match=r"gone\.txt: does not exist"):
        model.align(recording, Path("gone.txt"))


def test_a_lexicon_is_read_again_once_it_is_edited(model, recording, tmp_path):
    for phones in "SH EH L", "SH IH L":
        (tmp_path / "mine.dict").write_text(f"shell {phones}\n")
        result = model.align(recording, TEXT, lexicon=[tmp_path / "mine.dict"])
        assert result.rows("words")[-1]["phones"] == phones


def test_only_a_new_named_refiner_can_be_registered():
    class Namesake(htkseg.Refiner):
        name = "gaussian"

    for refiner, message in (
        (Namesake, "choose another name"),
        (htkseg.Refiner, "needs a name"),
        (int, "not a subclass"),
    ):
        with pytest.raises(htkseg.HtksegError, match=message):
            htkseg.register_refiner(refiner)


@pytest.mark.skipif(not find_ffmpeg(), reason="needs ffmpeg")
def test_another_sound_track_is_aligned_on_request(model, recording, tmp_path):
    tracks = ["-f", "lavfi", "-i", "anullsrc=d=0.2", "-i", recording, "-map", "0", "-map", "1"]
    video = tmp_path / "a.mkv"
    subprocess.run([find_ffmpeg(), "-nostdin", *tracks, "-c:a", "flac", video], check=True)
    (tmp_path / "a.srt").write_text(f"1\n00:00:00,000 --> 00:00:09,000\n{TEXT}\n")
    (outcome,) = htkseg.align_corpus(tmp_path, model=model, track=2, jobs=1).outcomes
    for result in outcome.segmentation, model.align(video, TEXT, track=2):
        assert result.times == pytest.approx(model.align(recording, TEXT).times, abs=0.02)
