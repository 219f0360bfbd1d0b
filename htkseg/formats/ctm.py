"""NIST's time-marked files, as in Kaldi: lines of `recording channel start duration label`."""

from collections import defaultdict
from functools import partial
from itertools import groupby
from pathlib import Path, PurePosixPath

from htkseg.core.annotation import SILENCE, Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.fileio.text import lazy_lines
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE, Escapes
from htkseg.formats.label_format import (
    UNNAMED,
    Entry,
    Result,
    Run,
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
    recordings: dict[str, list[Run]] = defaultdict(list)
    number = 1
    for first_field, group in groupby(lazy_lines(text), key=lambda line: line.split(None, 1)[:1]):
        lines = list(group)
        if first_field and not first_field[0].startswith(_COMMENT):
            recordings[first_field[0]].append(Run(number, "\n".join(lines)))
        number += len(lines)
    entries = [
        Entry(_NAMES.undo(name), partial(_parse, runs, path)) for name, runs in recordings.items()
    ]
    names = [PurePosixPath(entry.name).name for entry in entries]
    if names == [own_stem(path)] or (len(names) == 1 and own_stem(path) != path.stem):
        return [Entry("", entries[0].read)]
    return entries or [Entry("", partial(_parse, [], path))]


def _parse(runs: list[Run], path: Path) -> Annotation:
    segments, channels = [], set()
    lines = (each for run in runs for each in enumerate(run.text.split("\n"), run.first_line))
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
    return annotation_of({kind_in_name(path) or UNNAMED: segments})
