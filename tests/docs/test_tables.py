"""The manual's lines for pandas, R and Praat give what it says that they do."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.builders import spoken_words
from tests.docs.pages import PAGES, blocks_of, rows_in, text_of

LABELS = ["@", "'@", "=x", "-", "+a", "'em", '"a', "NA", "null", "T", "#", "r\\", "a,-b", "ʃ"]


@pytest.fixture
def lines_for(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spoken_words(f"{label}/{label}" for label in LABELS).save("aligned/phones.tsv")
    blocks = [block for page in PAGES for block in blocks_of(page) if "[=+@-]" in block.text]
    return {block.language: block.text for block in blocks}


def test_pandas(lines_for):
    pytest.importorskip("pandas")
    exec(lines_for["python"], names := {})
    assert list(names["phones"]["phone"]) == list(names["phones"]["word"]) == LABELS


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r(lines_for, tmp_path):
    ending = 'writeLines(phones$phone, "labels", useBytes = TRUE)\n'
    (tmp_path / "read.R").write_text(lines_for["r"] + ending)
    subprocess.run(["Rscript", "read.R"], check=True, capture_output=True)
    assert (tmp_path / "labels").read_text("utf-8").splitlines() == LABELS


def example_in(page, language):
    (text,) = (block.text for block in blocks_of(page) if block.language == language)
    return text


@pytest.mark.parametrize("language", ["python", "r"])
def test_the_tutorial_ends_in_the_table_that_it_shows(language, tutorial, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(tutorial, tmp_path / "tutorial"))
    script = example_in("docs/index.md", language)
    if language == "python":
        exec(script, {})
    elif shutil.which("Rscript"):
        subprocess.run(["Rscript", "-"], input=script.encode(), check=True, capture_output=True)
    else:
        pytest.skip("needs R")
    with Path("vowels.csv").open() as file:
        durations = {tuple(row[:3]): row[3] for row in csv.reader(file)}
    shown = rows_in(text_of("docs/index.md"), "speaker")
    assert shown
    for *vowel, seconds in shown:
        assert float(durations[tuple(vowel)]) == pytest.approx(float(seconds), abs=0.02)


@pytest.mark.skipif(not shutil.which("praat"), reason="needs Praat")
def test_praat(tutorial, tmp_path):
    (folder := tmp_path / "aligned/anna").mkdir(parents=True)
    shutil.copyfile(tutorial / "results/reader19/figure.TextGrid", folder / "01.TextGrid")
    (script := tmp_path / "vowels.praat").write_text(example_in("docs/output.md", "praat"))
    lines = subprocess.check_output(["praat", "--run", script], text=True).splitlines()
    assert lines[0].startswith("IY1\t0.")
    assert len(lines) >= 5
