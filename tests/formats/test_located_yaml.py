from pathlib import Path

import pytest

from htkseg.core.errors import InputError
from htkseg.formats.located_yaml import parse_yaml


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
        ("a: \x07", None, "not valid YAML"),
        ("a: &x [*x]", 1, "nested more than"),
        pytest.param("- " * 2000, None, "nested more than", id="deep"),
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
