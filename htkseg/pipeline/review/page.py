"""Puts the template, the scripts and the recordings into one HTML file."""

import json
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from htkseg.core.errors import OutputError
from htkseg.fileio.atomic import open_atomically, writing_to
from htkseg.pipeline.review.clips import RATE, Clip

_SIGNATURE = b'<meta name="generator" content="htkseg review">'
_SCRIPTS = (
    *("storage", "pitch", "sound", "grid", "recording", "edits", "textgrid", "zip", "saving"),
    *("spectrogram", "lettering", "signal", "drawing", "editor", "correcting", "status"),
    *("pointer", "keys", "list", "main"),
)


class Sheet(NamedTuple):
    """One recording. The browser parses `summary` at once, and the rest when it is opened."""

    summary: dict[str, Any]
    grid: bytes
    clips: list[Clip]

    @property
    def size(self) -> int:
        return sum(map(len, _elements(0, self))) + len(as_json(self.summary))


def as_json(value: object) -> bytes:
    """With no `<`, so that no label can end the element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c").encode()


def require_replaceable(path: Path) -> None:
    with writing_to(path):
        if not path.is_file():
            return
        with path.open("rb") as file:
            if _SIGNATURE not in file.read(512):
                raise OutputError(f"{path}: is not a review page; --overwrite replaces it")


def frame() -> tuple[bytes, bytes]:
    """All that comes before the recordings, and all that comes after."""
    assets = files("htkseg.pipeline.review") / "assets"
    scripts = ((assets / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    before, after = (assets / "page.html").read_text("utf-8").split("$recordings")
    return (
        Template(before).substitute(style=(assets / "page.css").read_text("utf-8")).encode(),
        Template(after).substitute(scripts="\n".join(scripts)).encode(),
    )


def write_page(
    path: Path, title: str, notes: Sequence[str], threshold: float, sheets: Sequence[Sheet]
) -> None:
    before, after = frame()
    summaries = [sheet.summary for sheet in sheets]
    index = {
        "title": title,
        "rate": RATE,
        "notes": notes,
        "threshold": threshold,
        "recordings": summaries,
    }
    with open_atomically(path) as file:
        file.write(before + _element("index", as_json(index)))
        for number, sheet in enumerate(sheets):
            file.writelines(_elements(number, sheet))
        file.write(after)


def _elements(number: int, sheet: Sheet) -> Iterator[bytes]:
    yield _element(f"grid-{number}", sheet.grid)
    for position, clip in enumerate(sheet.clips):
        yield _element(f"clip-{number}-{position}", clip.flac)


def _element(name: str, content: bytes) -> bytes:
    return b'<script type="text/plain" id="%s">%s</script>\n' % (name.encode(), content)
