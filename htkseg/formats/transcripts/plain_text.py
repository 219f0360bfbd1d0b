"""Running text, with the names and time stamps that typists and transcription services add."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from htkseg.core.utterance import Turn
from htkseg.fileio.typography import ODD_SPACES, lines_of
from htkseg.formats.transcripts.cues import Cue, Passages, tidy
from htkseg.formats.transcripts.services import in_usual_form, is_notice, without_line_numbers
from htkseg.formats.transcripts.speaker_names import Line, introduces, is_field, split_names
from htkseg.formats.transcripts.time_stamps import StampedLine, split_stamps

_ODD_SPACE = re.compile(f"[{ODD_SPACES}]")
_SENTENCE = re.compile(r"(?:\S+ ){3}.*[.?!。？！][\"”’']?")
_SHORT_SENTENCE = re.compile(r"(?:.*[?!。？！؟।]|\D*[^\W\dA-Z]{2}\.)[\"”’'」]?")
_LONGEST_TITLE = 15  # words
_SECONDS_A_WORD = 0.2  # of fast speech
_LONGEST_HEADING = 15  # lines


class PlainText(NamedTuple):
    """`left_out` are the lines of a heading or a footer, which nobody says."""

    passages: Passages
    has_stamps: bool = False
    left_out: tuple[str, ...] = ()


def parse_plain_text(text: str) -> PlainText:
    """Split text into turns at speakers' names, and take out its time stamps.

    Stamps with a start and an end give cues. One that only gives a start is dropped, since it
    is rounded to a second or more. Ordinary prose comes back whole, as one turn.
    """
    lines, starts = _filled_lines(text)
    if bare := without_line_numbers(lines):
        dialogue = _parse(*_filled_lines("\n".join(bare)))
        if any(passage.speaker for passage in dialogue.passages):  # or else they may be read aloud
            return dialogue
    return _parse(lines, starts)


def _parse(lines: Sequence[str], starts: set[int]) -> PlainText:
    stamped = split_stamps(lines)
    has_stamps = any(line.start is not None for line in stamped)
    named = _with_names(stamped, starts)
    marked = [i for i, line in enumerate(named) if line.speaker or stamped[i].start is not None]
    speakers = {line.speaker for line in named if line.speaker}
    unspoken = {i for i, line in enumerate(lines) if is_notice(line, speakers)}
    if not marked:
        unspoken &= {0, len(lines) - 1} if lines[1:] else set()
        spoken = [i for i in range(len(lines)) if i not in unspoken]
        whole = tidy("\n".join(stamped[i].text for i in spoken))
        has_stamps = whole != tidy("\n".join(lines[i] for i in spoken))
        return PlainText([Turn(whole)], has_stamps, tuple(lines[i] for i in sorted(unspoken)))
    cast = list(takewhile(lambda i: introduces(named[i]), marked[:-1]))
    fields = [i for i, line in enumerate(lines[:_LONGEST_HEADING]) if is_field(line)]
    fields = sorted({i for i in fields if not named[i].speaker}.union(cast))
    first_turn = marked[len(cast)]
    # Without names, the stamps may come at intervals, and speech begins before the first.
    time_before = 0.0 if speakers else stamped[first_turn].start or 0.0
    unspoken.update(cast, _heading(lines, starts, fields, first_turn, time_before))
    kept = [(stamped[i], named[i]) for i in range(len(lines)) if i not in unspoken]
    return PlainText(_passages(kept), has_stamps, tuple(lines[i] for i in sorted(unspoken)))


def _filled_lines(text: str) -> tuple[list[str], set[int]]:
    """The lines that are not blank, and the indices of those that begin a paragraph."""
    lines: list[str] = []
    starts = {0}
    for line in in_usual_form("\n".join(lines_of(_ODD_SPACE.sub(" ", text)))).split("\n"):
        if line.strip():
            lines.append(line.strip())
        else:
            starts.add(len(lines))
    return lines, starts - {len(lines)}


def _with_names(stamped: Sequence[StampedLine], paragraphs: set[int]) -> list[Line]:
    named = [Line(line.speaker, line.text) for line in stamped]
    if any(line.speaker for line in stamped):
        return named
    places = [index for index, line in enumerate(stamped) if line.text]
    after_stamp = {
        n
        for n, index in enumerate(places)
        if stamped[index].start is not None or (index and not stamped[index - 1].text)
    }
    starts = {n for n, index in enumerate(places) if index in paragraphs}
    if len(starts) < 3:  # a heading may be set off where the turns are not
        starts = after_stamp or set(range(len(places)))
    lines = split_names([stamped[index].text for index in places], starts)
    for index, line in zip(places, lines, strict=True):
        named[index] = line
    return named


def _heading(
    lines: Sequence[str],
    starts: set[int],
    fields: Sequence[int],
    first_turn: int,
    time_before: float,
) -> Sequence[int]:
    """The lines above the first turn, but for prose, which may well be spoken."""
    if fields and fields[0] <= first_turn + 1:
        # `Interviewer: Jane Doe` among such fields is no turn. They end with their paragraph.
        paragraph_end = min((start for start in starts if start > fields[-1]), default=len(lines))
        ends = [end for end in (paragraph_end, fields[-1] + 1) if first_turn < end < len(lines)]
        for end in ends if first_turn < fields[-1] or paragraph_end - fields[-1] <= 3 else ():
            if not any(map(_SENTENCE.fullmatch, lines[first_turn:end])):
                return range(end)
    if first_turn > _LONGEST_HEADING:
        return ()
    prose: set[int] = set()
    for index in reversed(range(first_turn)):
        line, following = lines[index], index + 1
        runs_on = following in prose and following not in starts and lines[following][0].islower()
        if index not in fields and (runs_on or _is_prose(line, time_before)):
            prose.add(index)
    return [index for index in range(first_turn) if index not in prose]


def _is_prose(line: str, time_before: float) -> bool:
    """Whether it is a sentence, is too long for a title, or could be said in the time."""
    if _SENTENCE.fullmatch(line) or _SHORT_SENTENCE.fullmatch(line):
        return True
    words = line.split()
    if 3 * line.count(",") > len(words) > 1:  # a service's keywords
        return False
    if len(words) > _LONGEST_TITLE:
        return True
    is_running = len(words) > 2 and words[-1].islower() and not any(map(str.isdigit, line))
    return is_running and _SECONDS_A_WORD * len(words) <= time_before


def _passages(lines: Sequence[tuple[StampedLine, Line]]) -> Passages:
    groups: list[tuple[StampedLine | None, str | None, list[str]]] = []
    times, speaker = None, None
    for stamp, line in lines:
        if stamp.start is not None:
            times = stamp if stamp.end is not None else None
        speaker = line.speaker or speaker
        if not groups or groups[-1][0] is not times or groups[-1][1] != speaker:
            groups.append((times, speaker, []))
        groups[-1][2].append(line.text)
    return [
        Cue(times.start or 0.0, times.end or 0.0, text, speaker) if times else Turn(text, speaker)
        for times, speaker, texts in groups
        if (text := tidy("\n".join(texts)))
    ]
