"""Splitting text that has no spaces into words. Each language's libraries are an extra."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from htkseg.text.extras import is_installed, require_extra


class Piece(NamedTuple):
    """A word as it is written, and its readings in a spelling that the language's G2P reads."""

    label: str
    readings: tuple[str, ...] = ()


# A pattern for a number with its sign, or a time of day, which stays one word.
NUMBER = r"[$€£¥￥฿]?\d+(?:[.,:]\d+)*[%％℃]?"

# Takes a stretch of text without spaces, and the function that spells a number's digits.
Segmenter = Callable[[str, Callable[[str], str]], list[Piece]]

# For each value of the key `segment`, its extra, which is also the name of its module here.
EXTRAS = {"japanese": "japanese", "mandarin": "chinese", "cantonese": "chinese", "thai": "thai"}


def open_segmenter(name: str) -> Segmenter | None:
    """Return the segmenter of this name. Only Japanese can do without its extra, in kana."""
    if name == "none" or (name == "japanese" and not is_installed("japanese")):
        return None
    require_extra(EXTRAS[name], f"reading {name.title()}")
    return getattr(import_module(f"{__name__}.{EXTRAS[name]}"), f"segment_{name}")
