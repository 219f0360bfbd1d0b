"""CHAT, the format of CLAN, CHILDES and TalkBank."""

import re
from collections.abc import Iterator
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.utterance import Turn
from htkseg.formats.transcripts.cues import Cue, Passages

_HEADER = re.compile(r"\s*@(UTF8|Begin|Font|PID|Window)\b")
_MAIN_LINE = re.compile(r"\*([^\s:]+) ?:(.*)", re.DOTALL)
# CLAN shows the control character as a bullet, and that is what gets copied out of it.
_BULLET = re.compile(r'[\x15•·](?:%\w+:"[^"]*"_)?(\d{1,10})_(\d{1,10})-?[\x15•·]|\x15[^\x15]*\x15')
_TOKEN = re.compile(r"\[[^\[\]]*\]|[<>]|\+[^\s\[]+|[^\s<>\[\]]+")
_REPEATS = re.compile(r"\[x ?(\d\d?)\]")
_PAUSE = re.compile(r"\([\d:.]+\)|#.*")
_NOT_TRANSCRIBED = frozenset({"xxx", "yyy", "www", "xx", "yy"})
# Sounds that were left out, the kind of word, and the marks of prosody and overlap.
_NOT_SOUNDS = re.compile(
    r"\([^()]*\)|[@$].*|[⌈⌉⌊⌋]\d?|:+(?=\^|[^\W\d])"
    r"|[ˈ^ˌ↑↓→↗↘⇗⇘∆∇°▔▁☺♋⁇∬Ϋ∮§∾∙≈≋≡≠⁎◉‡„⁑↻∞⤆⤇]"
)
_GROUPING = re.compile("[“”‹›〔〕]")  # quotations, and the groups of %pho and %sin


def is_chat(text: str) -> bool:
    """Whether the text begins with the headers of a CHAT file."""
    return _HEADER.match(text) is not None


def parse_chat(text: str, path: Path) -> Passages:
    """Return what each main line says, with the participant's code as its speaker.

    A line with a time bullet is a cue. Headers and dependent tiers such as `%mor` are left out.
    """
    passages: Passages = []
    for number, line in _logical_lines(text):
        if line.startswith(("@", "%")):
            continue
        if not (main := _MAIN_LINE.fullmatch(line)):
            cause = f"has {line[:40]!r} where a line should begin with *NAME:, % or @, or a tab"
            raise InputError(path, cause, number)
        times = [int(time) / 1000 for pair in _BULLET.findall(main[2]) for time in pair if time]
        if said := _spoken(_BULLET.sub(" ", main[2])):
            is_timed = times and times[-1] > times[0]
            passages.append(
                Cue(times[0], times[-1], said, main[1]) if is_timed else Turn(said, main[1])
            )
    return passages


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """A line that begins with white space continues the one before."""
    first, pieces = 0, list[str]()
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        if pieces and (not line[0].isspace() or _MAIN_LINE.match(line.lstrip())):
            yield first, " ".join(pieces)
            pieces = []
        first = first if pieces else number
        pieces.append(line.strip())
    if pieces:
        yield first, " ".join(pieces)


def _spoken(line: str) -> str:
    """Retraced words stay, since they were said. Corrections and comments go."""
    words: list[str] = []
    opened: list[int] = []
    scope = 0  # where the word or the <group> begins that a code in square brackets refers to
    for token in _TOKEN.findall(_GROUPING.sub(" ", line)):
        if token == "<":
            opened.append(len(words))
        elif token == ">":
            scope = opened.pop() if opened else scope
        elif repeats := _REPEATS.fullmatch(token):
            words += words[scope : scope + 20] * (int(repeats[1]) - 1)
            scope = len(words)
        elif token[0] in "+.?!,;" and not any(map(str.isalpha, token)):
            if words and token[-1] in ".?!,;":
                words[-1] += token[-1]
        elif token[0] != "[" and (word := _word(token)):
            scope = len(words)
            words.append(word)
    return " ".join(words)


def _word(token: str) -> str:
    if token.startswith(("0", "&*", "&{", "&}")) or _PAUSE.fullmatch(token):
        return ""  # a word that was not said, another speaker's, or the edge of a long event
    if token.startswith("&="):
        return f"<{token[2:]}>"
    word = _NOT_SOUNDS.sub("", re.sub("^&[-+~]?", "", token))
    word = word.replace("↫", "-").replace("+", "-").strip("-")
    if word in _NOT_TRANSCRIBED:
        return f"<{word}>"
    if not any(map(str.isalnum, word)):
        return ""
    return f"{word}-" if token.startswith("&+") else word
