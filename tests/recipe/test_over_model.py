from pathlib import Path

import pytest

import htkseg
from htkseg.models.model_file import find_model
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.over_model import recipe_over

STORED = Path(__file__).parents[1] / "stored"


@pytest.fixture(scope="module")
def english():
    return find_model("english")


@pytest.fixture
def changes(english, tmp_path):
    """The keys that a recipe of this text changes in the shipped model's."""

    def changed(text):
        (path := tmp_path / "mine.yaml").write_text(text)
        before, after = english.full_recipe, english.with_recipe(path).full_recipe
        return {k: value for k, value in after if value != getattr(before, k) and k != "name"}

    return changed


@pytest.mark.parametrize(
    "text",
    [
        "extends: english",
        "extends: default",
        "extends: default\nfeatures: {shift_ms: 5}\ntopology: {states: 5}\ntrain: [flat_start]",
    ],
)
def test_what_the_user_did_not_set_or_cannot_change_stays(changes, text):
    assert changes(text) == {}


@pytest.mark.parametrize("start", ["", "extends: default\n", "extends: english\n"])
def test_one_key_changes_alone_and_needs_no_train(changes, english, start):
    wider = english.recipe.align.model_copy(update={"beam": 500})
    assert changes(start + "align: {beam: 500}") == {"align": wider}


def test_a_pause_key_leaves_the_learned_pauses(changes, english):
    pauses = changes("pauses: {between_words: 0.3}")["pauses"]
    assert (pauses.between_words, len(pauses.after_words)) == (0.3, 164)
    assert changes("pauses: {ends: 0.5}")["pauses"].between_words == english.pauses.between_words


def test_another_shipped_recipe_sets_its_own_keys(changes):
    assert changes("extends: ipa").keys() == {"split", "adapt", "refine", "with_labels"}


def test_a_key_may_be_set_back_to_the_default(changes):
    assert changes("extends: default\nhyphens: keep") == {"hyphens": "keep"}


@pytest.mark.parametrize("key", ["align", "features"])
def test_a_mistake_is_given_with_its_line(changes, key):
    with pytest.raises(htkseg.InputError, match=r"mine\.yaml, line 2: unknown key 'bean'"):
        changes(f"extends: default\n{key}: {{bean: 5}}")


@pytest.mark.parametrize("name", ["codebooks", "contexts", "learned"])
def test_the_file_that_a_model_was_trained_with_changes_nothing(name):
    stored = find_model(STORED / f"{name}.model").full_recipe
    assert recipe_over(stored, STORED / f"{name}.yaml") == stored


def test_an_edit_to_the_models_own_file_counts(tmp_path):
    (path := tmp_path / "mine.yaml").write_text("extends: default\nrefine: [gaussian]")
    stored = load_recipe(path)
    path.write_text("extends: default\nrefine: [brandt]")
    assert [refiner.name for refiner in recipe_over(stored, path).refine] == ["brandt"]
