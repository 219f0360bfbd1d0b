"""WebVTT subtitles, whose voices are speakers."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from htkseg.formats.transcripts.cues import Cue
from htkseg.formats.transcripts.srt import timed_blocks, unescaped, without_markup

_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s++([^<>]*)>|</v>")
_WEBEX_NAME = re.compile(r'\d+ "([^"<>]+)" \(\d+\)\s*')  # as the identifier of a cue
_WORD_TIME = re.compile(r"<\d\d:[\d:.]+><c[.>]")
_ABOVE_A_BLANK = re.compile(r"(?!.*<\d)\S.*\n (?:</c>)?\n*")
_NOT_A_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")
_BROKEN_TIMES = re.compile(r"\s*\d+:\d[\d:.,]*\s*(?:[-\u2013\u2014]*>|\u2192|\s\d+:\d)")


def is_webvtt(text: str) -> bool:
    """Whether the text begins with WebVTT's signature, and is more than a sentence about it."""
    text = text.strip()
    return text.startswith("WEBVTT") and ("\n" in text or "\r" in text or " " not in text)


def parse_webvtt(text: str, path: Path) -> list[Cue]:
    """Return a cue for each voice of each subtitle, in the order of the file, without markup."""
    cues = list(timed_blocks(_cue_lines(text), path))
    if _WORD_TIME.search(text):
        cues = list(map(_brief_if_scrolling, cues))
    return without_markup([own for cue in cues for own in _voices(cue)])


def _brief_if_scrolling(cue: Cue) -> Cue:
    """YouTube moves a finished line up above a blank one. Its older files take their time."""
    return cue._replace(end=cue.start + 0.01) if _ABOVE_A_BLANK.fullmatch(cue.text) else cue


def _voices(cue: Cue) -> Iterator[Cue]:
    """Voices nest, so the end of one gives the word back to the one around it."""
    first, *pieces = _VOICE.split(cue.text)
    said: dict[str | None, list[str]] = {None: [first]} if first.strip() or not pieces else {}
    open_voices: list[str | None] = [None]
    for name, words in zip(pieces[::2], pieces[1::2], strict=True):
        if name is not None:
            open_voices.append(" ".join(unescaped(name).split()) or None)
        elif open_voices[1:]:
            open_voices.pop()
        if words.strip():
            said.setdefault(open_voices[-1], []).append(words)
    return (cue._replace(text=" ".join(own), speaker=voice) for voice, own in said.items())


def _cue_lines(text: str) -> list[str]:
    """Blank all but the cues' times and text, so that lines keep their numbers.

    Only an empty line ends a cue: YouTube begins some with a line of one space.
    """
    lines: list[str] = []
    awaits_text = False
    for is_filled, group in groupby(text.split("\n"), key=bool):
        block = list(group)
        if is_filled:
            timings = [
                i for i, line in enumerate(block) if "-->" in line or _BROKEN_TIMES.match(line)
            ]
            if timings:
                kept = block[timings[0] :]
                _blank_names(kept)
                if kept[1:] and (name := _WEBEX_NAME.fullmatch(block[0])):
                    kept[1] = f"<v {name[1]}>{kept[1]}"
            else:  # an editor may have trimmed YouTube's space
                kept = block if awaits_text and not _NOT_A_CUE.match(block[0]) else []
            awaits_text = bool(timings) and timings[-1] == len(block) - 1
            block = [""] * (len(block) - len(kept)) + kept
        lines += block
    return lines


def _blank_names(lines: list[str]) -> None:
    """Where lines of spaces part the cues, a cue's name follows one and precedes its times."""
    for i in range(2, len(lines) - 1):
        if (
            "-->" in lines[i + 1]
            and lines[i - 1].isspace()
            and "-->" not in lines[i - 2] + lines[i]
        ):
            lines[i] = ""
