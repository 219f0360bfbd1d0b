from pathlib import Path

import pytest
import yaml

from htkseg.core.errors import InputError
from htkseg.pipeline.recipe_file import load_recipe, shipped_recipes


@pytest.fixture
def write(tmp_path):
    def write(text, name="mine.yaml", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding)
        return path

    return write


def mistake(path):
    with pytest.raises(InputError) as caught:
        load_recipe(path)
    return caught.value


@pytest.mark.parametrize("name", shipped_recipes())
def test_a_shipped_recipe_written_out_in_full_reads_back(name, write):
    recipe = load_recipe(name)
    assert load_recipe(write(yaml.safe_dump(recipe.model_dump(mode="json")))) == recipe


def test_extends_merges_mappings_and_replaces_lists(write):
    write("extends: default\nfeatures: {cepstra: 9}\nlexicon: words.dict", "base/base.yaml")
    path = write("extends: base/base.yaml\nfeatures: {channels: 20}\ntrain: [flat_start]")
    recipe, default = load_recipe(path), load_recipe("default")
    assert recipe.features == default.features.model_copy(update={"cepstra": 9, "channels": 20})
    assert [step.name for step in recipe.train] == ["flat_start"]
    assert (recipe.name, recipe.refine) == ("mine", default.refine)
    assert Path(*recipe.lexicon) == path.parent / "base" / "words.dict"


def test_a_loop_of_recipes_is_named(write):
    other = write("\nextends: mine.yaml", "other.yaml")
    error = mistake(write("extends: other.yaml"))
    assert (error.path, error.line) == (other, 2)
    assert "leads back" in error.cause


def test_a_mistake_is_found_in_the_recipe_that_holds_it(write):
    base = write("extends: default\nfeatures:\n  cepstra: many", "base.yaml")
    error = mistake(write("extends: base.yaml\nfeatures: {channels: 20}"))
    assert (error.path, error.line) == (base, 3)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("featurs: {}", 2, "'featurs'; the nearest valid one is 'features'"),
        ("features:\n  rate: 8000\n  shift: 5", 4, "nearest valid one is 'shift_ms'"),
        ("features:\n  shift_ms: x", 3, "features.shift_ms: should be a valid number, not 'x'"),
        ("train:\n - flat_start\n - reestimat: 3", 4, "nearest valid one is 'reestimate'"),
        ("train:\n - flat_start\n - reestimate:\n    pases: 3", 5, "'passes'"),
        ("train:\n - flat_start\n - reestimate: -3", 4, "not '-3'"),
        ("train: [reestimate]", 2, "must be flat_start"),
        ("refine:", 2, "write [] for none"),
        ("features:", 2, "has no value"),
        ("classes:\n  stop: [?, p]", 3, "in quotes"),
        ("classes: {a: p t, b: t}", 2, "'t' is in both"),
    ],
)
def test_a_mistake_has_its_line_and_a_remedy(write, text, line, cause):
    error = mistake(write(f"extends: default\n{text}"))
    assert error.line == line
    assert cause in error.cause


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is not a recipe"),
        ("extends:", "should name one recipe"),
        ("extends: defalt", "nor a shipped recipe"),
        ("topology: {states: 5}", "'train' is missing"),
    ],
)
def test_a_recipe_without_a_basis_is_refused(write, text, cause):
    assert cause in mistake(write(text)).cause


def test_phones_are_never_booleans_or_numbers(write):
    text = "extends: default\nclasses: {a: [y, n, no, on, 6], b: '@ ?'}\ntopology: {phones: {n: 2}}"
    recipe = load_recipe(write(text))
    assert recipe.classes == {"a": ("y", "n", "no", "on", "6"), "b": ("@", "?")}
    assert recipe.topology.states_of("n") == 2


def test_a_recipe_is_unicode_of_any_form(write):
    text = "extends: default\nclasses: {vowel: é ø}"
    for encoding in "utf-8-sig", "utf-16":
        assert load_recipe(write(text, encoding=encoding)).classes == {"vowel": ("é", "ø")}
    error = mistake(write(text, encoding="cp1252"))
    assert (error.line, error.cause) == (2, "is not Unicode; save it as UTF-8")
