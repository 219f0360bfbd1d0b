"""Hashes of all that a run's results depend on, so that no stale result is ever reused."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path

import numba
import numpy as np
from pydantic import BaseModel

from htkseg.core.resources import MODELS


def fingerprint(value: object) -> str:
    """Hash plain data, arrays, dataclasses and settings by value, alike in every process."""
    digest = hashlib.sha256()
    for piece in _pieces(value):
        digest.update(b"%d:" % len(piece))
        digest.update(piece)
    return digest.hexdigest()[:32]


def file_fingerprints(paths: Iterable[Path]) -> list[str]:
    """Hash files by content, since copying and editing tools may keep a file's size and date."""
    return [_content(path) for path in paths]


@cache
def code_fingerprint() -> str:
    """Hash htkseg itself, its models, and the libraries that do its arithmetic."""
    files = [*Path(__file__).parents[1].rglob("*.py"), *MODELS.glob("*.model")]
    # Reading hundreds of small files whole takes half as long as `file_fingerprints` does.
    digests = sorted(
        hashlib.sha256(path.read_bytes()).hexdigest() for path in files if path.is_file()
    )
    return fingerprint((np.__version__, numba.__version__, digests))


def _content(path: Path) -> str:
    try:
        if not path.is_file():  # to open a pipe would block
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""  # whatever reads it will say why


def _pieces(value: object) -> Iterator[bytes]:
    if value is None or isinstance(value, str | int | float | Path | np.generic):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype.str}{value.shape}".encode()
        yield value.tobytes()
    elif isinstance(value, BaseModel):
        yield f"{type(value).__name__}{value.model_dump(mode='json')!r}".encode()
    else:
        parts = _parts(value)
        if all(type(part) is str for part in parts):  # such as labels, of which there are millions
            yield repr(parts).encode()
            return
        yield b"%d parts" % len(parts)
        for part in parts:
            yield from _pieces(part)


def _parts(value: object) -> list[object]:
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value)]
    if isinstance(value, Mapping):
        return list(value.items())
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, tuple | list):
        return list(value)
    raise TypeError(f"a {type(value).__name__} has no fingerprint")
