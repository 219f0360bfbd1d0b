"""What the readers of transcripts return, and the clock times that several of them read."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from htkseg.core.transcript import Turn

# 1:02, 1:02:03.5 or 1:02:03,500. Video editors count frames after a fourth colon, and f4 writes
# tenths of a second after a hyphen.
CLOCK = r"\d{1,4}:\d{1,2}(?::\d{1,2}(?:[:;]\d{2,3}|-\d(?=#))?)?(?:[.,]\d{1,9})?"
# In a table it may also be a number, which R writes as 1e+05.
TIME_CELL = re.compile(rf"{CLOCK}|\d{{1,10}}(?:[.,]\d{{1,20}})?(?:[eE][-+]?\d\d?)?")

_FRAMES_A_SECOND = 25  # a guess that is at most 0.2 s off for the usual 24 to 30
_SLOWEST_WORD = 60  # seconds, as a median; whole numbers that allow more are milliseconds
_LINE_BREAK = re.compile("[\n\v\f\x85\u2028\u2029]")
_BRACKETED = re.compile(r"\[[^\[\]]*\]|<[^<>]*>|\{[^{}]*\}|\([^()]*\)")


class Cue(NamedTuple):
    """What is said between two times, in seconds, and by which `speaker` if that is known.

    If others speak after that one, at times that are not known, `turns` divide the text.
    """

    start: float
    end: float
    text: str
    speaker: str | None = None
    turns: tuple[Turn, ...] = ()


class TextTier(NamedTuple):
    """A tier that may hold a transcript.

    `participant` is whose it is, `parent` names the tier that it depends on, and `kind` is
    ELAN's linguistic type.
    """

    name: str
    cues: list[Cue]
    participant: str = ""
    parent: str = ""
    kind: str = ""


# A transcript in the order of its file. A `Turn` is a stretch whose times are not given.
Passages = list[Cue | Turn]


def seconds_of(clock: str) -> float:
    """Convert a time that matches `TIME_CELL` to seconds."""
    if ":" not in clock:
        return float(clock.replace(",", "."))
    whole, _, fraction = re.sub("[,-]", ".", clock).partition(".")
    fields = re.split("[:;]", whole)
    last = fields.pop() if len(fields) == 4 else ""
    part = int(last or 0) / (1000 if len(last) == 3 else _FRAMES_A_SECOND)
    *larger, seconds = fields
    minutes = sum(int(field) * 60**power for power, field in enumerate(reversed(larger)))
    return 60 * minutes + float(f"{seconds}.{fraction or 0}") + part


def in_seconds(cues: Sequence[Cue], are_milliseconds: bool = False) -> list[Cue]:
    """Convert times that are known to be milliseconds, or that make no sense as seconds."""
    if cues and not are_milliseconds and all(cue.start % 1 == 0 for cue in cues):
        paces = ((cue.end - cue.start) / max(len(cue.text.split()), 1) for cue in cues)
        are_milliseconds = median(paces) > _SLOWEST_WORD
    unit = 1000 if are_milliseconds else 1
    return [cue._replace(start=cue.start / unit, end=cue.end / unit) for cue in cues]


def tidy(text: str) -> str:
    """Return the lines that are not blank, with single spaces. No bracket spans two of them."""
    unbroken = _BRACKETED.sub(lambda found: " ".join(found[0].split()), text)
    lines = (" ".join(line.split()) for line in _LINE_BREAK.split(unbroken))
    return "\n".join(filter(None, lines))
