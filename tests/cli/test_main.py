import json
import os
import shlex
import subprocess
import sys

import pytest

TOO_LONG = "x" * 300
WITHOUT_HEAVY_IMPORTS = """
import sys
from htkseg.cli import main
try:
    main(sys.argv[1:])
finally:
    assert not {"numba", "scipy"} & sys.modules.keys()
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(command, text=True, env=os.environ | environment)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("align nowhere -o out", "nowhere: does not exist"),
        ("align . -o out --model nowhere", "nowhere: no such model"),
        ("align . -o out --model bass", "bass: is a folder"),
        ("align . -o out --model bass/bass_01.txt", "is not an htkseg model"),
        ("align . -o out --recipe defalt", "defalt: is neither a file nor a shipped recipe"),
        ("align . -o out --recipe ''", "is neither a file nor a shipped recipe"),
        ("align . -o out --recipe bass/bass_01.txt", "is not a recipe"),
        ("align . -o out --lexicon nowhere", "nowhere: does not exist"),
        ("align . -o out --speakers nobody", "'nobody'"),
        ("align . -o bass/bass_01.txt", "the results need a folder"),
        ("train . -o bass", "a model is one file"),
        ("train . -o bass/bass_01.txt", "--overwrite"),
        ("train . -o bass/bass_01.txt/model", "cannot be written"),
        ("model info nowhere", "no such model"),
        ("train . -o TOO_LONG", "cannot be written"),
        ("align . -o TOO_LONG", "cannot be written"),
        ("align . -o out --model TOO_LONG", "cannot be read"),
        ("align . -o out --recipe TOO_LONG", "cannot be read"),
    ],
)
def test_a_wrong_argument_gets_one_line_before_any_work(
    run_cli, corpus, monkeypatch, command, message
):
    monkeypatch.chdir(corpus)
    before = set(corpus.rglob("*"))
    status, stdout, stderr = run_cli(*shlex.split(command.replace("TOO_LONG", TOO_LONG)))
    assert (status, stdout) == (2, "")
    (line,) = stderr.splitlines()
    assert message in line
    assert set(corpus.rglob("*")) == before


def test_train_names_what_it_left_out(run_cli, corpus, tmp_path):
    (corpus / "bass/bass_01.flac").write_text("junk")
    run = run_cli("train", corpus, "-o", tmp_path / "new/model")
    assert run.status == 1
    assert "bass/bass_01.flac: is not audio" in run.stderr
    info = json.loads(run_cli("model", "info", tmp_path / "new/model", "--json").stdout)
    assert info["engine"] == "builtin"
    assert "3 recordings" in info["notes"][0]


def test_demo_says_that_its_speech_is_synthetic(run_cli, tmp_path):
    run = run_cli("demo", "-o", tmp_path)
    assert run.status == 0
    assert "synthetic" in run.stdout
    assert "within 20 ms" in run.stdout


@pytest.mark.parametrize("arguments", [["--help"], ["align", "--help"], ["--version"]])
def test_help_loads_neither_numba_nor_scipy(arguments):
    assert "htkseg" in python("-c", WITHOUT_HEAVY_IMPORTS, *arguments)


def test_a_second_run_compiles_nothing(small_corpus, tmp_path):
    command = "-m", "htkseg", "align", small_corpus, "-o", tmp_path
    python(*command)
    assert "IR DUMP" not in python(*command, NUMBA_DUMP_IR="1")
