"""Writing subtitles as SubRip and WebVTT."""

import html
import re

from htkseg.core.result import Result
from htkseg.formats.escapes import UNDECODED_BYTES, UNWRITABLE
from htkseg.formats.subtitle_cues import Subtitle, subtitles_of

_UNPRINTABLE = re.compile(f"[{UNWRITABLE}{UNDECODED_BYTES}]")


def write_srt(result: Result) -> dict[str, str]:
    """SubRip has neither voices nor escapes, so a speaker's name goes before the text."""
    blocks = []
    for number, subtitle in enumerate(subtitles_of(result), 1):
        text = f"{subtitle.speaker}: {subtitle.text}" if subtitle.speaker else subtitle.text
        text = _UNPRINTABLE.sub(" ", text).replace("-->", "->")
        blocks.append(f"{number}\n{_times(subtitle, ',')}\n{text}\n\n")
    return {".srt": "".join(blocks)}


def write_webvtt(result: Result) -> dict[str, str]:
    blocks = ["WEBVTT\n\n"]
    for subtitle in subtitles_of(result):
        voice = f"<v {_escaped(subtitle.speaker)}>" if subtitle.speaker else ""
        blocks.append(f"{_times(subtitle, '.')}\n{voice}{_escaped(subtitle.text)}\n\n")
    return {".vtt": "".join(blocks)}


def _escaped(text: str) -> str:
    return html.escape(_UNPRINTABLE.sub(" ", text), quote=False)


def _times(subtitle: Subtitle, decimal_mark: str) -> str:
    def stamp(time: float) -> str:
        seconds, milliseconds = divmod(round(time * 1000), 1000)
        clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{clock}{decimal_mark}{milliseconds:03}"

    return f"{stamp(subtitle.start)} --> {stamp(subtitle.end)}"
