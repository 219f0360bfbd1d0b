"""Which label files are compared with which."""

import os
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import Path, PurePosixPath

from htkseg.core.errors import InputError
from htkseg.formats.label_matching import folded, match_labels
from htkseg.formats.labels import LabelSource, TierKind, find_all_labels, find_label_files
from htkseg.formats.registry import TIMIT

LabelFiles = dict[str, LabelSource]  # by the reference's relative path without its suffix


def match_files(
    reference: Path, systems: Sequence[Path], tier: TierKind, exclude: Sequence[str]
) -> tuple[LabelFiles, list[LabelFiles]]:
    """Return the reference files to score, and the counterparts of them that each system has."""
    _require_exists(reference)
    references = _require_any(find_label_files(reference, tier), reference, tier)
    matched = [_counterparts(reference, references, system, tier) for system in systems]
    if all(_is_one_recording(*pair) for pair in zip(systems, matched, strict=True)):
        # Whoever names single files is not asking about the rest of the reference.
        references = {
            key: path for key, path in references.items() if any(key in m for m in matched)
        }
    references = {
        key: source
        for key, source in sorted(references.items())
        if not _is_excluded(key, source.path.suffix, exclude)
    }
    if not references:
        raise InputError(reference, "--exclude leaves no reference labels to score")
    return references, matched


def system_names(systems: Sequence[Path]) -> list[str]:
    """Return the shortest ending of each path that tells it from the others."""
    paths = [Path(os.path.abspath(system)).parts for system in systems]  # noqa: PTH100 (keeps links)
    names = []
    for parts in paths:
        length = 1
        while any(other != parts and other[-length:] == parts[-length:] for other in paths):
            length += 1
        names.append(Path(*parts[-length:]).as_posix())
    return names


def _require_exists(path: Path) -> None:
    if not (path.is_file() or path.is_dir()):
        raise InputError(path, "no such file or folder")


def _require_any(files: LabelFiles, path: Path, tier: TierKind) -> LabelFiles:
    if not files:
        raise InputError(path, f"holds no label files with {tier}")
    return files


def _is_one_recording(path: Path, files: LabelFiles) -> bool:
    """Return whether a path holds the labels of one recording.

    An MLF is like a folder: a recording that it lacks is missing, not left out.
    """
    return path.is_file() and not any(source.is_entry for source in files.values())


def _counterparts(
    reference: Path, references: LabelFiles, system: Path, tier: TierKind
) -> LabelFiles:
    _require_exists(system)
    files = _require_any(_results_in(system, tier), system, tier)
    if reference.is_file() and system.is_file() and len(references) == len(files) == 1:
        return dict(zip(references, files.values(), strict=True))
    if _is_one_recording(system, files):
        (source,) = files.values()
        return {_key_for(source, references, reference): source}
    if _is_one_recording(reference, references):
        (source,) = references.values()
        return {source.key: files[_key_for(source, files, system)]}
    inexact = {key for key, source in references.items() if source.is_entry}
    if not (found := match_labels(references, files, inexact)):
        cause = f"none of its label files has the same relative path as one in {reference}"
        raise InputError(system, f"{cause} (it has {min(files)}; expected {min(references)})")
    return found


def _results_in(system: Path, tier: TierKind) -> LabelFiles:
    """Return the label files of a system.

    In a corpus aligned in place, .phn files are the reference and the rest are results.
    """
    found = find_all_labels(system, tier)
    if any(len(sources) > 1 and sources[0].format is TIMIT for sources in found.values()):
        found = {key: [s for s in each if s.format is not TIMIT] for key, each in found.items()}
    # HTK keeps its results in .rec files, beside the reference's .lab.
    return {
        key: min(sources, key=lambda source: source.path.suffix.lower() == ".lab")
        for key, sources in found.items()
        if sources
    }


def _key_for(source: LabelSource, candidates: Mapping[str, LabelSource], folder: Path) -> str:
    """Return the candidate of the same name as `source` that shares the most parent folders with
    it."""
    file = source.path
    wanted = (file.absolute().parent / source.key).as_posix()
    shared = {key: _shared_ending(wanted, key) for key in candidates}
    maximum = max(shared.values())
    if not maximum:
        raise InputError(folder, f"has no labels for {file.name}")
    best = sorted(key for key in shared if shared[key] == maximum)
    whole = [key for key in best if key.count("/") + 1 == maximum]
    if len(best) > 1 and len(whole) != 1:
        cause = f"both {best[0]} and {best[1]} could be the labels for {file.name}; name the file"
        raise InputError(folder, cause)
    return (whole or best)[0]


def _shared_ending(path: str, other: str) -> int:
    parts = zip(folded(path).split("/")[::-1], folded(other).split("/")[::-1], strict=False)
    return sum(takewhile(bool, (part == other_part for part, other_part in parts)))


def _is_excluded(key: str, suffix: str, globs: Iterable[str]) -> bool:
    names = [stem + ending for stem in (key, PurePosixPath(key).name) for ending in ("", suffix)]
    return any(fnmatchcase(folded(name), folded(glob)) for glob in globs for name in names)
