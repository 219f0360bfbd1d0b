import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import format_textgrid, read_textgrid

TIERS = ["Ann - words", "Ann - phones", "Ben - words", "Ben - phones", "Ann", "Ben"]


@pytest.fixture
def talk(small_corpus, tmp_path):
    """Two speakers who overlap, each on a channel. Ben's last utterance is past the end."""
    folder, tiers = tmp_path / "talk", []
    folder.mkdir()
    rate = soundfile.info(small_corpus / "alto/alto_01.flac").samplerate
    sound = np.random.default_rng(0).normal(0, 1e-4, (12 * rate, 2))
    for channel, (name, voice) in enumerate([("Ann", "alto"), ("Ben", "bass")]):
        said = []
        for number, start in (1, 1 + channel), (2, 6 + channel):
            path = small_corpus / voice / f"{voice}_0{number}.flac"
            samples, text = soundfile.read(path)[0], path.with_suffix(".txt").read_text().strip()
            sound[start * rate : start * rate + len(samples), channel] = samples
            said.append(Segment(start, start + len(samples) / rate, text))
        tiers.append(IntervalTier(name, (*said, *[Segment(13, 14, "too late")] * channel)))
    soundfile.write(folder / "a.wav", sound, rate)
    (folder / "a.TextGrid").write_text(format_textgrid(Annotation(0, 14, tuple(tiers))))
    return folder


@pytest.fixture
def align(talk, example_model):
    def run(output, **options):
        report = htkseg.align_corpus(talk, output, model=example_model, jobs=1, **options)
        (outcome,) = report.outcomes
        return outcome

    return run


def spoken(path):
    tiers = (tier for tier in read_textgrid(path).tiers if isinstance(tier, IntervalTier))
    return {t.name: [(round(s.start, 6), s.label) for s in t.segments if s.label] for t in tiers}


def test_each_speaker_gets_tiers_that_come_back_as_labels(align, tmp_path):
    out = tmp_path / "out"
    outcome = align(out, channel="tiers", formats="textgrid,ctm")
    assert outcome.status == "suspect"
    assert "Ben, 13.00 to 14.00 s: the utterance lies outside" in outcome.reason
    assert "ctm can hold one speaker only" in outcome.reason
    result = spoken(out / "a.TextGrid")
    assert list(result) == TIERS
    assert result["Ann - words"][0][1] == "Three"
    assert 1 < result["Ann - words"][0][0] < 1.6
    assert {row["speaker"] for row in read_table(out / "boundaries.tsv", [])} == {"Ann", "Ben"}

    again = align(tmp_path / "again", channel="tiers", labels=out)
    assert (again.status, again.reason) == ("ok", "kept as labelled")
    assert spoken(tmp_path / "again/a.TextGrid") == result


@pytest.mark.parametrize("subtitles", [False, True])
def test_results_in_the_corpus_do_not_become_its_transcripts(align, talk, subtitles):
    if subtitles:
        (talk / "a.TextGrid").unlink()
        (talk / "a.srt").write_text("1\n00:00:01,000 --> 00:00:04,000\nThree thin goats chewed hay")
    align(talk, channel=1, overwrite=True)
    first = spoken(talk / "a.TextGrid")
    assert list(first) == (["words", "phones"] if subtitles else TIERS)
    align(talk, channel=1)
    assert spoken(talk / "a.TextGrid") == first


def test_check_and_train_count_recordings(talk):
    checkup = htkseg.check_corpus(talk)
    assert (checkup.recordings, checkup.speakers, checkup.seconds, checkup.failed) == (1, 2, 12, ())
    assert [f.subject for f in checkup.findings if f.kind == "unusable_utterance"] == ["a.wav"]
    report = htkseg.train_model(talk, channel="tiers", jobs=1).report
    assert [(outcome.file, outcome.status) for outcome in report.outcomes] == [("a.wav", "suspect")]


def test_a_recording_fails_if_all_its_parts_do(align, talk):
    (talk / "a.TextGrid").unlink()
    (talk / "a.vtt").write_text("WEBVTT\n\n00:02.000 --> 00:02.000\nhay\n")
    with pytest.raises(htkseg.InputError, match=r"a\.wav: 2\.00 to 2\.00 s: .* no length"):
        align(None)
