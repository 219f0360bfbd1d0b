import numpy as np
import pytest
import soundfile
import soxr

import htkseg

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
