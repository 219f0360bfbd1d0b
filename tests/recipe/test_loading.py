from pathlib import Path

import pytest
import yaml
from hypothesis import given

from htkseg.core.errors import InputError
from htkseg.recipe.loading import load_recipe, shipped_recipes
from tests.damage import SAVED_AS, damaged, decomposed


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
        ("features:\n  shift_ms: 7,5", 3, "write a point for decimals"),
        ("features: {lifter: 99999999999999999999}", 2, "less than or equal"),
        ("refine: [gaussian: {sweeps: 99999999999999999999}]", 2, "less than or equal"),
        ("refine: [brandt: {shortest_ms: 1e300}]", 2, "less than or equal"),
        ("topology: {states: 30}\ntrain: [flat_start, mixtures: 1024]", None, "8,192 Gaussians"),
        (f"train: [flat_start{', realign' * 1000}]", 2, "more than 1,000 entries"),
        (f"guess: [{'graphemes,' * 21}]", 2, "more than 20 guessers"),
        (
            f"refine: [&a {{fusion: {{systems: [{'brandt,' * 10}]}}}}{', *a' * 9}]",
            2,
            "100 refiners",
        ),
        ("refine: " + "[fusion: {systems: " * 5 + "[brandt]" + "}]" * 5, 2, "more than 5 deep"),
    ],
    ids=lambda value: str(value)[:30],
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


CLEAN = """\
# For Zoë
extends: default
classes:
  nasal: m n
  vowel: ["a", 'e']
pauses: {between_words: 0.2}  # more than usual
guess: [rules: letters.g2p]
rewrite: |
  a -> e / _ n
refine:
  - segmental: {reach_ms: 30}
"""
WORD = CLEAN.replace("\"a\", 'e'", "“a”, ‘e’").replace("  - ", "  – ").replace("m n", "“m n”")
TWINS = {name: save(CLEAN) for name, save in SAVED_AS.items()} | {
    "windows-1252 in a comment": CLEAN.encode("cp1252"),
    "word": WORD.encode(),
    "word in windows-1252": WORD.encode("cp1252"),
    "tabs after colons": CLEAN.replace(": ", ":\t").encode(),
    "zero-width space": CLEAN.replace("m n", "m\u200b n").encode(),
    "commas": CLEAN.replace("m n", "m, n").encode(),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("recipe") / "mine.yaml"
    path.with_name("letters.g2p").write_bytes("; règles\na -> a".encode("cp1252"))

    def read(data):
        path.write_bytes(data)
        return load_recipe(path)

    return read


@pytest.mark.parametrize("data", TWINS.values(), ids=TWINS)
def test_a_recipe_reads_as_its_clean_twin(read, data):
    recipe, clean = read(data), read(CLEAN.encode())
    assert recipe.rewrite.text.split() == clean.rewrite.text.split()
    assert recipe.model_copy(update={"rewrite": clean.rewrite}) == clean


def test_accents_match_in_either_form(write):
    recipe = load_recipe(
        write(decomposed("extends: default\nclasses: {v: é}\ntopology: {phones: {é: 2}}"))
    )
    assert (recipe.classes_of(["é", "e"]), recipe.topology.states_of("é")) == ({"é": "v"}, 2)


def test_a_guessed_code_page_may_not_spell_a_sound_rule(write):
    rules = write("a -> a\né -> e", "mine.g2p", "cp1252")
    error = mistake(write("extends: default\nrewrite: mine.g2p"))
    assert (error.path, error.line, error.cause) == (rules, 2, "is not Unicode; save it as UTF-8")


def test_a_word_may_be_called_rules(write):
    recipe = load_recipe(write("extends: default\npauses: {after_words: {rules: 0.5}}"))
    assert recipe.pauses.after_words == {"rules": 0.5}


def test_a_chain_of_recipes_is_limited(write):
    for number in range(21):
        last = write(f"extends: {number - 1}.yaml", f"{number}.yaml")
    assert "more than 20 recipes" in mistake(last).cause


@pytest.mark.parametrize("key", ["extends: big", "rewrite: big", "refine: [rules: big]"])
def test_a_large_file_is_refused_unread(write, tmp_path, key):
    with (tmp_path / "big").open("wb") as file:
        file.truncate(5_000_000)
    assert "too large" in str(mistake(write(key)))


PIECES = [*"[]{}:,-\n ", "\n  ", "null", "1e999", "rules", "x" * 300, "\nwith_labels: ", "\nseed: "]


@given(damaged(CLEAN, PIECES))
def test_a_damaged_recipe_is_refused_or_round_trips(read, text):
    try:
        recipe = read(text.encode())
    except InputError as error:
        assert error.cause
    else:
        assert type(recipe).model_validate(recipe.model_dump(mode="json")) == recipe
