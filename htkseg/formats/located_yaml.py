"""YAML as plain mappings, lists and strings, with the line of every value.

No scalar is interpreted here, because YAML would read the phones `y`, `n`, `no` and `on` as
booleans and `6` as a number. The schema converts those that it wants as numbers.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import yaml

from htkseg.core.errors import InputError
from htkseg.fileio.typography import (
    DASHES,
    DOUBLE_QUOTES,
    ODD_SPACES,
    lines_of,
    visible,
    within_curly_quotes,
)

Keys: TypeAlias = tuple[str | int, ...]

# Aliases can make a few lines expand to billions, so each use of one counts.
_MAX_VALUES = 100_000
_MAX_CHARACTERS = 10_000_000
_DEEPEST = 30
_TOO_DEEP = f"is nested more than {_DEEPEST} deep"
_TOO_MANY = f"holds more than {_MAX_VALUES:,} values"

_MERGE = "tag:yaml.org,2002:merge"
_BLANKS = re.compile(f"[ \t{ODD_SPACES}]+")
_ODD_SPACE = re.compile(f"[{ODD_SPACES}]")
# Before an arrow, a dash is the letter that a sound rule reads.
_BULLET = re.compile(f"^( *)[{DASHES}•](?= (?!->|~>|→))")
_NOT_TEXT = re.compile(r"[\x00\ud800-\udfff]")


class Located(NamedTuple):
    data: Any
    lines: dict[Keys, int]


def parse_yaml(text: str, path: Path) -> Located:
    text = "\n".join(map(_as_typed, lines_of(text)))
    try:
        root = _Composer(text, path).get_single_node()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        problem = f"{error.problem}"
        if "cannot start any token" in problem:
            problem += "; indent with spaces" if "\\t" in problem else "; put the value in quotes"
        raise InputError(path, f"is not valid YAML: {problem}", line) from None
    except yaml.reader.ReaderError as error:
        cause = f"is not valid YAML: it has the control character {text[error.position]!r}"
        raise InputError(path, cause, text.count("\n", 0, error.position) + 1) from None
    values = _Values(path)
    return Located(None if root is None else values.plain(root, ()), values.lines)


def _as_typed(line: str) -> str:
    """With the spaces and the hyphen that YAML needs, where an editor has put in others."""

    def spaces(run: re.Match[str]) -> str:
        before, after = line[run.start() - 1 : run.start()], line[run.end() : run.end() + 1]
        if not before and after not in ("", "#"):  # how far a tab indents is anyone's guess
            return _ODD_SPACE.sub(" ", run[0])
        within_a_name = before.isalnum() and after.isalnum() and "\t" not in run[0]
        return run[0] if within_a_name else " " * len(run[0])

    return _BULLET.sub(r"\1-", _BLANKS.sub(spaces, line))


class _Composer(yaml.SafeLoader):
    """Stops at a limit as soon as it is passed, since parsing is slow."""

    def __init__(self, text: str, path: Path) -> None:
        super().__init__(text)
        self._path, self._depth, self._nodes = path, 0, 0

    def get_single_node(self) -> yaml.Node | None:
        try:
            return super().get_single_node()
        except (ValueError, OverflowError):  # as from "\UFFFFFFFF"
            raise self._error("is not valid YAML: a number or an escape is too large") from None

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self._nodes += 1
        if self._depth > _DEEPEST:
            raise self._error(_TOO_DEEP)
        if self._nodes > 2 * _MAX_VALUES:  # a key is a node too
            raise self._error(_TOO_MANY)
        self._depth += 1
        node = super().compose_node(parent, index)
        self._depth -= 1
        return node

    def _error(self, cause: str) -> InputError:
        return InputError(self._path, cause, self.line + 1)


class _Values:
    def __init__(self, path: Path) -> None:
        self.lines: dict[Keys, int] = {}
        self._path, self._characters = path, 0
        self._open: list[yaml.Node] = []

    def plain(self, node: yaml.Node, keys: Keys) -> Any:
        line = self.lines.setdefault(keys, node.start_mark.line + 1)
        if len(keys) > _DEEPEST:
            raise InputError(self._path, _TOO_DEEP, line)
        if len(self.lines) > _MAX_VALUES:
            raise InputError(self._path, _TOO_MANY, line)
        if isinstance(node, yaml.ScalarNode):
            # In a list, `null` is a symbol like any other.
            nulls = ("",) if keys and isinstance(keys[-1], int) else ("", "null")
            return None if not node.style and node.value in nulls else self._text(node)
        if node in self._open:
            raise InputError(self._path, "has an alias inside the value that it stands for", line)
        self._open.append(node)
        data: Any
        if isinstance(node, yaml.MappingNode):
            data = self._mapping(node, keys)
        else:
            data = [self.plain(item, (*keys, i)) for i, item in enumerate(node.value)]
        self._open.pop()
        return data

    def _mapping(self, node: yaml.MappingNode, keys: Keys) -> dict[str, Any]:
        for (_, whole), (fraction, rest) in pairwise(node.value):
            number = f"{whole.value},{fraction.value}" if _are_scalars(whole, fraction) else ""
            if rest.value == "" and re.fullmatch(r"-?\d+,\d+(e-?\d+)?", number):
                raise self._error(f"write {number.replace(',', '.')}, not {number}", whole)
        mapping = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error("a key must be plain text; put it in quotes", key)
            if key.tag == _MERGE:
                raise self._error("merging with '<<' is not supported", key)
            if (name := self._text(key)) in mapping:
                raise self._error(f"'{name}' is set twice", key)
            self.lines[*keys, name] = key.start_mark.line + 1
            mapping[name] = self.plain(value, (*keys, name))
        return mapping

    def _text(self, node: yaml.ScalarNode) -> str:
        text: str = node.value
        self._characters += len(text)
        if self._characters > _MAX_CHARACTERS:
            raise self._error(f"holds more than {_MAX_CHARACTERS:,} characters", node)
        if found := _NOT_TEXT.search(text):
            raise self._error(f"has the escape {found[0]!r}, which is no character", node)
        if node.style:
            return text
        text = visible(text)
        # With a space inside them, single quotes may be a glottal stop and an ejective's mark.
        inner = within_curly_quotes(text)
        if inner and (inner == inner.strip() or text[0] in DOUBLE_QUOTES):
            return inner.strip()
        if (closers := DOUBLE_QUOTES.get(text[:1])) and not set(closers) & set(text[1:]):
            raise self._error(f"{text[0]} is no quote to YAML; use straight quotes", node)
        return text

    def _error(self, cause: str, node: yaml.Node) -> InputError:
        return InputError(self._path, cause, node.start_mark.line + 1)


def _are_scalars(*nodes: yaml.Node) -> bool:
    return all(isinstance(node, yaml.ScalarNode) for node in nodes)
