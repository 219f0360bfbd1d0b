from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.formats.located_yaml import parse_yaml
from tests.damage import damaged


def parse(text):
    return parse_yaml(text, Path("r.yaml"))


def test_symbols_stay_as_written():
    symbols = ["y", "n", "no", "on", "6", "07", "1e3", "~", "null", "a:b", "2001-01-01"]
    assert parse(f"on: [{', '.join(symbols)}]").data == {"on": symbols}


def test_only_an_unquoted_value_is_null():
    data = parse("a:\nb: null\nc: ''\nd: 'null'").data
    assert data == {"a": None, "b": None, "c": "", "d": "null"}
    assert parse("# nothing").data is None


def test_every_value_has_its_line():
    lines = parse("# note\na:\n  - x\n  - b:\n      c: 1\n").lines
    assert [lines["a",], lines["a", 0], lines["a", 1, "b"], lines["a", 1, "b", "c"]] == [2, 3, 4, 5]


def test_aliases_are_followed_and_tags_are_not():
    assert parse("a: &x [p]\nb: *x").data == {"a": ["p"], "b": ["p"]}
    assert parse("a: !!python/object/apply:len [x]").data == {"a": ["x"]}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\na: 2", 2, "'a' is set twice"),
        ("a:\n\tb: 1", 2, "indent with spaces"),
        ("a: 1\nb: [@, x]", 2, "in quotes"),
        ("[a]: 1", 1, "plain text"),
        ("a: &x {k: 1}\nb:\n  <<: *x", 3, "'<<'"),
        ("a: 1\n---\nb: 2", 2, "not valid YAML"),
        ("a: 1\nb: \x07", 2, "control character"),
        ("a: &x [*x]", 1, "alias inside the value"),
        ('a: "\\UFFFFFFFF"', 1, "too large"),
        ('a: "\\ud800"', 1, "no character"),
        ('a: "x\\0"', 1, "no character"),
        ("a: 1\nb: {c: 0,25, d: 1}", 2, "write 0.25, not 0,25"),
        ("a: 1\nb: [“x, y”]", 2, "straight quotes"),
        ("a: 1\n“a”: 2", 2, "'a' is set twice"),
        pytest.param("- " * 2000, 1, "nested more than", id="deep"),
    ],
)
def test_mistakes_are_located(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse(text)
    assert caught.value.line == line


def test_an_alias_bomb_is_refused():
    levels = [f"k{i}: &k{i} [{', '.join([f'*k{i - 1}'] * 10)}]" for i in range(1, 12)]
    with pytest.raises(InputError, match="more than 100,000 values"):
        parse("\n".join(["k0: &k0 x", *levels]))


def test_aliases_of_a_long_text_are_refused():
    with pytest.raises(InputError, match="more than 10,000,000 characters"):
        parse(f"a: &a {'x' * 10_000}\nb: [{'*a,' * 1001}]")


def test_curly_quotes_that_may_be_phones_stay():
    values = ["p’ t’", "‘", "‘ p’", "“a” or “b”"]
    assert parse("\n".join(f"- {value}" for value in values)).data == values


TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=5)
VALUES = st.recursive(TEXTS, lambda v: st.lists(v) | st.dictionaries(TEXTS, v), max_leaves=6)


@given(VALUES)
def test_what_is_written_reads_back(value):
    assert parse(yaml.safe_dump(value, default_style='"')).data == value


SAMPLE = "a: &x [p, {q: 1}]\nb:\n  - *x\n  - 'c': |\n      text\n"


@given(st.text() | damaged(SAMPLE, [*"[]{}:,&*!|>'\"%\t\n“", "\\U", "? ", "- ", "---"]))
def test_any_text_is_read_or_refused_by_line(text):
    try:
        data = parse(text).data
    except InputError as error:
        assert error.line >= 1
    else:
        assert data is None or isinstance(data, str | list | dict)
