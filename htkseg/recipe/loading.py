"""Reads recipe files, follows `extends`, and says where a mistake is."""

import re
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from htkseg.core.errors import HtksegError, InputError
from htkseg.core.resources import RECIPES, shipped_models
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text
from htkseg.formats.located_yaml import Keys, Located, parse_yaml
from htkseg.recipe.schema import Recipe
from htkseg.refine.rules.recipes import require_known_classes, with_rules_read
from htkseg.text.languages import READING_KEYS, load_language
from htkseg.text.settings_file import resolve_text_files

_LONGEST_CHAIN = 20
_LARGEST = 4 * MEGABYTE

Layers = dict[Path, Located]  # a recipe's file, then each file that it extends


def shipped_recipes() -> list[str]:
    return sorted(path.stem for path in RECIPES.glob("*.yaml"))


def load_recipe(recipe: str | PathLike[str]) -> Recipe:
    """Read a shipped recipe by its name, or a recipe file."""
    layers = read_layers(recipe)
    return validated(merged_layers(layers, {}), layers)


def merged_layers(layers: Layers, base: dict[str, Any]) -> dict[str, Any]:
    """Lay the keys of each file over `base`, the last file first, with its rule files read."""
    merged = deepcopy(base)
    for source, layer in reversed(layers.items()):
        text = resolve_text_files(layer, source) | _models_of(layer, source)
        others = {key: value for key, value in layer.data.items() if key not in text}
        data = with_rules_read(layer._replace(data=others), source) | text
        data = _over_language(data, source, layer.lines.get(("language",)))
        # The lists for labels belong with the lists that they replace.
        for key in data.keys() & {"train", "refine"}:
            if isinstance(merged.get("with_labels"), dict):
                merged["with_labels"].pop(key, None)
        merged = _merged(merged, data)
    merged.pop("extends", None)
    return merged


def _models_of(layer: Located, path: Path) -> dict[str, str | None]:
    """Return `seed` and `fallback` as paths from the recipe's folder, unless they are shipped."""
    return {
        key: None if name == "none" else str(path.parent / name)
        for key in ("seed", "fallback")
        if isinstance(name := layer.data.get(key), str) and name not in shipped_models()
    }


def _over_language(data: dict[str, Any], path: Path, line: int | None) -> dict[str, Any]:
    """Return one file's keys over the text settings of its `language`, if it names one."""
    if not isinstance(name := data.get("language"), str):
        return data
    try:
        language = load_language(path.parent / name if name.endswith(".yaml") else name)
    except HtksegError as error:
        raise InputError(path, f"language: {error}", line) from None
    return (
        {key: getattr(language, key) for key in READING_KEYS}
        | data
        | {"language": language.language}
    )


def validated(data: dict[str, Any], layers: Layers) -> Recipe:
    """Make the recipe, named after the first of `layers`. A mistake is traced to its line."""
    path, (own, _) = next(iter(layers.items()))
    data = data | {"name": own.get("name", path.stem), "description": own.get("description", "")}
    try:
        recipe = Recipe.model_validate(data)
    except ValidationError as error:
        raise _located(error, layers) from None
    require_known_classes(recipe, recipe.classes)
    return recipe


def describe_mistake(error: ValidationError) -> tuple[Keys, str]:
    """Return the keys that lead to the first mistake, and a sentence about it."""
    first = error.errors()[0]
    keys, message = tuple(first["loc"]), first["msg"].removeprefix("Value error, ")
    if first["type"] == "unknown_name":
        return (*keys, first["ctx"]["key"]), message
    if first["type"] == "missing":
        return keys, f"'{keys[-1]}' is missing; set it, or begin with 'extends: default'"
    if first["input"] is None:
        empty_list = first["type"] == "tuple_type"
        message = f"has no value; {'write [] for none' if empty_list else 'give one'}, or remove it"
    elif first["type"] in ("model_type", "dict_type"):
        message = "should be settings, written key: value"
    elif first["type"] == "string_type":
        message = "should be plain text; put it in quotes"
    message = message.replace("Input should", "should").replace("a valid tuple", "a list")
    if isinstance(first["input"], str) and first["type"] != "value_error":
        message = f"{message.split(', unable')[0]}, not '{first['input'][:80]}'"
        if re.fullmatch(r"-?\d+,\d+", first["input"]):
            message += "; write a point for decimals, and nothing between thousands"
    place = ".".join(key for key in keys if isinstance(key, str))
    return keys, f"{place}: {message}" if place else message


def _locate(name: str, folder: Path) -> Path | None:
    if name in shipped_recipes():
        return RECIPES / f"{name}.yaml"
    try:
        return folder / name if (folder / name).is_file() else None
    except OSError as error:
        raise InputError(folder / name, f"cannot be read: {error.strerror}") from None


def _not_found() -> str:
    return f"is neither a file nor a shipped recipe ({', '.join(shipped_recipes())})"


def read_layers(recipe: str | PathLike[str]) -> Layers:
    """Parse a recipe and each that it extends."""
    path = _locate(str(recipe), Path())
    if path is None:
        raise InputError(recipe, _not_found())
    layers: Layers = {}
    while True:
        data, lines = layers[path] = _parsed(path)
        if not isinstance(data, dict):
            raise InputError(path, "is not a recipe: it should hold settings, written key: value")
        if "extends" not in data:
            return layers
        name, line = data["extends"], lines["extends",]
        if not isinstance(name, str):
            raise InputError(path, "extends: should name one recipe", line)
        parent = _locate(name, path.parent)
        if parent is None:
            raise InputError(path, f"extends '{name}', which {_not_found()}", line)
        if any(parent.samefile(layer) for layer in layers):
            raise InputError(path, f"extends '{name}', which leads back to itself", line)
        if len(layers) == _LONGEST_CHAIN:
            raise InputError(path, f"more than {_LONGEST_CHAIN} recipes extend one another", line)
        path = parent


def _parsed(path: Path) -> Located:
    text, guessed = read_text(path, max_bytes=_LARGEST)
    parsed = parse_yaml(text, path)
    # A guessed code page could turn one phone symbol into another. In a comment it does no harm.
    if guessed and (keys := _beyond_ascii(parsed.data, ())) is not None:
        raise InputError(path, "is not Unicode; save it as UTF-8", parsed.lines[keys])
    return parsed


def _beyond_ascii(value: Any, keys: Keys) -> Keys | None:
    """Return the keys that lead to the first key or value that is not ASCII, if any."""
    if not f"{keys[-1:]}{value if isinstance(value, str) else ''}".isascii():
        return keys
    items = enumerate(value) if isinstance(value, list) else ()
    inner = value.items() if isinstance(value, dict) else items
    return next(filter(None, (_beyond_ascii(item, (*keys, key)) for key, item in inner)), None)


def _merged(base: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key. Anything else, lists too, is replaced."""
    merged = dict(base)
    for key, value in own.items():
        both = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both else value
    return merged


def _located(error: ValidationError, layers: Layers) -> InputError:
    keys, message = describe_mistake(error)
    while keys:
        for path, (_, lines) in layers.items():
            # A step's or refiner's name stands in the file between its index and its keys.
            for written, line in lines.items():
                if keys in (written, _without_names(written)):
                    return InputError(path, message, line)
            if keys[0] in ("train", "refine") and keys[:1] in lines:
                break  # a list is never merged, so the mistake is in this file
        keys = keys[:-1]
    return InputError(next(iter(layers)), message)


def _without_names(keys: Keys) -> Keys:
    return tuple(key for i, key in enumerate(keys) if not (i and isinstance(keys[i - 1], int)))
