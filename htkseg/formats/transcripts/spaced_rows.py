"""Utterances with spaces between their times and their text: CallHome, Fisher and Switchboard."""

import re
from collections.abc import Sequence
from itertools import pairwise

from htkseg.formats.transcripts.cues import Cue, tidy

_TIMES = r"(?P<start>\d{1,6}\.\d{1,9}) +(?P<end>\d{1,6}\.\d{1,9})"
_TIMES_FIRST = re.compile(rf"{_TIMES} +(?P<key>[^\W\d_]\w{{0,19}}):(?P<text>\s.*|)")
_KEY_FIRST = re.compile(rf"(?P<key>\S{{1,100}}) +{_TIMES}(?P<text>\s.*|)")
_IDENTIFIER = re.compile(r".*[^\W\d].*[-_]\w*\d|[^\W\d]+\d{3,}")  # sw2001A-0001 or utt001
_COMMENT = ("#", ";;")


def parse_spaced_rows(text: str) -> list[Cue] | None:
    """Return None unless the lines are `1.2 3.4 A: words`, or `KEY 1.2 3.4 words`.

    A key is an utterance's identifier or a speaker. Only the first kind may run over lines.
    """
    lines = [line for line in map(str.strip, text.split("\n")) if line]
    lines = [line for line in lines if not line.startswith(_COMMENT)]
    if lines and _TIMES_FIRST.fullmatch(lines[0]):
        return _with_times_first(lines)
    if len(lines) < 2 or not all(map(_KEY_FIRST.fullmatch, lines)):
        return None
    cues = [_cue(row) for row in map(_KEY_FIRST.fullmatch, lines) if row]
    keys = {cue.speaker or "" for cue in cues}
    if any(cue.end < cue.start for cue in cues):
        return None
    if all(map(_IDENTIFIER.fullmatch, keys)) and _never_come_back(cues):
        return [cue._replace(speaker=None) for cue in cues]
    are_names = len(keys) < len(cues) and all(key[0].isalpha() for key in keys)
    return cues if are_names else None


def _with_times_first(lines: Sequence[str]) -> list[Cue] | None:
    rows: list[tuple[Cue, list[str]]] = []
    for line in lines:
        if row := _TIMES_FIRST.fullmatch(line):
            rows.append((_cue(row), [row["text"]]))
        elif re.match(r"[\d.]+\s+[\d.]+\s", line):  # labels, of which only some have a colon
            return None
        else:
            rows[-1][1].append(line)
    cues = [cue._replace(text=tidy(" ".join(texts))) for cue, texts in rows]
    # Alone on its line, `a:` is a long vowel.
    is_dialogue = 2 * sum(bool(cue.text) for cue in cues) > len(cues)
    return cues if is_dialogue and all(cue.start <= cue.end for cue in cues) else None


def _never_come_back(cues: Sequence[Cue]) -> bool:
    """Speakers do. An identifier is only repeated for each word of its utterance."""
    changes = sum(a.speaker != b.speaker for a, b in pairwise(cues))
    return changes < len({cue.speaker for cue in cues})


def _cue(row: re.Match[str]) -> Cue:
    return Cue(float(row["start"]), float(row["end"]), tidy(row["text"]), row["key"])
