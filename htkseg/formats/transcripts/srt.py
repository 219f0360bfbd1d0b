"""SubRip subtitles, and the timed blocks that WebVTT shares with them."""

import html
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.formats.transcripts.captions import without_highlighting
from htkseg.formats.transcripts.cues import Cue, tidy

_TIME = r"(?:(\d{1,4}):)?(\d{1,2}):(\d{1,2})(?:[.,](\d+))?"
_ARROW = "(?:[-\u2013\u2014]+>|\u2192)"  # word processors replace the one that was typed
_TIMING = re.compile(rf"\s*{_TIME}\s*{_ARROW}\s*{_TIME}(\s.*)?")
_LIKE_TIMING = re.compile(r"\s*-?\d+:\d.*->|.*-->\s*-?\d+:\d|\s*\d+:\d+:\d+[.,]\d+\s")
_LINE_BREAK = re.compile(r"<br\s*/?>|\\[Nn]")
_READING = re.compile(r"<rt\b[^<>]*>(?:[^<]|<(?!/?rt\b|/ruby>))*+(</rt>|(?=</ruby>|<rt\b))")
# Only known tags, since `<unk>` and `{LG}` are noises.
_MARKUP = re.compile(
    r"</?(?:[bciusv]|em|strong|font|span|lang|ruby)(?:[.\s][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}"
    r"|\{/?[biu]\}|[\u200e\u200f\u202a-\u202e]",
    re.IGNORECASE,
)
_HIGHLIGHT = re.compile(r"<(?:[bu]|font|span)\b", re.IGNORECASE)
# A dash right before a digit is a minus.
_NOT_SPOKEN = re.compile(r"^[^\S\n]*(?:[-\u2013\u2014]++(?!\d)|>>+)|[♪♫]", re.MULTILINE)
_ENDLESS_REFERENCE = re.compile(r"&#[0-9]{10,};?")  # no character, and too long for `int`


def is_srt(text: str) -> bool:
    """Whether the text begins with a cue's number and its times."""
    number, _, rest = text.lstrip()[:200].partition("\n")
    return number.strip().isdecimal() and _TIMING.fullmatch(rest.partition("\n")[0]) is not None


def parse_srt(text: str, path: Path) -> list[Cue]:
    """Return the cues in the order of the file, without their markup."""
    return without_markup(list(timed_blocks(text.split("\n"), path)))


def timed_blocks(lines: Sequence[str], path: Path) -> Iterator[Cue]:
    """Each line of times, with the text up to the next one or its number."""
    timings = []
    for index, line in enumerate(lines):
        if timing := _TIMING.fullmatch(line):
            timings.append((index, timing.groups()))
        elif _LIKE_TIMING.match(line):
            cause = f"has {line.strip()[:60]!r} where times such as 00:00:01,500 --> 00:00:03,000"
            raise InputError(path, f"{cause} should be", index + 1)
    if not timings:
        raise InputError(path, "is empty: it has no subtitles with times")
    stops = [index for index, _ in timings[1:]] + [len(lines)]
    for (index, fields), stop in zip(timings, stops, strict=True):
        body = list(lines[index + 1 : stop])
        if stop < len(lines):
            body = _without_number(body)
        yield Cue(_seconds(*fields[:4]), _seconds(*fields[4:8]), "\n".join(body))


def without_markup(cues: Sequence[Cue]) -> list[Cue]:
    """Drop tags, the readings of ruby, dashes of dialogue and notes of music."""
    plain = [cue._replace(text=_plain_text(cue.text)) for cue in cues]
    highlights = (_HIGHLIGHT.search(cue.text) for cue in cues)
    return without_highlighting(plain, [found and found.start() for found in highlights])


def unescaped(text: str) -> str:
    """With `&amp;` and the like as the characters that they stand for."""
    return html.unescape(_ENDLESS_REFERENCE.sub("", text))


def _plain_text(text: str) -> str:
    text = _MARKUP.sub("", _READING.sub("", _LINE_BREAK.sub("\n", text.replace("\\h", " "))))
    return tidy(_NOT_SPOKEN.sub(" ", unescaped(text)))


def _without_number(body: list[str]) -> list[str]:
    """A cue that is only a number is text, if no blank line parts it from its times."""
    last = max((i for i, line in enumerate(body) if line.strip()), default=0)
    if body and body[last].strip().lstrip("\ufeff").isdecimal():
        follows_blank = last > 0 and not body[last - 1].strip()
        if follows_blank or last == len(body) - 1:
            return body[:last]
    return body


def _seconds(hours: str | None, minutes: str, seconds: str, fraction: str | None) -> float:
    return 3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
