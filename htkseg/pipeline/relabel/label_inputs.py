"""Finds the label files that refine and fuse are given, and reads those that are wanted."""

from collections.abc import Collection, Mapping
from os import PathLike
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.progress import Progress, some_of
from htkseg.fileio.files import unreadable
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import LabelSource
from htkseg.prepare.corrections import SAME_PATHS, corrected_sources
from htkseg.prepare.labelling import Labelling, read_labelling


def label_sources(
    path: str | PathLike[str], encoding: str | None, progress: Progress
) -> dict[str, LabelSource]:
    """Find the labels of each recording in a tree or one file, by key. Raises if there are none."""
    try:
        Path(path).stat()
    except OSError as error:
        raise unreadable(Path(path), error) from error
    if sources := corrected_sources(Path(path), encoding, progress):
        return sources
    raise InputError(path, "holds no label files with times (TextGrid, MLF and the like)")


def read_labellings(
    path: str | PathLike[str], names: Collection[str], encoding: str | None, progress: Progress
) -> tuple[dict[str, Labelling], dict[str, str]]:
    """Return the labels of each recording that has some, and why others cannot be read."""
    sources, keys = label_sources(path, encoding, progress), dict.fromkeys(map(key_of, names))
    # One file on its own, of either kind, says nothing of its folders.
    matched = match_labels(keys, sources, keys if Path(path).is_file() or len(keys) == 1 else ())
    if not matched:
        raise InputError(path, f"holds labels for none of the recordings: {SAME_PATHS}")
    spare = sources.keys() - {source.key for source in matched.values()}
    if spare and len(keys) > 1:
        progress.note(f"Labels without a recording: {some_of(sorted(spare))}")
    labellings, failures = {}, {}
    for name in names:
        if source := matched.get(key_of(name)):
            try:
                labellings[name] = read_labelling(source)
            except InputError as error:
                failures[name] = str(error)
    return labellings, failures


def require_corrections(
    path: str | PathLike[str], usable: Collection[str], failures: Mapping[str, str]
) -> None:
    if not usable:
        causes = [reason for reason in failures.values() if str(Path(path)) in reason]
        cause = causes[0] if causes else "none of their recordings has labels to compare them with"
        raise InputError(path, f"holds no labels that can be used: {cause}")
