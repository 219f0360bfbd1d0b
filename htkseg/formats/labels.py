"""Phone and word boundaries from whichever label files hold them."""

import re
from os import PathLike
from pathlib import Path
from typing import Literal

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import InputError
from htkseg.formats.textgrid import read_textgrid
from htkseg.formats.timit import read_timit
from htkseg.formats.tree import walk_folders

TierKind = Literal["phones", "words"]

TIMIT_SUFFIXES: dict[TierKind, str] = {"phones": ".phn", "words": ".wrd"}
TEXTGRID_SUFFIX = ".textgrid"

# Patterns for a whole tier name, from the surest to the least sure. MAU and ORT are WebMAUS's.
_TIER_NAMES: dict[TierKind, tuple[str, ...]] = {
    "phones": (
        r"phones?",
        r".*[\W_]phones?",
        r"(.*[\W_])?(phonemes?|phons?|phn|segments?)|mau|phones?[-_@/ ]+\w+",
        r"(.*[\W_])?phones? \(original\)",
    ),
    "words": (
        r"words?",
        r".*[\W_]words?",
        r"wrd|ort-mau|words?[-_@/ ]+\w+",
        r"(.*[\W_])?words? \(original\)",
    ),
}


def candidate_tiers(annotation: Annotation, kind: TierKind) -> list[IntervalTier]:
    """The interval tiers whose names fit `kind` best: none, one, or several equally."""
    tiers = [tier for tier in annotation.tiers if isinstance(tier, IntervalTier)]
    for pattern in _TIER_NAMES[kind]:
        if found := [tier for tier in tiers if re.fullmatch(pattern, tier.name.strip().lower())]:
            return found
    return []


def find_tier(
    annotation: Annotation, kind: TierKind, path: str | PathLike[str] = "TextGrid"
) -> IntervalTier:
    """The one tier of phones or of words. `path` is only for messages."""
    found = candidate_tiers(annotation, kind)
    if len(found) == 1:
        return found[0]
    names = ", ".join(repr(tier.name) for tier in found or annotation.tiers) or "none"
    if found:
        raise InputError(path, f"has several tiers of {kind} ({names}); name only one {kind!r}")
    raise InputError(path, f"has no interval tier named {kind!r} (its tiers: {names})")


def read_labels(
    path: str | PathLike[str], kind: TierKind, encoding: str | None = None
) -> tuple[Segment, ...]:
    """The segments of a TextGrid, .phn or .wrd file, silences included.

    Labels are as typed, apart from white space around them: `h#` is still `h#`.
    """
    suffix = Path(path).suffix.lower()
    if suffix == TIMIT_SUFFIXES[kind]:
        return read_timit(path, encoding=encoding)
    if suffix != TEXTGRID_SUFFIX:
        raise InputError(path, f"is neither a TextGrid nor a {TIMIT_SUFFIXES[kind]} file of {kind}")
    tier = find_tier(read_textgrid(path, encoding), kind, path)
    return tuple(Segment(s.start, s.end, s.label.strip()) for s in tier.segments)


def find_label_files(folder: str | PathLike[str], kind: TierKind) -> dict[str, Path]:
    """The label files of a tree, keyed and sorted by relative path without suffix: `a/b`.

    These are its .phn or .wrd files if it has any, else its TextGrids, so that results
    written into a TIMIT tree never pass for its references. One file stands for itself.
    """
    root = Path(folder)
    if root.is_file():
        return {root.stem: root}
    paths = [parent / name for parent, names in walk_folders(root) for name in names]
    for suffix in (TIMIT_SUFFIXES[kind], TEXTGRID_SUFFIX):
        found: dict[str, Path] = {}
        for path in paths:
            if path.suffix.lower() == suffix:
                key = path.relative_to(root).with_suffix("").as_posix()
                if found.setdefault(key, path) != path:
                    raise InputError(path, f"labels the same recording as {found[key].name}")
        if found:
            return dict(sorted(found.items()))
    return {}


def read_phones_and_words(path: Path) -> tuple[tuple[Segment, ...], tuple[Segment, ...]]:
    """The phones of a label file, and the words that it or a .wrd file beside it has, if any."""
    if path.suffix.lower() == TEXTGRID_SUFFIX:
        annotation = read_textgrid(path)
        words = candidate_tiers(annotation, "words")
        return find_tier(annotation, "phones", path).segments, words[0].segments if words else ()
    beside = path.with_suffix(".WRD" if path.suffix.isupper() else ".wrd")
    return read_labels(path, "phones"), read_timit(beside) if beside.is_file() else ()
