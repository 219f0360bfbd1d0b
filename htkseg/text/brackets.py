"""Text in brackets, which may be words that are spoken or the transcriber's name for a noise."""

import re
from collections.abc import Iterator
from typing import NamedTuple

_BRACKETS = re.compile(
    r"(?<!\w)(\[[^\[\]\n]+\]|<[^<>\n]+>|\{[^{}\n]+\}|\(\([^()\n]+\)\)|\([^()\n]+\))(?!\w)"
)
_EVENT = re.compile(
    r"\b(?:noises?|laugh\w*|chuckl\w+|giggl\w+|cough\w*|sigh(?:s|ing)?|breath\w*|sneez\w+|sniff\w*"
    r"|throat|smacks?|clicks?|music|applause|inaudible|unintelligible|indistinct|unclear|crosstalk"
    r"|overlap\w*|pause|rings|ringing|slams|barks|beeps?|unk|spn|risas?|ruido|rires?|bruit|lacht"
    r"|lachen|unv(?:erständlich)?)\b",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"\d:\d\d\W*$")


class Stretch(NamedTuple):
    """A stretch of a transcript. If it has a `tag`, its words may also be that noise."""

    text: str
    tag: str | None = None


def split_brackets(text: str) -> Iterator[Stretch]:
    """Yield the text in stretches, with the inside of each bracket that may go either way alone.

    What can only be a tag, such as `[noise]` or `<unk>`, stays in the text around it. So do
    round brackets, which prose reads aloud, unless they name an event as `(laughs)` does.
    """
    reached = 0
    for found in _BRACKETS.finditer(text):
        tag = " ".join(found[0].split())
        inside = tag.strip("()") if tag[0] == "(" else tag[1:-1]
        if _may_be_either(tag, inside):
            yield Stretch(text[reached : found.start()])
            yield Stretch(inside, tag)
            reached = found.end()
    yield Stretch(text[reached:])


def _may_be_either(tag: str, inside: str) -> bool:
    words, is_event = inside.split(), _EVENT.search(inside) is not None
    if tag[0] == "(":
        return is_event or tag.startswith("((")
    if is_event and (len(words) == 1 or _CLOCK.search(inside)):  # as in [inaudible 00:01:30]
        return False
    return tag[0] == "[" or len(words) > 1
