"""Phone and word boundaries from whichever label files hold them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path, PurePosixPath

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import InputError
from htkseg.fileio.files import read_start
from htkseg.fileio.limits import LABELS_OF_MANY_BYTES, LABELS_OF_ONE_BYTES
from htkseg.fileio.text import decode_text, read_text
from htkseg.fileio.tree import walk_folders
from htkseg.formats.ctm import own_stem
from htkseg.formats.label_archive import ARCHIVE_SUFFIX, archived_files
from htkseg.formats.label_format import UNNAMED, Entry, LabelFormat, kind_in_name, refuse
from htkseg.formats.label_format import TierKind as TierKind
from htkseg.formats.registry import CTM, FORMATS, MLF, TIMIT

TIMIT_SUFFIXES: dict[TierKind, str] = {"phones": ".phn", "words": ".wrd"}
TEXTGRID_SUFFIX = ".textgrid"

_BY_SUFFIX = {suffix: each for each in FORMATS.values() for suffix in each.reads}
_RANKS = {suffix: rank for rank, suffix in enumerate(_BY_SUFFIX)}
_ENOUGH_TO_RECOGNISE = 1 << 16  # bytes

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


@dataclass(frozen=True)
class LabelSource:
    """The labels of one recording: a file, or an entry of a file that holds many.

    `key` names the recording, as a relative path without suffix: `a/b`.
    """

    key: str
    path: Path
    format: LabelFormat
    read: Callable[[], Annotation]
    is_entry: bool = False
    encoding: str | None = None

    def refused(self, cause: str) -> "LabelSource":
        """The same source, but reading it raises, so that only this recording fails."""
        return replace(self, read=partial(refuse, InputError(self.path, cause)))


Labels = LabelSource | str | PathLike[str]


def candidate_tiers(annotation: Annotation, kind: TierKind) -> list[IntervalTier]:
    """The interval tiers whose names fit `kind` best: none, one, or several equally."""
    tiers = [tier for tier in annotation.tiers if isinstance(tier, IntervalTier)]
    # Our own results have this very name, beside a user's `Words` or `phone`.
    if exact := [tier for tier in tiers if tier.name == kind]:
        return exact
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


def read_labels(labels: Labels, kind: TierKind, encoding: str | None = None) -> tuple[Segment, ...]:
    """The segments of one recording, in any format, with the silences that it marks.

    Labels are as typed, apart from white space around them: `h#` is still `h#`.
    """
    source = _as_source(labels, encoding)
    segments = _segments(source.read(), kind, source.path)
    return tuple(replace(s, label=s.label.strip()) for s in segments)


def read_phones_and_words(labels: Labels) -> tuple[tuple[Segment, ...], tuple[Segment, ...]]:
    """The phones of one recording, and the words that their file or its partner has, if any."""
    source = _as_source(labels)
    annotation = source.read()
    phones = _segments(annotation, "phones", source.path)
    if words := candidate_tiers(annotation, "words"):
        return phones, words[0].segments
    partner = _file_of_words(source)
    if partner is None or not partner.is_file():
        return phones, ()
    return phones, _segments(_as_source(partner, source.encoding).read(), "words", partner)


def find_label_files(folder: str | PathLike[str], kind: TierKind) -> dict[str, LabelSource]:
    """The labels of each recording in a tree or one file, sorted by key.

    These are its .phn or .wrd files if it has any, so that results written into a TIMIT tree
    never pass for its references. Other formats may be mixed.
    """
    best = {key: sources[0] for key, sources in find_all_labels(folder, kind).items()}
    return {key: source for key, source in best.items() if source.format is TIMIT} or best


def find_all_labels(
    folder: str | PathLike[str], kind: TierKind, encoding: str | None = None
) -> dict[str, list[LabelSource]]:
    """For each recording, sorted by key, its labels in every format, in the registry's order."""
    root = Path(folder)
    found: dict[str, dict[str, list[LabelSource]]] = defaultdict(lambda: defaultdict(list))
    sources: Iterable[LabelSource]
    if not root.is_file():
        sources = _sources_under(root, kind, encoding)
    elif root.suffix.lower() == ARCHIVE_SUFFIX:
        sources = _sources_in_archive(root, kind, encoding)
    else:
        sources = _sources_in(root, encoding)
    for source in sources:
        found[source.key][source.path.suffix.lower()].append(source)
    return {
        key: [_one_of(found[key][s], kind) for s in sorted(found[key], key=_RANKS.__getitem__)]
        for key in sorted(found)
    }


def guessed_encodings(sources: Iterable[LabelSource]) -> dict[str, list[Path]]:
    """The files of these that are not Unicode, by the encoding that they are taken to be in."""
    guessed = defaultdict(list)
    for path in dict.fromkeys(source.path for source in sources if source.encoding is None):
        with suppress(InputError):  # reading its labels will report it
            if guess := read_text(path, max_bytes=LABELS_OF_MANY_BYTES).guessed:
                guessed[guess].append(path)
    return guessed


def _sources_under(root: Path, kind: TierKind, encoding: str | None) -> Iterator[LabelSource]:
    for parent, names in walk_folders(root):
        within = PurePosixPath(parent.relative_to(root).as_posix())
        for path in (parent / name for name in names):
            each = _BY_SUFFIX.get(path.suffix.lower())
            if each is None or not _may_hold(path, each, kind, encoding):
                continue
            try:
                sources = _sources_in(path, encoding)
            except InputError as error:
                sources = [LabelSource(path.stem, path, each, partial(refuse, error))]
            for source in sources:
                yield replace(source, key=str(within / source.key))


def _sources_in_archive(root: Path, kind: TierKind, encoding: str | None) -> Iterator[LabelSource]:
    """They count as entries, since an archive may have a folder more than the corpus."""
    for name, data in archived_files(root, _BY_SUFFIX).items():
        path, each = root / name, _BY_SUFFIX[name.suffix.lower()]
        if each in (TIMIT, CTM) and not _may_hold(path, each, kind, encoding):
            continue
        try:
            text = decode_text(data, path, encoding).text
            is_labels = each.recognise is None or each.recognise(text, path)
            entries = each.read(text, path) if is_labels else []
        except InputError as error:
            entries = [Entry("", partial(refuse, error))]
        for key, read in entries:
            key = key or (own_stem(path) if each is CTM else path.stem)
            yield LabelSource(str(name.parent / key), path, each, read, True, encoding)


def _may_hold(path: Path, each: LabelFormat, kind: TierKind, encoding: str | None) -> bool:
    if each is TIMIT:
        return path.suffix.lower() == TIMIT_SUFFIXES[kind]
    if each is CTM:
        return kind_in_name(path) in (None, kind)
    if each.recognise is None:
        return True
    try:
        return each.recognise(_text(path, each, encoding), path)
    except InputError:
        # Damaged labels must be named, but the other suffixes are as likely to be something else.
        start = read_start(path, _ENOUGH_TO_RECOGNISE).decode("ascii", "ignore").replace("\0", "")
        return each is MLF or each.recognise(start, path)


def _sources_in(path: Path, encoding: str | None = None) -> list[LabelSource]:
    each = _BY_SUFFIX.get(path.suffix.lower())
    if each is None:
        raise InputError(path, f"is not a label file: those end in {', '.join(_BY_SUFFIX)}")
    entries = _entries(path, each, encoding) if each.holds_many else None
    if entries is None or [entry.name for entry in entries] == [""]:
        # Read again when wanted, so that a large tree is never in memory whole.
        stem = own_stem(path) if each is CTM else path.stem
        return [
            LabelSource(
                stem, path, each, partial(_read_whole, path, each, encoding), False, encoding
            )
        ]
    # No file's name holds a NUL, so that code is no escape of ours.
    return [
        LabelSource(name.replace("\0", "%00"), path, each, read, True, encoding)
        for name, read in entries
    ]


def _entries(path: Path, each: LabelFormat, encoding: str | None) -> list[Entry]:
    return each.read(_text(path, each, encoding), path)


def _text(path: Path, each: LabelFormat, encoding: str | None) -> str:
    limit = LABELS_OF_MANY_BYTES if each.holds_many else LABELS_OF_ONE_BYTES
    return read_text(path, encoding, max_bytes=limit).text


def _read_whole(path: Path, each: LabelFormat, encoding: str | None) -> Annotation:
    return _entries(path, each, encoding)[0].read()


def _one_of(sources: list[LabelSource], kind: TierKind) -> LabelSource:
    """Of several with one suffix, a name such as `words.mlf` may tell which is meant."""
    if len(sources) > 1:
        named = [source for source in sources if kind_in_name(source.path) == kind]
        unnamed = [source for source in sources if kind_in_name(source.path) is None]
        sources = named or unnamed or sources
    first, *others = sources
    if not others:
        return first
    if others[0].path == first.path:
        return first.refused(f"has several entries for {first.key}; name their folders too")
    return first.refused(f"labels {first.key}, and so does {others[0].path.name}")


def _as_source(labels: Labels, encoding: str | None = None) -> LabelSource:
    if isinstance(labels, LabelSource):
        return labels
    sources = _sources_in(Path(labels), encoding)
    if len(sources) != 1:
        raise InputError(labels, f"holds the labels of {len(sources)} recordings, not of one")
    return sources[0]


def _segments(annotation: Annotation, kind: TierKind, path: Path) -> tuple[Segment, ...]:
    match annotation.tiers:
        case (IntervalTier(name, segments),) if name == UNNAMED:
            return segments
    return find_tier(annotation, kind, path).segments


def _file_of_words(source: LabelSource) -> Path | None:
    path = source.path
    if source.format is TIMIT:
        return path.with_suffix(".WRD" if path.suffix.isupper() else ".wrd")
    if source.format is CTM and not source.is_entry:
        return path.with_name(f"{own_stem(path)}.words{path.suffix}")
    return None
