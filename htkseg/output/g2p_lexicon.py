"""guessed.dict: the pronunciations that G2P made, as a lexicon that the user can correct."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.core.progress import Progress
from htkseg.output.guard import GuardedFolder
from htkseg.text.variants import Variants

GUESSED = "guessed.dict"

_HEADING = (
    ";;; Guessed pronunciations: word, probability, phones.\n"
    ";;; Correct them, and pass this file back with --lexicon.\n"
)


def write_g2p_lexicon(
    guessed: Mapping[str, Variants],
    folder: Path,
    in_use: Iterable[str | PathLike[str]],
    overwrite: bool,
    progress: Progress,
) -> None:
    """Write the file, unless the user has edited it or it is among the lexicons `in_use`."""
    if not guessed:
        return
    path = folder / GUESSED
    lines = (
        f"{word}\t{float(f'{variant.probability:.3g}')}\t{' '.join(variant.phones)}\n"
        for word, variants in sorted(guessed.items())
        for variant in variants
    )
    try:
        if any(Path(source).resolve() == path.resolve() for source in in_use):
            raise OutputError(f"{path} is in use as a lexicon; move it to get a new one")
        guard = GuardedFolder(folder, overwrite=overwrite, phones=False)
        guard.require_writable(GUESSED)
        guard.write(GUESSED, [(_HEADING + "".join(lines)).encode()])
    except OutputError as error:
        progress.note(f"The guessed pronunciations were not written. {error}")
    else:
        progress.note(f"Check the guessed pronunciations in {path}")
