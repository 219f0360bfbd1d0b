"""NIST's time-marked files, as in Kaldi: lines of `recording channel start duration label`."""

from collections import defaultdict
from functools import partial
from pathlib import Path, PurePosixPath

from htkseg.core.annotation import SILENCE, Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE, Escapes
from htkseg.formats.label_format import (
    UNNAMED,
    Entry,
    Result,
    annotation_of,
    checked,
    kind_in_name,
)

_COMMENT = ";;"
_LABELS = Escapes(rf"[\s{UNWRITABLE}]")
_NAMES = Escapes(rf"^;|[\s{UNWRITABLE}{UNDECODED_BYTES}]")
_KALDI_SILENCE = "<eps>"


def write_ctm(result: Result) -> dict[str, str]:
    """A file for each tier, without silences."""
    name, files = _NAMES.apply(result.key), {}
    for tier, segments in result.tiers.items():
        lines = []
        for segment in segments:
            if segment.label != SILENCE:
                # Rounded first, so that start plus duration is the next label's start.
                start, end = round(segment.start, 7), round(segment.end, 7)
                label = _LABELS.apply(segment.label)
                lines.append(f"{name} 1 {start:.7f} {end - start:.7f} {label}\n")
        files[f".{tier}.ctm"] = "".join(lines)
    return files


def own_stem(path: Path) -> str:
    """`b` for `b.ctm`, `b.phones.ctm` and `b.words.ctm`."""
    stem, _, tier = path.stem.rpartition(".")
    return stem if stem and tier.lower() in ("phones", "words") else path.stem


def read_ctm(text: str, path: Path) -> list[Entry]:
    recordings: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith(_COMMENT):
            recordings[line.split(None, 1)[0]].append((number, line))
    entries = [
        Entry(_NAMES.undo(name), partial(_parse, lines, path)) for name, lines in recordings.items()
    ]
    names = [PurePosixPath(entry.name).name for entry in entries]
    if names == [own_stem(path)] or (len(names) == 1 and own_stem(path) != path.stem):
        return [Entry("", entries[0].read)]
    return entries or [Entry("", partial(_parse, [], path))]


def _parse(lines: list[tuple[int, str]], path: Path) -> Annotation:
    segments, channels = [], set()
    for number, line in lines:
        try:
            name, channel, start, duration, label, *_ = line.split()
            times = float(start), round(float(start) + float(duration), 9)
        except ValueError:
            cause = f"has {line[:40]!r} where a name, channel, start, duration and label should be"
            raise InputError(path, cause, number) from None
        channels.add(channel)
        if len(channels) > 1:
            raise InputError(path, f"labels several channels of {name}; keep one", number)
        label = SILENCE if label == _KALDI_SILENCE else _LABELS.undo(label)
        segments.append(checked(Segment(*times, label), path, number))
    segments.sort(key=lambda segment: segment.start)
    return annotation_of({kind_in_name(path) or UNNAMED: segments})
