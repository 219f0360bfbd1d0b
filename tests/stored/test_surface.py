"""All that version 0.1.0 offered, as listed in `surface/`, still works."""

import inspect
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import soundfile
import typer
import yaml

import htkseg
from htkseg.cli import app
from htkseg.recipe.loading import load_recipe
from htkseg.refine.protocol import Sound
from htkseg.refine.registry import REFINERS
from tests.stored.surface.halfway import Halfway
from tests.stored.test_stored import holds

SURFACE = Path(__file__).parent / "surface"
SPEECH = SURFACE.parent / "speech.flac"
RECIPES = """bansal bonafonte default english french galician htk-baseline hybrid ipa japanese-atr
    japanese-atr-9 jarifi spanish timit"""


def public_value(name):
    """A function or class, or a member of an instance of that class where it needs one."""
    owner, _, member = name.partition(".")
    assert owner in htkseg.__all__
    value = getattr(htkseg, owner)
    if not member:
        return value
    if member in getattr(value, "__dataclass_fields__", ()):
        return None
    if not hasattr(value, member):
        value = htkseg.load_model("english") if owner == "Model" else value("path", "cause")
    return getattr(value, member)


def signature_of(parameters):
    names = {}
    exec(f"def function({parameters}: ...", {"nan": float("nan")}, names)
    return inspect.signature(names["function"])


@pytest.mark.parametrize("line", (SURFACE / "python.txt").read_text().splitlines())
def test_a_public_name_takes_the_calls_that_it_took(line):
    name, _, parameters = line.partition("(")
    value = public_value(name)
    if not parameters:
        return
    old, new = signature_of(parameters).parameters, inspect.signature(value).parameters
    for place, was in enumerate(old.values()):
        now = new[was.name]
        assert now.kind in (was.kind, now.POSITIONAL_OR_KEYWORD)
        if was.kind != was.KEYWORD_ONLY:
            assert list(new).index(was.name) == place
        if was.default not in (was.empty, ...):
            assert repr(now.default) == repr(was.default) or now.default is None
    for now in new.values():
        is_optional = now.default is not now.empty or now.kind == now.VAR_KEYWORD
        assert is_optional or old[now.name].default is now.empty


@pytest.mark.parametrize(
    "usage", (SURFACE / "commands.txt").read_text().split("\n\n"), ids=lambda u: u.split("\n")[0]
)
def test_a_command_takes_the_options_that_it_took(usage):
    """A usage is the least that a command needs, then its options. `...` marks repeatable ones."""
    least, _, options = usage.partition("\n")
    command, arguments = typer.main.get_command(app), shlex.split(least)
    while hasattr(command, "commands"):
        command = command.commands[arguments.pop(0)]
    for option in options.split():
        flag, _, choices = option.removesuffix("...").partition("=")
        for choice in choices.split("|"):
            given = [flag, *choice.split(",")] if choice else [flag]
            command.make_context("htkseg", [*arguments, *given])
        if option.endswith("..."):
            assert any(flag in each.opts and each.multiple for each in command.params), flag


def test_the_version_is_shown(run_cli):
    assert re.match(r"htkseg \d", run_cli("--version").stdout)


@pytest.mark.parametrize("name", RECIPES.split())
def test_a_shipped_recipe_can_be_extended(name, tmp_path):
    (tmp_path / "mine.yaml").write_text(f"extends: {name}\n")
    assert load_recipe(tmp_path / "mine.yaml").train == load_recipe(name).train


def test_every_recipe_key_is_read():
    written = yaml.safe_load((SURFACE / "every-key.yaml").read_text())
    read = load_recipe(SURFACE / "every-key.yaml").model_dump(mode="json")
    # The files that a recipe names are replaced by their names and their text.
    written["guess"] = [{"english": {}}, written["guess"][1], {"rules": {}}, {"graphemes": {}}]
    written["refine"] = [{"rules": {}} if "rules" in each else each for each in written["refine"]]
    for key, value in written.items():
        assert holds(read[key], value), key


def test_the_manuals_example_refiner_runs_in_a_recipe(tmp_path, monkeypatch):
    monkeypatch.setitem(REFINERS, "halfway", Halfway)
    aligned, times = SURFACE.parent / "results/bass/speech.TextGrid", {}
    for name in "halfway", "gaussian":
        recipe = tmp_path / f"{name}.yaml"
        recipe.write_text(f"extends: default\nrefine: [{name}: {{sweeps: 5}}]\n")
        (outcome,) = htkseg.refine_labels(SPEECH, aligned, recipe=recipe, jobs=1).outcomes
        times[name] = outcome.segmentation.times
    assert np.abs(times["halfway"] - times["gaussian"]).max() > 0.001

    start = outcome.segmentation.moved_to(2 * times["halfway"] - times["gaussian"])
    sound = Sound(*soundfile.read(SPEECH, dtype="float32"))
    assert Halfway(sweeps=5).refine(sound, start, {}).times == pytest.approx(times["halfway"])
