"""The shipped model, and training that starts from a model."""

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.resources import MODELS
from htkseg.formats.labels import read_labels
from htkseg.phones.alphabets import to_ipa
from htkseg.phones.nearest import nearest_phones
from htkseg.text.lexicon import load_lexicon


@pytest.fixture(scope="module")
def english():
    return htkseg.load_model("english")


def score(example_corpus, output):
    """Of the recordings that have results."""
    reference = example_corpus.parent / "reference"
    done = {path.stem for path in output.rglob("*.TextGrid")}
    others = [path.stem for path in reference.rglob("*.TextGrid") if path.stem not in done]
    return htkseg.evaluate_labels(reference, output, exclude=others)[0]


def test_the_shipped_model_is_small_and_has_learned_probabilities(english):
    assert (MODELS / "english.model").stat().st_size < 10e6
    after = english.info()["recipe"]["pauses"]["after_words"]
    assert after["the"] < after["him"]
    assert len({variant.probability for variant in english._trained.lexicon.lookup("to")}) > 1


def test_one_file_aligns_straight_away(small_corpus, run_cli, tmp_path):
    run = run_cli("align", small_corpus / "bass/bass_01.flac", "--model", "english", "-o", tmp_path)
    assert run.status == 0
    words = [
        word.label for word in read_labels(tmp_path / "bass_01.TextGrid", "words") if word.label
    ]
    assert words == [
        w.strip(".,?!") for w in (small_corpus / "bass/bass_01.txt").read_text().split()
    ]


def test_words_come_back_as_typed(english, tmp_path):
    """On noise, so the transcript has to be trusted."""
    soundfile.write(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 0.1, 16000 * 6), 16000)
    (tmp_path / "a.txt").write_text(
        "Dr. O’Neil's 2 well-known cafés cost $3.50 in 1996, a test-run."
    )
    (recipe := tmp_path / "r.yaml").write_text(
        "extends: english\nmismatches: {garbage: 0, skip: 0}"
    )
    report = htkseg.align_corpus(tmp_path / "a.wav", model=english, recipe=recipe)
    found = report.outcomes[0].segmentation
    assert not report.unknown_words
    assert "spn" not in found.labels
    typed = "O’Neil's 2 well-known cafés cost $3.50 in 1996 a test- run"
    assert [word.label.rstrip(".") for word in found.words if word.label] == ["Dr", *typed.split()]


def test_each_phone_maps_to_its_nearest():
    expected = {
        "ɛ̃ː": "EH",
        "x": "HH",
        "ɲ": "NG",
        "t͡ɕ": "CH",
        "ɓ": "B",
        "q": "K",
        "ɭ": "L",
        "u": "UW",
    }
    found = nearest_phones([*expected, "#"], load_lexicon("cmudict").phones)
    assert found.pop("x") in ("HH", "SH")
    assert found == {phone: nearest for phone, nearest in expected.items() if phone != "x"}


def test_adapting_keeps_the_seeds_structure_and_fits_new_speakers(
    english, example_corpus, tmp_path
):
    adapted = htkseg.train_model(example_corpus / "bass", from_model="english")
    assert adapted.info()["states"] == english.info()["states"]
    assert "Adapted from english" in adapted.info()["notes"]
    moved = adapted._trained.hmms.streams[0].means - english._trained.hmms.streams[0].means
    assert 0 < abs(moved).mean() < 0.2
    htkseg.align_corpus(example_corpus / "bass", tmp_path / "bass", model=adapted)
    assert score(example_corpus, tmp_path).within[30] > 80


def test_a_seed_makes_ten_seconds_of_another_alphabet_enough(example_corpus, corpus, tmp_path):
    for path in corpus.rglob("*.txt"):
        truth = example_corpus.parent / "reference" / path.relative_to(corpus)
        phones = [phone.label for phone in read_labels(truth.with_suffix(".TextGrid"), "phones")]
        path.write_text(" ".join(to_ipa(phone, "arpabet") for phone in phones if phone))
    htkseg.align_corpus(corpus, tmp_path / "seeded", phones=True, recipe="ipa")
    found = score(example_corpus, tmp_path / "seeded")
    assert found.missed == 0 and found.within[30] > 80


def test_unspaced_ipa_is_split(corpus):
    (corpus / "bass/bass_01.txt").write_text("ˈtʰaːɲi kʷɔ̃t͡s")
    (outcome,) = htkseg.align_corpus(
        corpus / "bass/bass_01.flac", phones=True, recipe="ipa"
    ).outcomes
    assert list(filter(None, outcome.segmentation.labels)) == [
        "tʰ",
        "aː",
        "ɲ",
        "i",
        "kʷ",
        "ɔ̃",
        "t͡s",
    ]
