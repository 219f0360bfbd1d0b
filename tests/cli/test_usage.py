import json
import re
from types import SimpleNamespace

import pytest
import yaml

from tests.docs.command_line import LEAVES, options_of


@pytest.mark.parametrize("name", LEAVES)
def test_help_explains_every_option_without_python_s_words(run_cli, name):
    status, text, _ = run_cli(*name.split(), "--help")
    assert status == 0
    assert options_of(name) <= set(re.findall(r"--?[a-z][a-z-]*", text))
    assert not re.search(r"<(bool|path|str|int)|None|False|x>=", text)


@pytest.mark.parametrize("name", ["align", "check", "train", "spot"])
def test_the_language_is_the_first_option(run_cli, name):
    assert "Main options:\n  -l, --language CODE" in run_cli(name, "--help").stdout


@pytest.mark.parametrize(
    ("command", "hint"),
    [
        ("align c english_us_arpa english_us_arpa out", "htkseg align c --language CODE -o out"),
        ("align -j 2 c my.dict m.zip out --clean", "c --lexicon my.dict --model universal -o out"),
        ("train c my.dict new.zip", "htkseg train c --lexicon my.dict -o new.zip"),
        ("align c out --phones", "Name the output with -o"),
    ],
)
def test_another_order_of_arguments_gets_a_hint(run_cli, tmp_path, monkeypatch, command, hint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.dict").touch()
    status, _, stderr = run_cli(*command.split())
    assert status == 2
    assert hint in stderr


@pytest.mark.parametrize("model", ["universal", "english"])
def test_model_info_fits_a_screen_and_the_rest_is_within_reach(run_cli, model, monkeypatch):
    piped = run_cli("model", "info", model).stdout
    terminal = SimpleNamespace(stdout=SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr("htkseg.cli.model.sys", terminal)
    lines = run_cli("model", "info", model).stdout.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) < 80
    whole = json.loads(run_cli("model", "info", model, "--json").stdout)
    assert yaml.safe_load(run_cli("model", "info", model, "--full").stdout) == whole
    assert yaml.safe_load(piped) == whole
    assert len(piped.splitlines()) <= 24
    assert " ".join(whole["phones"]) in " ".join(" ".join(lines).split())
