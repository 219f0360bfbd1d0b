"""Parsers of transcripts, a file for each format. `corpus/readers.py` chooses among them."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """Import a parser when it is first used, since together they would delay every run."""
    if find_spec(f"{__name__}.{name}") is None:
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
