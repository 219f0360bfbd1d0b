"""Floors for the default recipe. TIMIT is scored by a script that shares no code with htkseg."""

import runpy

import pytest

import htkseg


@pytest.fixture(scope="module")
def timit(shared):
    return shared / "data" / "timit"


@pytest.fixture(scope="module")
def score(shared, timit, run_cli, tmp_path_factory):
    scorer = runpy.run_path(str(shared / "tools" / "score.py"))["score"]

    def align_and_score(corpus):
        output = tmp_path_factory.mktemp("aligned")
        assert run_cli("align", corpus, "--phones", "-o", output).status == 0
        return scorer(timit, output)

    return align_and_score


@pytest.fixture(scope="module")
def as_given(score, timit):
    return score(timit)


def copy_without_times(timit, folder, left_out=()):
    for source in timit.rglob("*.phn"):
        target = folder / source.relative_to(timit)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.with_suffix(".wav").write_bytes(source.with_suffix(".wav").read_bytes())
        phones = source.read_text().split()[2::3]
        target.with_suffix(".lab").write_text(" ".join(p for p in phones if p not in left_out))
    return folder


def test_the_demo(tmp_path):
    result = htkseg.run_demo(tmp_path)
    assert result.within[10] >= 90
    assert result.within[20] >= 97
    assert result.mae_ms <= 4.5
    assert not result.missing_files


def test_timit(as_given):
    assert as_given["within_10ms"] >= 77
    assert as_given["within_20ms"] >= 90.5
    assert as_given["mae_ms"] <= 8.5
    assert as_given["missed"] == 0


def test_timit_scores_the_same_without_its_times(score, timit, as_given, tmp_path):
    assert score(copy_without_times(timit, tmp_path)) == as_given


def test_timit_without_silence_symbols(score, timit, tmp_path):
    result = score(copy_without_times(timit, tmp_path, {"h#", "pau"}))
    assert result["within_20ms"] >= 88
    assert result["missed"] == 0


def test_the_shipped_model_on_timits_words(shared, timit, tmp_path):
    htkseg.align_corpus(timit, tmp_path, model="english")
    result = runpy.run_path(str(shared / "tools" / "score.py"))["score"](timit, tmp_path, "words")
    assert result["within_10ms"] >= 56
    assert result["within_20ms"] >= 76
    assert result["mae_ms"] <= 17


def test_the_recipe_ipa_on_one_language_of_voxangeles(shared, tmp_path):
    """A phone tier's times are never read."""
    greek = shared / "data" / "voxangeles" / "ell"
    htkseg.align_corpus(greek, tmp_path, phones=True, recipe="ipa")
    (result,) = htkseg.evaluate_labels(greek, tmp_path)
    assert result.missed == 0
    assert result.within[20] >= 75
