"""The manual's lines for pandas and R give every label back as it was typed."""

import shutil
import subprocess

import pytest

from tests.builders import spoken_words
from tests.docs.pages import PAGES, blocks_of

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
