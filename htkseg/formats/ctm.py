"""NIST's time-marked files, as in Kaldi: lines of `recording channel start duration label`."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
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
_NAMES = Escapes(rf"^;|[\s{UNWRITABLE}{UNDECODED_BYTES}]")  # as the first release wrote them
_NOT_IN_NIST_NAMES = re.compile(r"[^A-Za-z0-9_-]+")
_KALDI_SILENCE = "<eps>"
_NO_WORD = "@"  # as an alternative


def write_ctm(result: Result) -> dict[str, str]:
    """A file for each tier, without silences."""
    name, files = nist_name(result.key), {}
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


def nist_name(key: str) -> str:
    """Spell a recording's name in the letters, digits, `-` and `_` that NIST's tools accept.

    A slash becomes a hyphen, and any other character its bytes in UTF-8: `a/b c` is `a-b_20c`.
    """

    def spelt(found: re.Match[str]) -> str:
        return "".join(f"_{byte:02X}" for byte in found[0].encode("utf-8", "surrogateescape"))

    return _NOT_IN_NIST_NAMES.sub(spelt, unicodedata.normalize("NFC", key).replace("/", "-"))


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
    for number, line in _first_alternatives(lines):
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


def _first_alternatives(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Of the readings between `<ALT_BEGIN>`, `<ALT>` and `<ALT_END>`, keep the first."""
    in_later: list[bool] = []  # for each open group, whether its first reading is over
    for number, line in lines:
        label = "".join(line.split()[4:5]).upper()
        if label == "<ALT_BEGIN>":
            in_later.append(False)
        elif in_later and label == "<ALT>":
            in_later[-1] = True
        elif in_later and label == "<ALT_END>":
            in_later.pop()
        elif not (True in in_later or (in_later and label == _NO_WORD)):
            yield number, line
