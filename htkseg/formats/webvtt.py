"""WebVTT subtitles, whose voices are speakers."""

import re
from itertools import groupby
from pathlib import Path

from htkseg.formats.srt import Cue, plain_text, timed_blocks, unescaped

WEBVTT_SUFFIX = ".vtt"

_VOICE = re.compile(r"<v(?:\.[^\s<>]*)?\s++([^<>]*)>|</v>")
_NOT_A_CUE = re.compile(r"(WEBVTT|NOTE|STYLE|REGION)(\s|$)")


def parse_webvtt(text: str, path: Path) -> list[Cue]:
    """A cue for each voice of each subtitle, in the order of the file, without markup."""
    cues = []
    for cue in timed_blocks(_cue_lines(text), path):
        pieces = _VOICE.split(cue.text)
        said: dict[str | None, list[str]] = {}
        for name, words in zip([None, *pieces[1::2]], pieces[::2], strict=True):
            voice = " ".join(unescaped(name or "").split()) or None
            if words := plain_text(words):
                said.setdefault(voice, []).append(words)
        cues += [cue._replace(text=" ".join(own), voice=voice) for voice, own in said.items()]
    return cues


def _cue_lines(text: str) -> list[str]:
    """Headers, comments and the names of cues are blanked, so that lines keep their numbers."""
    lines: list[str] = []
    for _, group in groupby(text.split("\n"), key=lambda line: bool(line.strip())):
        block = list(group)
        skip = next((i for i, line in enumerate(block) if "-->" in line), 0)
        if not skip and _NOT_A_CUE.match(block[0]):
            skip = len(block)
        lines += [""] * skip + block[skip:]
    return lines
