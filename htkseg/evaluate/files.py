"""Which label files are compared with which."""

import os
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path, PurePosixPath

from htkseg.core.errors import InputError
from htkseg.formats.labels import TEXTGRID_SUFFIX, TierKind, find_label_files

LabelFiles = dict[str, Path]  # by the reference's relative path without its suffix


def match_files(
    reference: Path, systems: Sequence[Path], tier: TierKind, exclude: Sequence[str]
) -> tuple[LabelFiles, list[LabelFiles]]:
    """The reference files to score, and the counterparts of them that each system has."""
    references = _label_files(reference, tier)
    matched = [_counterparts(reference, references, system, tier) for system in systems]
    if all(system.is_file() for system in systems):
        # Whoever names single files is not asking about the rest of the reference.
        references = {
            key: path for key, path in references.items() if any(key in m for m in matched)
        }
    references = {
        key: path
        for key, path in sorted(references.items())
        if not _is_excluded(key, path.suffix, exclude)
    }
    if not references:
        raise InputError(reference, "--exclude leaves no reference labels to score")
    return references, matched


def system_names(systems: Sequence[Path]) -> list[str]:
    """The shortest ending of each path that tells it from the others."""
    paths = [Path(os.path.abspath(system)).parts for system in systems]  # noqa: PTH100 (keeps links)
    names = []
    for parts in paths:
        length = 1
        while any(other != parts and other[-length:] == parts[-length:] for other in paths):
            length += 1
        names.append(Path(*parts[-length:]).as_posix())
    return names


def _label_files(source: Path, tier: TierKind) -> LabelFiles:
    if source.is_file():
        return {source.stem: source}
    if not source.is_dir():
        raise InputError(source, "no such file or folder")
    if not (files := find_label_files(source, tier)):
        raise InputError(source, f"holds no label files with {tier}")
    return files


def _counterparts(
    reference: Path, references: LabelFiles, system: Path, tier: TierKind
) -> LabelFiles:
    files = _label_files(system, tier)
    if system.is_file():
        key = reference.stem if reference.is_file() else _key_for(system, references, reference)
        return {key: system}
    files = _results_among(files)
    if reference.is_file():
        return {reference.stem: files[_key_for(reference, files, system)]}
    # Copying between file systems changes the case of names and the form of their accents.
    spellings = Counter(_folded(key) for key in references)
    loose = {_folded(key): path for key, path in files.items() if spellings[_folded(key)] == 1}
    found = {key: path for key in references if (path := files.get(key) or loose.get(_folded(key)))}
    if not found:
        cause = f"none of its label files has the same relative path as one in {reference}"
        raise InputError(system, f"{cause} (it has {min(files)}; expected {min(references)})")
    return found


def _results_among(files: LabelFiles) -> LabelFiles:
    """In a corpus aligned in place the TextGrids are the results, and .phn files the reference."""
    if all(path.suffix.lower() == TEXTGRID_SUFFIX for path in files.values()):
        return files
    beside = {key: path.with_suffix(".TextGrid") for key, path in files.items()}
    return {key: path for key, path in beside.items() if path.is_file()} or files


def _key_for(file: Path, candidates: Mapping[str, Path], folder: Path) -> str:
    """The candidate of the same name as `file` that shares the most parent folders with it."""
    wanted = file.absolute().with_suffix("").as_posix()
    shared = {key: _shared_ending(wanted, key) for key in candidates}
    most = max(shared.values())
    if not most:
        raise InputError(folder, f"has no labels for {file.name}")
    best = sorted(key for key in shared if shared[key] == most)
    whole = [key for key in best if key.count("/") + 1 == most]
    if len(best) > 1 and len(whole) != 1:
        cause = f"both {best[0]} and {best[1]} could be the labels for {file.name}; name the file"
        raise InputError(folder, cause)
    return (whole or best)[0]


def _shared_ending(path: str, other: str) -> int:
    parts = zip(_folded(path).split("/")[::-1], _folded(other).split("/")[::-1], strict=False)
    return sum(takewhile(bool, (part == other_part for part, other_part in parts)))


def _is_excluded(key: str, suffix: str, globs: Iterable[str]) -> bool:
    names = [stem + ending for stem in (key, PurePosixPath(key).name) for ending in ("", suffix)]
    return any(fnmatchcase(_folded(name), _folded(glob)) for glob in globs for name in names)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()
