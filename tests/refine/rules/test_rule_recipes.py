import csv
import json

import pytest

from htkseg.core.errors import InputError
from htkseg.formats.textgrid import read_textgrid
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe

RULES = "#defrule late: [any vowel] Dist==7\n#defrule Dur==0.5 [any any] Dur==0.5\n"


def recipe_with(folder, settings, rules=RULES):
    (folder / "my.rules").write_text(rules)
    (folder / "my.yaml").write_text(f"extends: default\n{settings}\n")
    return folder / "my.yaml"


@pytest.mark.parametrize(
    "settings",
    [
        "refine: [rules: my.rules]",
        "refine: [rules: {file: ./my.rules}]",
        "with_labels: {refine: [fusion: {systems: [rules: my.rules]}]}",
    ],
)
def test_a_recipe_keeps_the_text_and_no_path(tmp_path, settings):
    (tmp_path / "base").mkdir()
    recipe_with(tmp_path / "base", settings)
    (tmp_path / "child.yaml").write_text("extends: base/my.yaml\n")
    recipe = load_recipe(tmp_path / "child.yaml")
    (tmp_path / "base/my.rules").unlink()
    stored = json.dumps(recipe.model_dump(mode="json"))
    assert json.dumps({"file": "my.rules", "text": RULES}) in stored
    assert Recipe.model_validate(json.loads(stored)) == recipe


@pytest.mark.parametrize(
    ("settings", "rules", "message"),
    [
        ("refine: [rules: no.rules]", "", r"my.yaml, line 2: .*no.rules: does not exist"),
        ("refine: [rules: my.rules]", "\nE==2 [any any]", "my.rules, line 2, column 4"),
        ("refine: [rules: {text: E==2}]", "", "my.yaml, line 2: .*line 1, column 4"),
        (
            "refine: [fusion: {systems: [rules: my.rules]}]",
            "E==0 [any vowl]",
            "my.rules, line 1, column 11: 'vowl' .* did you mean 'vowel'",
        ),
    ],
)
def test_mistakes_show_when_the_recipe_loads(tmp_path, settings, rules, message):
    with pytest.raises(InputError, match=message):
        load_recipe(recipe_with(tmp_path, settings, rules))


def test_rules_may_name_the_recipes_classes(tmp_path):
    settings = "classes: {rules: i e}\nrefine: [rules: my.rules]"
    recipe = load_recipe(recipe_with(tmp_path, settings, "E==0 [rules any]"))
    assert recipe.classes == {"rules": ("i", "e")}


def test_results_hold_the_trace_and_the_cuts(tmp_path, run_cli, corpus, example_model):
    recipe, out = recipe_with(tmp_path, "refine: [rules: my.rules]"), tmp_path / "out"
    for _ in range(2):  # our own point tier is no edit of the user's
        run_cli("align", corpus, "--model", example_model, "--recipe", recipe, "-o", out)
    with (out / "boundaries.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert {row["rule"] for row in rows} == {"late", ""}
    assert all(abs(float(row["moved_ms"]) - 7) <= 0.5 for row in rows if row["rule"])
    tiers = read_textgrid(next(out.rglob("*.TextGrid"))).tiers
    assert [tier.name for tier in tiers] == ["words", "phones", "cuts"]
    assert len(tiers[2].points) >= len(tiers[1].segments)
