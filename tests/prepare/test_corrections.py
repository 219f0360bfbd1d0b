import re
import shutil
import zipfile

import pytest

import htkseg
from htkseg.formats.labels import read_labels


@pytest.fixture
def labels(example_corpus, tmp_path):
    """True boundaries for two of the four voices."""
    for speaker in "alto", "bass":
        shutil.copytree(
            example_corpus.parent / "reference" / speaker, tmp_path / "labels" / speaker
        )
    return tmp_path / "labels"


def test_isolated_training_learns_from_labels_and_keeps_them(example_corpus, labels, tmp_path):
    recipe, output = tmp_path / "isolated.yaml", tmp_path / "out"
    recipe.write_text("extends: htk-baseline\ntrain: [flat_start, isolated: 3]\n")
    htkseg.align_corpus(example_corpus, output, recipe=recipe, engine="builtin", labels=labels)
    reference = example_corpus.parent / "reference"
    (others,) = htkseg.evaluate_labels(reference, output, exclude=["alto*", "bass*"])
    assert others.within[20] > 85
    for tier in "phones", "words":
        assert htkseg.evaluate_labels(labels, output, tier=tier)[0].mae_ms < 1e-6


def test_isolated_training_without_boundaries_says_what_it_needs(small_corpus, tmp_path):
    recipe = tmp_path / "isolated.yaml"
    recipe.write_text("extends: htk-baseline\ntrain: [flat_start, isolated]\n")
    with pytest.raises(htkseg.HtksegError, match="needs --labels"):
        htkseg.train_model(small_corpus, recipe=recipe, engine="builtin")


def test_differing_labels_are_reported_and_broken_ones_fail(small_corpus, example_model, labels):
    edited = labels / "alto/alto_01.TextGrid"
    first = next(phone.label for phone in read_labels(edited, "phones") if phone.label)
    edited.write_text(edited.read_text().replace(f'"{first}"', '"ʔ"', 1))
    (labels / "bass/bass_01.TextGrid").write_text("nonsense")
    report = htkseg.align_corpus(small_corpus, model=example_model, labels=labels)
    outcomes = {outcome.file: outcome for outcome in report.outcomes}
    assert "differ from the transcript in 1 of" in outcomes["alto/alto_01.flac"].reason
    assert "ʔ" in outcomes["alto/alto_01.flac"].segmentation.labels
    assert [outcome.file for outcome in report.failed] == ["bass/bass_01.flac"]


def test_labels_at_other_paths_are_refused(small_corpus, example_model, labels):
    with pytest.raises(htkseg.InputError, match="same relative paths"):
        htkseg.align_corpus(small_corpus, model=example_model, labels=labels / "alto")


def test_labels_in_another_phone_set_are_named_as_that(
    small_corpus, example_model, labels, run_cli
):
    grid = labels / "alto/alto_01.TextGrid"
    grid.write_text(re.sub(r'"([A-Z]{1,2})"', lambda phone: phone[0].lower(), grid.read_text()))
    with zipfile.ZipFile(archive := labels / "corrected.zip", "w") as corrected:
        corrected.write(grid, "alto/alto_01.TextGrid")
    options = "--model", example_model, "--labels", archive, "--no-refine", "-o", labels / "out"
    said = run_cli("align", small_corpus, *options).stderr
    assert "Using the labels of 1 of 4 recordings" in said
    assert "The labels use another phone set" in said
    assert re.search("They have [a-z, ]+.* pronunciations have [A-Z]", said)


def test_a_boundary_moved_in_the_words_tier_alone_is_pointed_out(small_corpus, labels):
    path = labels / "alto/alto_01.TextGrid"
    edge = [word for word in read_labels(path, "words") if word.label][1].start
    words, phones = path.read_text().split('name = "phones"')
    moved = re.sub(
        r"(xm(?:in|ax) = )([\d.]+)",
        lambda found: f"{found[1]}{edge + 0.012}" if float(found[2]) == edge else found[0],
        words,
    )
    path.write_text(f'{moved}name = "phones"{phones}')
    report = htkseg.align_corpus(small_corpus, model="universal", labels=labels)
    first, second = (outcome.reason for outcome in report.outcomes[:2])
    assert f"a word boundary at {edge + 0.012:.3f} s is at no phone boundary" in first
    assert "word boundary" not in second
