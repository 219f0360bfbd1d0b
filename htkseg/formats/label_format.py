"""What every format of labels provides, and the little that their readers share."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import InputError
from htkseg.core.result import Result as Result
from htkseg.core.result import key_of as key_of

TierKind = Literal["phones", "words"]

UNNAMED = "unnamed level"  # the tier of a file that does not say whether it holds phones or words

_KIND_IN_NAME = re.compile(r"(?:^|[\W_])(?:(words?|wrd)|phones?|phn)\d*$", re.IGNORECASE)


class Run(NamedTuple):
    """Neighbouring lines of one recording, as one string, which is far smaller than its rows."""

    first_line: int
    text: str


class Entry(NamedTuple):
    """One recording of a file that may hold many. `name` is empty if the file's name is its own."""

    name: str
    read: Callable[[], Annotation]


@dataclass(frozen=True)
class LabelFormat:
    """`read` takes a file's decoded text and its path.

    `write` gives the text for each suffix of `writes` that the result needs. `recognise` tells
    labels from other files of the same suffix, such as transcripts or metadata. One file
    `holds_many` recordings, or `holds_speakers` apart even where they overlap.
    """

    name: str
    reads: tuple[str, ...]
    read: Callable[[str, Path], list[Entry]]
    writes: tuple[str, ...] = ()
    write: Callable[[Result], dict[str, str]] | None = None
    recognise: Callable[[str, Path], bool] | None = None
    holds_many: bool = False
    holds_speakers: bool = False


def kind_in_name(path: Path) -> TierKind | None:
    """What a name such as `words.mlf` or `b.phones.ctm` says that the file holds."""
    found = _KIND_IN_NAME.search(path.stem)
    return None if found is None else "words" if found[1] else "phones"


def annotation_of(tiers: Mapping[str, Sequence[Segment]]) -> Annotation:
    """Each tier is put in order of time, since rows get moved when a file is edited."""
    end = max((segment.end for segments in tiers.values() for segment in segments), default=0.0)
    ordered = (
        IntervalTier(name, tuple(sorted(segments, key=lambda s: (s.start, s.end))))
        for name, segments in tiers.items()
    )
    return Annotation(0.0, end, tuple(ordered))


def annotation_of_speakers(tiers: Mapping[tuple[str, str], Sequence[Segment]]) -> Annotation:
    """Name tiers such as `Anna - words` by speaker and tier, unless there is but one speaker."""
    several = len({speaker for speaker, _ in tiers}) > 1
    return annotation_of(
        {
            f"{speaker or 'unnamed'} - {tier}" if several else tier: segments
            for (speaker, tier), segments in tiers.items()
        }
    )


def refuse(error: InputError) -> NoReturn:
    """Stands in for the reader of one broken entry, so that the others can still be read."""
    raise error


def checked(segment: Segment, path: Path, line: int | None = None) -> Segment:
    """The segment, if its times can be those of a recording."""
    if not 0 <= segment.start <= segment.end < math.inf:
        cause = f"has {segment.label[:40]!r} from {segment.start:g} to {segment.end:g} s"
        raise InputError(path, f"{cause}, which is impossible", line)
    return segment
