"""YAML as plain mappings, lists and strings, with the line of every value.

No scalar is interpreted here, because YAML would read the phones `y`, `n`, `no` and `on` as
booleans and `6` as a number. The schema converts those that it wants as numbers.
"""

from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import yaml

from htkseg.core.errors import InputError

Keys: TypeAlias = tuple[str | int, ...]

_MOST_VALUES = 100_000  # aliases can make a few lines expand to billions
_DEEPEST = 30
_MERGE = "tag:yaml.org,2002:merge"


class Located(NamedTuple):
    data: Any
    lines: dict[Keys, int]


def parse_yaml(text: str, path: Path) -> Located:
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        problem = f"{error.problem}"
        if "cannot start any token" in problem:
            problem += "; indent with spaces" if "\\t" in problem else "; put the value in quotes"
        raise InputError(path, f"is not valid YAML: {problem}", line) from None
    except yaml.YAMLError as error:
        raise InputError(path, f"is not valid YAML: {str(error).splitlines()[0]}") from None
    except RecursionError:
        raise InputError(path, f"is nested more than {_DEEPEST} deep") from None
    lines: dict[Keys, int] = {}
    return Located(None if root is None else _plain(root, (), lines, path), lines)


def _plain(node: yaml.Node, keys: Keys, lines: dict[Keys, int], path: Path) -> Any:
    line = lines.setdefault(keys, node.start_mark.line + 1)
    if len(keys) > _DEEPEST:
        raise InputError(path, f"is nested more than {_DEEPEST} deep", line)
    if len(lines) > _MOST_VALUES:
        raise InputError(path, f"holds more than {_MOST_VALUES:,} values", line)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*keys, i), lines, path) for i, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        mapping = {}
        for key, value in node.value:
            key_line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(path, "a key must be plain text; put it in quotes", key_line)
            if key.tag == _MERGE:
                raise InputError(path, "merging with '<<' is not supported", key_line)
            if key.value in mapping:
                raise InputError(path, f"'{key.value}' is set twice", key_line)
            lines[*keys, key.value] = key_line
            mapping[key.value] = _plain(value, (*keys, key.value), lines, path)
        return mapping
    # In a list, `null` is a symbol like any other.
    nulls = ("",) if keys and isinstance(keys[-1], int) else ("", "null")
    is_null = isinstance(node, yaml.ScalarNode) and not node.style and node.value in nulls
    return None if is_null else node.value
