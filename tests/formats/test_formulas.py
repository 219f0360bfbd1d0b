"""No cell that htkseg writes is a formula to a spreadsheet, and each is read back as typed."""

import csv
import io
import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from htkseg.core.annotation import Segment
from htkseg.formats.csv_labels import read_csv, write_csv
from htkseg.formats.table import format_rows, read_table

texts = st.text("=+-@\t\r\n'\" ,;%1.aʃ", max_size=6)


def formulas(table, delimiter):
    cells = [c for row in csv.reader(io.StringIO(table), delimiter=delimiter) for c in row]
    risky = [c for c in cells if c.lstrip(" ").startswith(("=", "+", "-", "@")) or c[:1] in "\t\r"]
    return [cell for cell in risky if cell and not re.fullmatch(r"-\d+(\.\d+)?", cell)]


@given(st.lists(st.tuples(texts, texts), max_size=3))
@example([("@", "+"), ("'@", "''=1"), ("-1+1", "'-1"), (" =1", "\t=1")])
def test_tsv_has_no_formula_and_comes_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "formulas.tsv"
    path.write_bytes(format_rows([["=a", "b"], *rows]))
    assert formulas(path.read_bytes().decode(), "\t") == []
    assert [(row["=a"], row["b"]) for row in read_table(path)] == rows


@given(texts, texts)
@example("=cmd", "@")
@example("a;=1", "a\n=1")
def test_csv_has_no_formula_and_comes_back(name, label):
    segments = (Segment(0.0, 1.0, label), Segment(1.0, 2.0, "a"))
    table = write_csv(SimpleNamespace(file=name, tiers={"phones": segments}))[".csv"]
    assert formulas(table, ",") == []
    assert not [cell for cell in formulas(table, ";") if cell[0] != "\t"]
    (entry,) = read_csv(table, Path("formulas.csv"))
    assert entry.read().tiers[0].segments == segments


@pytest.mark.parametrize("cell", ["-12.5", "-3", "-1e-07", "0.25", "'a", "a-b", "a@"])
def test_numbers_and_harmless_labels_stay_bare(cell):
    assert format_rows([[cell, "@"]]) == f"{cell}\t'@\n".encode()
