"""What transcription services and editors add to a transcript, besides names and stamps."""

import re
from collections.abc import Collection, Sequence
from itertools import pairwise

from htkseg.formats.transcripts.cues import CLOCK

_NOTICE = re.compile(
    r"\(?Transcribed by [^\s.]+\.\S++(?: Go Unlimited .*)?"
    r"|\W?END OF (?:THE )?(?:TRANSCRIPT|INTERVIEW|RECORDING|AUDIO)\W?"
    r"|(?i:[\[(]end of (?:transcript|interview|recording|audio)[\])])"
    r"|This (?:editable )?transcript was (?:computer generated|exported on) .*"
    rf"|(?:Meeting|Transcription) ended after {CLOCK}\W*|AI-generated content may be incorrect"
)
_DURATION = re.compile(r"Duration: \d+ minutes")
_EVENT = re.compile(r"([^:]{1,70}) (?:(?:started|stopped) transcription|(joined|left) the meeting)")
_FULL_NAME = re.compile(r"[A-Z]\S*(?: [A-Z(]\S*){1,4}")
# Text that is copied from the page of Teams or YouTube has each time in words too.
_IN_WORDS = r"(?:\d+ hours?,? )?(?:\d+ minutes?(?:,? \d+ seconds?)?|\d+ seconds?)"
_TEAMS_CLOCK = re.compile(rf"{_IN_WORDS}{CLOCK}")
_TEAMS_TURN = re.compile(rf"(.{{1,70}}?) {_IN_WORDS}")
_YOUTUBE_CLOCK = re.compile(rf"^(\d+(?::\d\d)+)\n?{_IN_WORDS}\n?", re.MULTILINE)
_RESPELT = (
    (rf"\(\[({CLOCK})\]\(https?://[^\s()]*\)\)", r"(\1)"),  # Rev links each stamp to its editor
    (rf"(\[{CLOCK}\])\[\d+\.\d\]", r"\1"),  # Trint adds the turn's length
    (r"^\[(\d\d?:\d\d(?::\d\d)?) [AP]M\]", r"[\1]"),  # the time of day
    (r"\[(\d\d)\.([0-5]\d)\.([0-5]\d)\]", r"[\1:\2:\3]"),
    (r"^Ses\d\d[FM]_\w+_([FM])X*\d+ (\[[\d.-]+\]):", r"\2 \1:"),  # IEMOCAP's id has the speaker
    (r"¤<\d+>", " "),  # Transana's stamp
    (rf"^@(?={CLOCK} - )", ""),  # Fathom
    (rf"^TC[ \t]+{CLOCK} - {CLOCK} *$", ""),  # ELAN's traditional transcript
    (rf"^\d+ *\n(?={CLOCK} ?--> ?{CLOCK})", ""),  # the number of a subtitle
    (r"(?<=[.?!]) +(?=(?:Speaker |SPEAKER_)\d+: )", "\n"),  # turns that run on in one line
)
_MOSTLY = 0.8
_LINE_NUMBER = re.compile(r"(\d{1,5})[.)]?(?:\s+|$)")


def is_notice(line: str, speakers: Collection[str]) -> bool:
    """Whether the line is one like `Transcribed by https://otter.ai`.

    One like `Ann Lee left the meeting` could be said, and counts only among `speakers`.
    """
    if _NOTICE.fullmatch(line) or (speakers and _DURATION.fullmatch(line)):
        return True
    if not speakers or not (event := _EVENT.fullmatch(line)):
        return False
    who, is_coming_or_going = event.groups()
    return bool(_FULL_NAME.fullmatch(who)) or (
        not is_coming_or_going and (who in speakers or " " not in who or who.istitle())
    )


def in_usual_form(text: str) -> str:
    """Respell a service's own marks as ordinary names and stamps, or take them out."""
    for pattern, replacement in _RESPELT:
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    lines = text.split("\n")
    if any(_TEAMS_CLOCK.fullmatch(line.strip()) for line in lines):
        return "\n".join(_from_teams([line.strip() for line in lines if line.strip()]))
    in_words = len(_YOUTUBE_CLOCK.findall(text))
    stamps = sum(re.match(CLOCK, line) is not None for line in lines)
    return _YOUTUBE_CLOCK.sub(r"[\1]\n", text) if in_words > max(1, _MOSTLY * stamps) else text


def without_line_numbers(lines: Sequence[str]) -> list[str] | None:
    """Return None unless nearly all lines begin with numbers that count up."""
    found = [_LINE_NUMBER.match(line) for line in lines]
    steps = sum(int(b[1]) == int(a[1]) + 1 for a, b in pairwise(filter(None, found)))
    if steps < 2 or steps + 1 < _MOSTLY * len(lines):
        return None
    return [line[each.end() :] if each else line for line, each in zip(lines, found, strict=True)]


def _from_teams(lines: Sequence[str]) -> list[str]:
    """A new speaker has their initials, their name, the time, and then the name and time again."""
    names = {lines[i - 1] for i, line in enumerate(lines) if i and _TEAMS_CLOCK.fullmatch(line)}
    kept: list[str] = []
    for line in lines:
        if _TEAMS_CLOCK.fullmatch(line):
            del kept[-1:]
            if kept and re.fullmatch(r"\w\w?", kept[-1]) and kept[-1].isupper():
                kept.pop()
        elif (turn := _TEAMS_TURN.fullmatch(line)) and turn[1] in names:
            kept.append(f"{turn[1]}: [0:00]")
        else:
            kept.append(line)
    return kept
