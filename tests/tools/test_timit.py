import shutil

import pytest
import soundfile

from htkseg.formats.textgrid import read_textgrid
from tools.timit.__main__ import main
from tools.timit.systems import SYSTEMS, chosen_systems


@pytest.fixture
def timit(small_corpus, example_corpus, tmp_path):
    """Synthetic speech, laid out as TIMIT is."""
    for audio in small_corpus.rglob("*.flac"):
        name = audio.relative_to(small_corpus)
        path = (tmp_path / "timit" / name).with_suffix(".wav")
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, *soundfile.read(audio))
        grid = read_textgrid((example_corpus.parent / "reference" / name).with_suffix(".TextGrid"))
        rows = [
            f"{round(phone.start * 16000)} {round(phone.end * 16000)} {phone.label or 'h#'}\n"
            for phone in grid.tiers[-1].segments
        ]
        path.with_suffix(".phn").write_text("".join(rows))
    return tmp_path / "timit"


def test_recipes_are_chosen_by_name():
    assert chosen_systems([]) == list(SYSTEMS)
    names = [system.name for system in chosen_systems(["bonafonte", "timit"])]
    assert names == ["bonafonte", "bonafonte-with-labels", "timit"]


def test_a_run_keeps_its_results_and_replaces_only_its_own(timit, tmp_path, monkeypatch):
    monkeypatch.setattr("htkseg.run_demo", lambda _: None, raising=False)
    recipe, output = tmp_path / "quick.yaml", tmp_path / "out"
    recipe.write_text("train: [flat_start, reestimate: 2]\n")
    shutil.copytree(timit, output)
    with pytest.raises(SystemExit, match="holds other files"):
        main([str(timit), str(recipe), "-o", str(output)])

    shutil.rmtree(output)
    for name in "quick/stale.TextGrid", "other/kept.TextGrid":
        (output / "aligned" / name).parent.mkdir(parents=True)
        (output / "aligned" / name).touch()
    (output / "tables.md").write_text("# Recipes on TIMIT\nold rows\n")
    main([str(timit), str(recipe), "-o", str(output)])
    assert len(list((output / "aligned/quick").rglob("*.TextGrid"))) == 4
    assert (output / "aligned/other/kept.TextGrid").exists()
    tables = (output / "tables.md").read_text()
    assert "quick.yaml" in tables and "old rows" not in tables
    assert "quick" in (output / "report.html").read_text()
