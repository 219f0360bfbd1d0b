import io
import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.core.resources import DATA
from htkseg.models.model_file import model_bytes, read_model
from htkseg.recipe.loading import load_recipe

HERE = Path(__file__).parent
ALIGNED = json.loads((HERE / "aligned.json").read_text())
TEXT = "The boy found a yellow shel."  # the last word is out of vocabulary
TRAINED = [name for name in ALIGNED if name != "english"]


def holds(new, old):
    """Whether `new` says all that `old` does. Later versions may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def model_path(name):
    return (HERE if name in TRAINED else DATA / "models") / f"{name}.model"


@pytest.mark.parametrize("name", ALIGNED)
def test_a_model_loads_whole(name):
    path = model_path(name)
    again = io.BytesIO(model_bytes(read_model(path)))
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(again) as new:
        for member in old.namelist():
            was, now = old.read(member), new.read(member)
            if member.endswith(".json"):
                assert holds(json.loads(now), json.loads(was))
            elif member.endswith(".npy"):
                np.testing.assert_array_equal(*(np.load(io.BytesIO(x)) for x in (now, was)))
            else:
                assert now == was


@pytest.mark.parametrize("name", ALIGNED)
def test_a_model_aligns_as_it_did(name):
    model, wanted = htkseg.load_model(model_path(name)), ALIGNED[name]
    found = model.align(HERE / "speech.flac", TEXT)
    assert list(found.labels) == wanted["labels"]
    assert found.times == pytest.approx(wanted["times"], abs=5e-4)
    assert [mark.time for mark in found.marks] == pytest.approx(wanted["cuts"], abs=5e-4)


@pytest.mark.parametrize("name", TRAINED)
def test_a_recipe_and_its_rules_read_as_they_did(name):
    recipe, stored = load_recipe(HERE / f"{name}.yaml"), read_model(HERE / f"{name}.model").recipe
    recipe = recipe.given_labels() if name in ("codebooks", "learned") else recipe
    for key in "description", "features", "topology", "noises", "rewrite", "train", "refine":
        assert getattr(recipe, key) == getattr(stored, key)
    assert tuple(Path(source).name for source in recipe.lexicon) == stored.lexicon
    assert recipe.guess == stored.guess


def test_learned_pauses_are_used_and_saved_again(tmp_path):
    """Nobody pauses in this speech, but a model that has learned always to do so puts one in."""
    with (
        zipfile.ZipFile(HERE / "pauses.model") as old,
        zipfile.ZipFile(tmp_path / "edited.model", "w") as new,
    ):
        for member in old.namelist():
            new.writestr(member, old.read(member).replace(b'"the": 0.1336', b'"the": 1.0'))
    htkseg.load_model(tmp_path / "edited.model").save(tmp_path / "saved.model")
    words = htkseg.load_model(tmp_path / "saved.model").align(HERE / "speech.flac", TEXT).words
    assert [word.label.lower() for word in words[:4]] == ["", "the", "", "boy"]


def test_a_result_folder_is_read_and_brought_up_to_date(tmp_path):
    (corpus := tmp_path / "corpus/bass").mkdir(parents=True)
    shutil.copy(HERE / "speech.flac", corpus)
    (corpus / "speech.txt").write_text(TEXT)
    results = shutil.copytree(HERE / "results", tmp_path / "results")
    assert not htkseg.write_review(corpus.parent, results, tmp_path / "review.html").failed
    # Without `overwrite`, this replaces only files that the old manifest shows to be unedited.
    report = htkseg.align_corpus(corpus.parent, results, model=HERE / "pauses.model", jobs=1)
    assert not report.failed
    new, old = results / "bass/speech.TextGrid", HERE / "results/bass/speech"
    for suffix in ".TextGrid", ".csv", ".json", ".lab", ".phn", ".phones.ctm":
        (score,) = htkseg.evaluate_labels(new, f"{old}{suffix}", tolerances=[1])
        assert (score.within[1], score.missed) == (100, 0), suffix


def test_a_network_of_version_2_computes_what_it_did():
    model = read_model(HERE / "network.model")
    features = model.network.front_end.extract(soundfile.read(HERE / "speech.flac")[0])
    expected = [[0.188, -0.0491, -0.3004], [0.3298, 0.225, -0.1713]]
    assert features[[50, 100]] == pytest.approx(np.array(expected), abs=2e-4)
    assert (model.phones, model.licence, model.training_data) == (["a", "s"], "MIT", ("None",))
    assert [refiner.name for refiner, _ in model.refiners] == ["pause_edges"]
