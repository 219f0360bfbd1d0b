"""An evaluation as one HTML page, which needs no network and runs no script."""

from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.page.markup import OPENING
from htkseg.fileio.atomic import write_atomically, writing_to


def write_page(
    analysis: Analysis, path: Path, audio: Path | None = None, overwrite: bool = False
) -> None:
    """Write the HTML report of an evaluation.

    Recordings are looked for in `audio`, or else beside the reference and the systems.
    """
    _require_replaceable(path, overwrite)
    from htkseg.evaluate.page.sections import render_page  # matplotlib is slow to load

    write_atomically(path, render_page(analysis, audio).encode())


def _require_replaceable(path: Path, overwrite: bool) -> None:
    opening = OPENING.encode()
    with writing_to(path):
        if overwrite or not path.is_file():
            return
        with path.open("rb") as file:
            is_ours = file.read(len(opening)) == opening
    if not is_ours:
        cause = "exists, and is not an evaluation page that htkseg wrote"
        raise OutputError(f"{path}: {cause}. Choose another name, or pass --overwrite.")
