import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.formats.table import format_rows, read_table

cells = st.text('\t\r\n"\\ aʃ\0\u2028\ufeff', max_size=6)


@given(st.lists(st.tuples(cells, cells), max_size=4))
@example([("", ""), ("caf\udce9.wav", "\r")])
def test_any_cell_comes_back(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "table.tsv"
    path.write_bytes(format_rows([["a", "b"], *rows]))
    assert [(row["a"], row["b"]) for row in read_table(path)] == rows


def test_only_cells_that_need_quotes_get_them():
    assert format_rows([["a b", "r\\", '"a', ""], [""]]) == b'a b\tr\\\t"""a"\t\n""\n'


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_what_a_spreadsheet_saves(tmp_path, encoding):
    (tmp_path / "t").write_bytes("a\tb\r\n\r\nʃ\t1".encode(encoding))
    assert list(read_table(tmp_path / "t")) == [{"a": "ʃ", "b": "1"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\tb\n1\n", "line 2: expected 2"),
        ('a\tb\n1\t"2\n', "line 2: a quoted cell"),
        ("a,b\n", "line 1: the header has no column 'a'"),
    ],
)
def test_a_broken_table_is_named_with_its_line(tmp_path, text, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        list(read_table(tmp_path / "t", ["a"]))
