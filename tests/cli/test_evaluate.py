import io
import json

import pytest
import typer
from typer.testing import CliRunner

from htkseg.cli import app
from htkseg.cli.evaluate import evaluate, print_scores
from htkseg.evaluate import Score


@pytest.fixture
def run(tmp_path):
    for folder, text in ("ref", "0 1600 a\n"), ("out", "0 1760 a\n"):
        (tmp_path / folder).mkdir()
        for name in "ab":
            (tmp_path / folder / f"{name}.phn").write_text(text)
    app = typer.Typer()
    app.command()(evaluate)
    folders = [str(tmp_path / "ref"), str(tmp_path / "out")]
    return lambda *options: CliRunner().invoke(app, [*folders, *options])


def test_json(run):
    result = run("--json", "--tolerance", "2.5", "--tolerance", "10", "--exclude", "b")
    (score,) = json.loads(result.stdout)
    assert (result.exit_code, score["system"], score["points"]) == (0, "out", 2)
    assert (score["within_2.5ms"], score["within_10ms"]) == (50, 100)


def test_a_broken_file_is_named_and_the_table_still_printed(run, tmp_path):
    (tmp_path / "out/b.phn").write_text("not labels\n")
    result = run()
    assert result.exit_code == 1
    assert "b.phn" in result.stderr
    assert "within 10 ms (%) 50.0" in " ".join(result.stdout.split())


def test_many_systems_fit_80_columns_with_their_names_whole(capsys):
    names = [f"[bold]experiment-{number}" for number in range(5)]
    print_scores([Score(name, 4, 4, (), {10: 0}, None, None, None, None) for name in names])
    output = capsys.readouterr().out
    assert max(map(len, output.splitlines())) <= 80
    assert all(name in output for name in names)


def write_phones(path, labels):
    path.write_text(
        "".join(f"{n}000 {n + 1}000 {p}\n" for n, p in enumerate(labels.split())), "utf-8"
    )
    return path


def test_the_table_is_printed_whatever_the_terminals_encoding(tmp_path, monkeypatch):
    labels = write_phones(tmp_path / "a.phn", "h# ʃ ə h#")
    monkeypatch.setattr("sys.stdout", stdout := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    app(["evaluate", str(labels), str(labels), "--by", "phone"], standalone_mode=False)
    stdout.seek(0)
    assert "\\u0283" in stdout.read()


@pytest.mark.parametrize(
    ("system", "options", "cure"),
    [
        ("DH AH0 K AE1 T", [], "Give --map timit-cmu"),
        ("ð ə k ˈæ t", [], "Give --map ipa"),
        ("1 2 3 4 5", [], "Give --map a file"),
        ("DH AH0 K AE1 T", ["--map", "timit-cmu"], None),
        ("dh ax kcl k ae dx", [], None),
    ],
)
def test_a_mismatch_of_phone_sets_is_named_with_its_cure(tmp_path, run_cli, system, options, cure):
    reference = write_phones(tmp_path / "a.phn", "dh ax kcl k ae t " * 6)
    ended = run_cli(
        "evaluate", reference, write_phones(tmp_path / "b.phn", f"{system} " * 6), *options
    )
    assert cure in ended.stderr if cure else "phone set" not in ended.stderr
