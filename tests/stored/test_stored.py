import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import htkseg
from htkseg.models.model_file import model_bytes, read_model
from htkseg.recipe.loading import load_recipe

HERE = Path(__file__).parent
ALIGNED = json.loads((HERE / "aligned.json").read_text())

pytestmark = pytest.mark.parametrize("name", ALIGNED)


def holds(new, old):
    """Whether `new` says all that `old` does. Later versions may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_a_model_loads_whole(name):
    path = HERE / f"{name}.model"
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


def test_a_model_aligns_as_it_did(name):
    model, wanted = htkseg.load_model(HERE / f"{name}.model"), ALIGNED[name]
    found = model.align(HERE / "speech.flac", "The boy found a yellow shel.")  # one is guessed
    assert list(found.labels) == wanted["labels"]
    assert found.times == pytest.approx(wanted["times"], abs=5e-4)
    assert [mark.time for mark in found.marks] == pytest.approx(wanted["cuts"], abs=5e-4)


def test_a_recipe_and_its_rules_read_as_they_did(name):
    recipe, stored = load_recipe(HERE / f"{name}.yaml"), read_model(HERE / f"{name}.model").recipe
    recipe = recipe if name == "contexts" else recipe.given_labels()
    for key in "description", "features", "topology", "noises", "rewrite", "train", "refine":
        assert getattr(recipe, key) == getattr(stored, key)
    assert tuple(Path(source).name for source in recipe.lexicon) == stored.lexicon
    assert recipe.guess == stored.guess
