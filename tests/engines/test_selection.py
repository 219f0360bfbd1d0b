from pathlib import Path
from types import SimpleNamespace

import pytest

from htkseg.core.errors import HtksegError
from htkseg.engines import selection
from htkseg.recipe.loading import load_recipe


def choose(monkeypatch, wanted, recipe, installed):
    monkeypatch.setattr(selection, "find_htk", lambda: Path("bin") if installed else None)
    notes = []
    workspace = SimpleNamespace(progress=SimpleNamespace(note=notes.append))
    loaded = load_recipe(recipe)
    return selection.open_engine(wanted, loaded.name, loaded.engine, workspace).name, notes


@pytest.mark.parametrize(
    ("wanted", "recipe", "installed", "expected"),
    [
        ("auto", "bansal", True, "htk"),
        ("auto", "bansal", False, "builtin"),
        ("auto", "default", True, "builtin"),
        ("builtin", "bansal", True, "builtin"),
        ("htk", "default", True, "htk"),
    ],
)
def test_the_log_says_which_engine_runs(monkeypatch, wanted, recipe, installed, expected):
    name, (note,) = choose(monkeypatch, wanted, recipe, installed)
    assert name == expected
    assert f"engine {expected}" in note
    assert ("not installed" in note) == (not installed)


def test_htk_without_htk_says_how_to_get_it(monkeypatch):
    with pytest.raises(HtksegError, match="register at"):
        choose(monkeypatch, "htk", "bansal", installed=False)
