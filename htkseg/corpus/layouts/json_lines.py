"""Manifests in JSON, with an object for each utterance, as NeMo and Hugging Face have them."""

import re
from collections.abc import Iterator
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.formats.delimited import Row
from htkseg.formats.json_document import load_json

_START = re.compile(r'\s*(\[\s*)?\{\s*"')
_SURROGATE = re.compile("[\ud800-\udfff]")
_MOST_KEYS = 100


def is_manifest(text: str) -> bool:
    return _START.match(text) is not None


def manifest_rows(text: str, path: Path) -> list[Row]:
    """Return a row of the keys, and a row for each object of the lines or of the one list."""
    objects = list(_objects(text, path))
    keys = list(dict.fromkeys(key for _, each in objects for key in each))[:_MOST_KEYS]
    rows = [Row(line, [_cell(each.get(key)) for key in keys]) for line, each in objects]
    return [Row(0, keys), *rows]


def _objects(text: str, path: Path) -> Iterator[tuple[int, dict[str, object]]]:
    is_list = text.lstrip().startswith("[")
    for line, piece in enumerate([text] if is_list else text.split("\n"), 1):
        try:
            document = load_json(piece, path) if piece.strip() else []
        except InputError:
            if is_list:
                raise
            cause = "is not valid JSON Lines: each line must hold one whole object"
            raise InputError(path, cause, line) from None
        for each in document if isinstance(document, list) else [document]:
            if not isinstance(each, dict):
                raise InputError(path, "has a value where an object with a file should be", line)
            yield line, _with_times(each)


def _with_times(each: dict[str, object]) -> dict[str, object]:
    """NeMo gives an utterance within a recording by its offset and its duration."""
    start, duration = each.get("offset"), each.get("duration")
    if isinstance(start, float) and isinstance(duration, float):
        return {"start": start, "end": start + duration} | each
    return each


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:f}".rstrip("0").removesuffix(".")
    return _SURROGATE.sub("\ufffd", value).strip() if isinstance(value, str) else ""
