import json

import pytest
import typer
from typer.testing import CliRunner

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
