"""Finds the rule files that a recipe names, however deep in its refiners and steps."""

from collections.abc import Callable, Collection
from functools import cache
from pathlib import Path
from typing import Any

from htkseg.core.errors import InputError
from htkseg.core.settings import Settings
from htkseg.formats.located_yaml import Keys, Located
from htkseg.refine.rules.refiner import SHIPPED_RULES, Rules, read_rules
from htkseg.refine.rules.tokens import RuleError

# Here "rules" would be a word, a phone or a class.
_KEYED_BY_THE_USER = (("classes",), ("noises",), ("pauses", "after_words"), ("topology", "phones"))


def with_rules_read(recipe: Located, path: Path) -> dict[str, Any]:
    """Return the data of the recipe at `path`, with the text of each rule file beside its name."""
    read = cache(read_rules)  # aliases may name one file thousands of times

    def walk(value: Any, keys: Keys) -> Any:
        if isinstance(value, list):
            return [walk(item, (*keys, number)) for number, item in enumerate(value)]
        if keys[-1:] == (Rules.name,):
            file = value["file"] if isinstance(value, dict) and [*value] == ["file"] else value
            line = recipe.lines.get(keys)
            return _read(file, path, line, read) if isinstance(file, str) else value
        if isinstance(value, dict) and keys not in _KEYED_BY_THE_USER:
            return {key: walk(item, (*keys, key)) for key, item in value.items()}
        return value

    return {key: walk(v, (key,)) if key != Rules.name else v for key, v in recipe.data.items()}


def require_known_classes(settings: object, classes: Collection[str]) -> None:
    """Raise if any rules within these settings name a class that is neither given nor ours."""
    if isinstance(settings, Rules):
        settings.require_known_classes(classes)
    elif isinstance(settings, Settings):
        require_known_classes(tuple(value for _, value in settings), classes)
    elif isinstance(settings, tuple):
        for each in settings:
            require_known_classes(each, classes)


def _read(
    name: str, recipe: Path, line: int | None, read: Callable[[Path], dict[str, str]]
) -> dict[str, str]:
    path = recipe.parent / name
    if name == SHIPPED_RULES.name and not path.exists():
        path = SHIPPED_RULES
    try:
        return read(path)
    except RuleError:
        raise
    except InputError as error:
        raise InputError(recipe, f"the rule file {error}", line) from None
