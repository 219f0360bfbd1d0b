"""SPPAS's `monophones.repl`, which gives the X-SAMPA symbol of each HMM, since HTK cannot."""

from collections.abc import Collection
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.fileio.files import MEGABYTE
from htkseg.fileio.text import read_text

PHONE_MAP = "monophones.repl"


def read_phone_map(path: Path, names: Collection[str]) -> dict[str, str]:
    """Return which of these HMMs' names each symbol of the dictionary stands for.

    A line has a name and then a symbol, or the reverse. A symbol's first line counts.
    """
    pairs = []
    for number, line in enumerate(read_text(path, max_bytes=MEGABYTE).text.split("\n"), 1):
        if len(fields := line.split()) == 2:
            pairs.append(fields)
        elif fields:
            raise InputError(
                path, "expected an HMM's name and its symbol in the dictionary", number
            )
    reversed_pairs = {symbol: name for symbol, name in pairs[::-1] if symbol not in names}
    mapped = {symbol: name for symbol, name in reversed_pairs.items() if name in names}
    return mapped | {symbol: name for name, symbol in pairs[::-1] if name in names}
