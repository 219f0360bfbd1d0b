"""Long recordings and wrong transcripts, from the synthetic example."""

import shutil

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.hmm import GARBAGE
from htkseg.formats.labels import read_labels
from htkseg.formats.textgrid import read_textgrid
from tools.robustness.material import errors, join, percent, shifted, spoken_words


def words_of(recording):
    path = recording.parents[2] / "reference" / recording.parent.name / f"{recording.stem}.TextGrid"
    return [word for word in read_labels(path, "words") if word.label]


def text_of(words):
    return " ".join(word.label for word in words)


@pytest.fixture(scope="module")
def model(example_model):
    return htkseg.load_model(example_model)


@pytest.fixture(scope="module")
def long(example_corpus, tmp_path_factory):
    """All the sentences, three of them untranscribed, with 50 s of quiet and 20 s of music."""
    sentences = sorted(example_corpus.rglob("*.flac"))
    clock = np.arange(20 * 16000) / 16000
    music = 0.1 * np.sin(2 * np.pi * 220 * clock * (1 + np.floor(clock * 2) % 3 / 4))
    quiet = np.random.default_rng(0).normal(0, 3e-4, 50 * 16000)
    pieces = [*sentences[:10], quiet, *sentences[10:20], music, *sentences[20:]]
    told = [i for i, piece in enumerate(pieces) if i not in (10, 21, 30, 31, 32)]
    path = tmp_path_factory.mktemp("long") / "talk.wav"
    starts = join(pieces, " ".join(text_of(words_of(pieces[i])) for i in told), path)
    truth = [word for i in told for word in shifted(words_of(pieces[i]), starts[i])]
    return path, truth, (starts[30] + starts[31]) / 2


def share_right(truth, outcome):
    return percent(errors(truth, spoken_words(outcome), range(len(truth))), 50)


def test_pauses_music_and_other_talk_do_not_derail_a_long_recording(long, model):
    path, truth, in_other_talk = long
    (outcome,) = htkseg.align_corpus(path, model=model).outcomes
    assert share_right(truth, outcome) > 93
    found = outcome.segmentation
    assert (found.times[0], found.duration) == (0, pytest.approx(soundfile.info(path).duration))
    assert (np.diff(found.times) > 0).all()
    assert [w.label for w in found.words if w.start < in_other_talk <= w.end] == [GARBAGE]


def test_the_api_takes_a_long_array(long, model):
    path, truth, _ = long
    found = model.align(soundfile.read(path)[0], path.with_suffix(".lab").read_text(), rate=16000)
    assert share_right(truth, htkseg.Outcome("", "ok", "", found)) > 93


def test_a_long_recording_trains_from_a_seed(long, example_model):
    path, truth, _ = long
    adapted = htkseg.train_model(path, from_model=example_model)
    assert [outcome.file for outcome in adapted.report.outcomes] == ["talk.wav"]
    assert share_right(truth, htkseg.align_corpus(path, model=adapted).outcomes[0]) > 93


def test_htk_gets_a_long_recording_in_parts(htk, long, model):
    path, truth, _ = long
    assert share_right(truth, htkseg.align_corpus(path, model=model, engine="htk").outcomes[0]) > 93


def test_text_that_outlasts_a_long_recording_is_reported(long, model, tmp_path):
    path, truth, _ = long
    shutil.copy(path, tmp_path)
    (tmp_path / "talk.lab").write_text(text_of(truth) + " furthermore nevertheless" * 40)
    (outcome,) = htkseg.align_corpus(tmp_path, model=model).outcomes
    assert share_right(truth, outcome) > 93
    assert len(outcome.segmentation.skipped) >= 78


def test_false_and_missing_words_are_marked_and_reported(corpus, example_corpus, model, tmp_path):
    words = words_of(example_corpus / "alto/alto_01.flac")
    (corpus / "alto/alto_01.txt").write_text(
        f"{text_of(words[:2])} misunderstanding {text_of(words[2:])}"
    )
    (corpus / "alto/alto_02.txt").write_text(
        text_of(words_of(example_corpus / "alto/alto_02.flac")[2:])
    )
    false, missing, *_ = htkseg.align_corpus(corpus, tmp_path / "out", model=model).outcomes
    assert (false.status, false.skipped) == ("suspect", 1)
    assert "not found in the sound: misunderstanding" in false.reason and "--strict" in false.reason
    (point,) = read_textgrid(tmp_path / "out/alto/alto_01.TextGrid").tiers[2].points
    assert (point.label, point.time) == ("misunderstanding", pytest.approx(words[1].end, abs=0.03))
    assert "that the transcript lacks" in missing.reason
    labels = [
        w.label for w in read_labels(tmp_path / "out/alto/alto_02.TextGrid", "words") if w.label
    ]
    assert labels[0] == GARBAGE


def test_swapped_transcripts_are_suspect_and_not_trained_on(example_corpus, tmp_path):
    corpus = shutil.copytree(example_corpus, tmp_path / "corpus")
    wrong = ["alto/alto_03.flac", "tenor/tenor_05.flac"]
    first, second = ((corpus / name).with_suffix(".txt") for name in wrong)
    texts = first.read_text(), second.read_text()
    first.write_text(texts[1])
    second.write_text(texts[0])
    trained = htkseg.train_model(corpus)
    assert "Trained on 46 recordings" in trained.info()["notes"][0]
    for report in trained.report, htkseg.align_corpus(corpus, model=trained):
        assert [outcome.file for outcome in report.outcomes if outcome.status != "ok"] == wrong


def test_a_phone_stretched_over_seconds_is_suspect(model, example_corpus, tmp_path):
    samples, rate = soundfile.read(example_corpus / "alto/alto_01.flac")
    soundfile.write(tmp_path / "a.wav", np.tile(samples, 8), rate)
    (tmp_path / "a.txt").write_text("hay")
    (tmp_path / "trusting.yaml").write_text(
        "extends: default\nmismatches: {garbage: 0, skip: 0}\npauses: {ends: 1e-300}\n"
    )
    for recipe in None, tmp_path / "trusting.yaml":
        (outcome,) = htkseg.align_corpus(tmp_path / "a.wav", model=model, recipe=recipe).outcomes
        assert outcome.status == "suspect"


def test_a_long_unspoken_passage_is_passed_over(long, model, tmp_path):
    path, truth, _ = long
    shutil.copy(path, tmp_path)
    passage = " furthermore nevertheless" * 60
    (tmp_path / "talk.lab").write_text(f"{text_of(truth[:-70])} {passage} {text_of(truth[-70:])}")
    assert share_right(truth, htkseg.align_corpus(tmp_path, model=model).outcomes[0]) > 90


def test_a_long_recording_with_almost_no_transcript_is_suspect(long, model, tmp_path):
    path, truth, _ = long
    shutil.copy(path, tmp_path)
    (tmp_path / "talk.lab").write_text(text_of(truth[:5]))
    (outcome,) = htkseg.align_corpus(tmp_path, model=model).outcomes
    assert outcome.status == "suspect" and share_right(truth[:5], outcome) > 80


def test_untranscribed_talk_after_a_long_pause_is_not_silence(example_corpus, model, tmp_path):
    sentences = sorted((example_corpus / "alto").glob("*.flac"))[:5]
    quiet = np.random.default_rng(0).normal(0, 3e-4, 3 * 16000)
    pieces = [piece for sentence in sentences for piece in (sentence, quiet)]
    starts = join(pieces, text_of(words_of(sentences[0])), tmp_path / "talk.wav")
    (outcome,) = htkseg.align_corpus(tmp_path / "talk.wav", model=model).outcomes
    garbage = [word for word in outcome.segmentation.words if word.label == GARBAGE]
    assert outcome.status == "suspect"
    for start, end in zip(starts[2::2], starts[3::2], strict=False):
        assert any(word.start < (start + end) / 2 < word.end for word in garbage)


def test_a_book_given_for_a_sentence_is_refused(corpus, model):
    (corpus / "alto/alto_01.txt").write_text("three thin goats " * 1000)
    (failure,) = htkseg.align_corpus(corpus, model=model).failed
    assert failure.reason.endswith("too short for its transcript of 3,000 words")


def test_strict_keeps_a_word_that_the_api_otherwise_warns_of(model, example_corpus):
    audio = example_corpus / "alto/alto_01.flac"
    words = words_of(audio)
    text = f"{text_of(words[:2])} misunderstanding {text_of(words[2:])}"
    with pytest.warns(htkseg.SuspectWarning, match="misunderstanding.*strict=True"):
        assert [word for _, word in model.align(audio, text).skipped] == ["misunderstanding"]
    assert text_of(w for w in model.align(audio, text, strict=True).words if w.label) == text


def test_the_closing_line_counts_lost_words(corpus, example_model, run_cli, tmp_path):
    path = corpus / "alto/alto_01.txt"
    path.write_text(f"misunderstanding {path.read_text()}")
    command = ("align", path.with_suffix(".flac"), "--model", example_model, "-o", tmp_path / "out")
    closing = run_cli(*command).stdout
    assert "1 suspect; 1 word not found and left out" in closing and "--strict" in closing
    assert "left out" not in run_cli(*command, "--strict").stdout


def test_late_subtitles_are_widened(example_corpus, model, tmp_path):
    sentences = sorted((example_corpus / "alto").glob("*.flac"))[:3]
    starts = join([*sentences, np.zeros(16000)], "", tmp_path / "talk.wav")
    (tmp_path / "talk.lab").unlink()
    said = [shifted(words_of(each), start) for each, start in zip(sentences, starts, strict=False)]
    cues = (
        f"00:{words[0].start + 0.7:06.3f} --> 00:{words[-1].end + 0.7:06.3f}\n{text_of(words)}\n\n"
        for words in said
    )
    (tmp_path / "talk.vtt").write_text("WEBVTT\n\n" + "".join(cues))
    (outcome,) = htkseg.align_corpus(tmp_path, model=model).outcomes
    assert (outcome.status, outcome.reason) == ("ok", "")
    assert share_right([word for words in said for word in words], outcome) > 90


def test_keywords_are_spotted_in_a_long_recording(long, model, tmp_path):
    path, truth, _ = long
    labels = [word.label for word in truth]
    keywords = [word for word in truth if len(word.label) > 5 and labels.count(word.label) == 1]
    shutil.copy(path, tmp_path)
    (tmp_path / "talk.lab").write_text(text_of(keywords))
    found = htkseg.spot_keywords(tmp_path, model=model).keywords
    assert len(keywords) > 3
    assert (
        np.mean([abs(a.start - b.start) < 0.1 for a, b in zip(found, keywords, strict=True)]) > 0.7
    )
