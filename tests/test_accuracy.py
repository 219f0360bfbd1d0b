"""Floors for accuracy. TIMIT is scored by a script that shares no code with htkseg."""

import runpy

import numpy as np
import pytest
import soundfile

import htkseg

TOOLS = ("score", "detect", "degrade")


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


@pytest.fixture(scope="module")
def tools(shared):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(shared / "tools")
        yield {name: runpy.run_path(shared / "tools" / f"{name}.py") for name in TOOLS}


@pytest.mark.parametrize(
    ("condition", "words", "phones"), [(None, 78, 86.5), ("noise", 68, 82), ("reverb", 67, 81)]
)
def test_the_network_on_timits_words(tools, timit, tmp_path, condition, words, phones):
    degrade, random = tools["degrade"], np.random.default_rng(1)
    for source in sorted(timit.rglob("s[ix]*.wav")):
        (target := tmp_path / "in" / source.relative_to(timit)).parent.mkdir(
            parents=True, exist_ok=True
        )
        samples = degrade["read"](source)
        samples = degrade[condition](samples, random) if condition else samples
        soundfile.write(target, 0.5 * samples / abs(samples).max(), 16000)
        said = source.with_suffix(".wrd").read_text().split()[2::3]
        target.with_suffix(".lab").write_text(" ".join(said))
    htkseg.align_corpus(tmp_path / "in", tmp_path / "out", language="en")
    result = tools["score"]["score"](timit, tmp_path / "out", "words")
    assert result["missed"] == 0
    assert result["within_20ms"] >= words
    assert tools["detect"]["detect"](timit, tmp_path / "out")["f1_20ms"] >= phones
