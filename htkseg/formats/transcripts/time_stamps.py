"""Telling the time stamps of a typed transcript from clock times that are spoken."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from htkseg.formats.transcripts.cues import CLOCK, seconds_of
from htkseg.formats.transcripts.speaker_names import as_name, is_role

_DECIMAL = r"\d{1,6}\.\d{1,9}"
# Plain seconds count only with their unit, beside an arrow, or as a range in square brackets.
_TIME = (
    rf"(?:{CLOCK}|{_DECIMAL}s|{_DECIMAL}(?= ?-+>)|(?<=> ){_DECIMAL}"
    rf"|(?<=\[){_DECIMAL}(?= ?[-–] ?{_DECIMAL}\])|(?<=[-– ]){_DECIMAL}(?=\]))"
)
_NAME_FIRST = re.compile(r"[^\W\d][^:]{0,40}:\s")
_NAME_AND_STAMP = (
    re.compile(rf"\[(?P<name>[^\W\d][^\[\]:]{{0,59}}?)[,:]? (?:[-–|@] )?(?P<start>{CLOCK})\]:?"),
    re.compile(rf"\[(?P<start>{CLOCK}),? (?:[-–|] )?(?P<name>[^\W\d][^\[\]:]{{0,59}})\]:?"),
)
_SCORE_OR_VERSE = re.compile(r"\d+:\d")  # a clock has two digits there
_STAMP = re.compile(
    rf"(?<![\w:.])(?P<open>[\[(<{{#] ?)?(?P<early>(?=00?:))?(?P<start>{_TIME})"
    rf"(?:(?P<to> {{0,2}}(?:[-–—]{{1,2}}>|→|[-–—]) {{0,2}}|,(?=\d+:\d+:))(?P<end>{_TIME}))?"
    r"(?(open) ?[\])>}#]|(?![\w.,]|:\d)(?(early)|(?! ?(?:[ap]\.?m|[AP]\.?M)\b)))"
)
_LONGEST_NAME = 70  # characters before a stamp
_FIRST_MINUTE = 60
_MOSTLY = 0.8
_TURN_MARK = "[SPEAKER_TURN]"  # whisper.cpp's, which does not say who speaks next


class StampedLine(NamedTuple):
    """A line without its stamps. `speaker` is a name that stood before the stamp."""

    text: str
    start: float | None = None
    end: float | None = None
    speaker: str | None = None


class _Candidate(NamedTuple):
    line: StampedLine
    is_sure: bool
    has_hours: bool


def split_stamps(lines: Sequence[str]) -> list[StampedLine]:
    """Take the time stamps off the lines.

    `[01:30]` is always a stamp. A bare `01:30` is one only at the head of a line, and only if
    it is one of a series that runs like the clock of a recording.
    """
    lines = _with_names_outside_brackets(lines)
    split = [StampedLine(line) for line in lines]
    shapes: dict[tuple[bool, bool, bool], dict[int, _Candidate]] = defaultdict(dict)
    for index, line in enumerate(lines):
        if found := _candidate(line):
            shape = found.is_sure, bool(found.line.speaker), bool(found.line.text)
            shapes[shape][index] = found
    has_text = len(lines) > len(shapes.get((False, False, False), ()))
    series = {s for s, own in shapes.items() if s[0] or (has_text and _is_series([*own.values()]))}
    for shape, own in shapes.items():
        _, named, with_text = shape
        # Services leave the name out where the speaker stays the same.
        if shape in series or (series and not named and not with_text):
            for index, found in own.items():
                split[index] = found.line
    if split == [StampedLine(line) for line in lines] and _has_only_a_duration(lines):
        return split
    running = _running_stamps([line.text for line in split])
    return [line._replace(text=_without_inner_stamps(line.text, running)) for line in split]


def _with_names_outside_brackets(lines: Sequence[str]) -> Sequence[str]:
    """Respell `[Ann 00:10]`, which is neither `[inaudible 00:10]` nor `[John 3:16]`."""
    heads = {
        index: found
        for index, line in enumerate(lines)
        for found in (pattern.match(line) for pattern in _NAME_AND_STAMP)
        if found and as_name(found["name"])
        if not found["name"].islower() or is_role(found["name"])
    }
    clocks = [found["start"] for found in heads.values()]
    if len(clocks) < 2 or not (clocks[0].startswith("0") or clocks[0].count(":") > 1):
        return lines
    return [
        f"{found['name']}: [{found['start']}]{line[found.end() :]}"
        if (found := heads.get(index))
        else line
        for index, line in enumerate(lines)
    ]


def _candidate(line: str) -> _Candidate | None:
    found = _STAMP.search(line, 0, 2 * _LONGEST_NAME)
    if found is None or found.start() > _LONGEST_NAME or _is_score_or_verse(found):
        return None
    before, after = line[: found.start()], line[found.end() :]
    text = after.lstrip("*_").lstrip(" \t:|–—").removeprefix("- ").strip()
    speaker, has_hours = None, found["start"].count(":") > 1
    if before.strip(" *_"):
        # Teams and Otter put several spaces after whatever a speaker calls themselves.
        is_header = before.endswith("  ") and not text and not found["open"] and ":" not in before
        if (speaker := as_name(before) or (before.strip() if is_header else None)) is None:
            return None
        set_off = before.rstrip(" *").endswith((":", "\t")) or after.startswith((":", "\t", "  "))
        if not set_off:
            # A stamp inside a sentence may follow a few words, which are then no name.
            is_name = speaker.istitle() or speaker.isupper() or is_role(speaker)
            if not is_name and (found["open"] or text or not before.endswith("  ")):
                return None
            if text and not has_hours and not _is_marked(found):
                return None
            if text and not is_role(speaker):
                return _Candidate(_stamped(found, text, speaker), False, has_hours)
    is_sure = (
        _is_marked(found)
        or ">" in (found["to"] or "")
        or bool(speaker and is_role(speaker) and not text)
        or bool(speaker and found["open"] and after.startswith(":"))
    )
    return _Candidate(_stamped(found, text, speaker), is_sure, has_hours)


def _stamped(found: re.Match[str], text: str, speaker: str | None) -> StampedLine:
    start, end = (
        seconds_of(time.removesuffix("s")) if time else None for time in found.group("start", "end")
    )
    return StampedLine(text, start, end, speaker)


def _is_score_or_verse(found: re.Match[str]) -> bool:
    is_stamp = (found["open"] or "").startswith("[") or ">" in (found["to"] or "")
    return not is_stamp and _SCORE_OR_VERSE.fullmatch(found["start"]) is not None


def _has_only_a_duration(lines: Sequence[str]) -> bool:
    """Whether the only time is one like (2:03:59), which is too late for a first stamp."""
    found = [each for line in lines if ":" in line for each in _STAMP.finditer(line)]
    return len(found) == 1 and found[0]["open"] == "(" and found[0]["early"] is None


def _is_marked(found: re.Match[str]) -> bool:
    """Prose has times in round brackets too, but seldom to the second."""
    mark = (found["open"] or "").strip()
    is_exact = mark != "(" or found["start"].count(":") > 1
    return bool(mark) and is_exact and not _is_score_or_verse(found)


def _is_series(candidates: Sequence[_Candidate]) -> bool:
    first = candidates[0]
    times = [each.line.start or 0.0 for each in candidates]
    if len(times) == 1:
        if first.line.speaker and first.line.text:
            return False
        return times[0] < _FIRST_MINUTE and (first.has_hours or not first.line.text)
    if sum(a <= b for a, b in pairwise(times)) < _MOSTLY * (len(times) - 1):
        return False
    names = Counter(each.line.speaker for each in candidates if each.line.speaker)
    if names and first.line.text and 2 * len(names) > len(candidates):
        return False
    take_turns = len(names) > 1 and max(names.values()) > 1 and not first.line.text
    leads = [_NAME_FIRST.match(each.line.text) for each in candidates]
    lead_names = len(times) > 2 and all(leads) and len({e[0] for e in leads if e}) < len(leads)
    return times[0] < _FIRST_MINUTE or first.has_hours or take_turns or lead_names


def _running_stamps(texts: Sequence[str]) -> set[str]:
    """Times in round brackets or after a sentence, if they run like the clock of a recording."""
    found = [
        each
        for text in texts
        for each in (_STAMP.finditer(text) if ":" in text else ())
        if each["open"] == "(" or (each["start"].count(":") > 1 and each.end() == len(text))
        if not _is_score_or_verse(each)
    ]
    times = [seconds_of(each["start"].removesuffix("s")) for each in found]
    is_series = len(times) > 2 and times[0] < _FIRST_MINUTE and times == sorted(times)
    return {each[0] for each in found} if is_series else set()


def _without_inner_stamps(text: str, running: set[str]) -> str:
    if ":" in text:
        text = _STAMP.sub(lambda s: " " if _is_marked(s) or s[0] in running else s[0], text)
    return text.replace(_TURN_MARK, " ").strip()
