"""Cuts a rule file into tokens that know their place."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.fileio.typography import DOUBLE_QUOTES, INVISIBLE, SINGLE_QUOTES, lines_of
from htkseg.refine.rules.syntax import Place

DEFRULE = "#defrule"
LONGEST_TEXT = 200_000

_CURLY = DOUBLE_QUOTES | SINGLE_QUOTES
# A quote that closes stands before a space or a mark, so ‘p’’ is the ejective.
_CURLY_PHONE = "|".join(
    rf"{start}\S{{1,100}}?[{ends}](?![^\s|\]])" for start, ends in _CURLY.items()
)
_TOKEN = re.compile(
    rf"""(?P<space>[\s{INVISIBLE}]+)
    | (?P<directive>\#\w+)
    | (?P<comment>(?:\#|//).*)
    | (?P<number>[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?![\w.]))
    | (?P<word>\w[\w\u0300-\u036f.-]*)
    | (?P<phone>"(?:[^"\n]|"")*"|'[^'\n]*'|{_CURLY_PHONE})
    | (?P<symbol>==|=>|[][<>,&|!():])""",
    re.VERBOSE,
)
_ADVICE = {
    "=": "; write == to search for a value",
    '"': "; the quote is not closed on this line",
    "'": "; the quote is not closed on this line",
    "%": "; write 80% as 0.8",
    **dict.fromkeys("\u201c\u201d\u2018\u2019", "; use straight quotes"),
}


class RuleError(InputError):
    """A mistake at a line and column of a rule file."""

    def __init__(self, path: str, cause: str, place: Place) -> None:
        super().__init__(path, cause, place.line)
        self.args, self.column = (path, cause, place), place.column

    def __str__(self) -> str:
        return f"{self.path}, line {self.line}, column {self.column}: {self.cause}"


class Token(NamedTuple):
    """A word, number or symbol of a rule file, and its place.

    `kind` is number, word, phone, end, DEFRULE or the symbol itself.
    """

    kind: str
    text: str
    place: Place


def tokenize(text: str, path: str) -> list[Token]:
    """Cut the text into tokens. The last is `end`, placed just after the one before it."""
    if len(text) > LONGEST_TEXT:
        raise InputError(path, f"is longer than {LONGEST_TEXT:,} characters")
    tokens, end = [], Place()
    for number, line in enumerate(lines_of(text), 1):
        at = 0
        while at < len(line):
            place, found = Place(number, at + 1), _TOKEN.match(line, at)
            if found is None:
                cause = f"unexpected {line[at]!r}{_ADVICE.get(line[at], '')}"
                raise RuleError(path, cause, place)
            kind, written, at = str(found.lastgroup), found[0], found.end()
            if kind == "directive" and written.lower() == DEFRULE:
                kind = DEFRULE
            elif kind == "directive" and _resembles_defrule(written):
                cause = f"write '{DEFRULE}', not '{written}'; or put a space after a comment's #"
                raise RuleError(path, cause, place)
            if kind in ("directive", "comment"):
                break
            if kind != "space":
                tokens.append(Token(written if kind == "symbol" else kind, written, place))
                end = Place(number, at + 1)
    return [*tokens, Token("end", "", end)]


def _resembles_defrule(word: str) -> bool:
    """Return whether a line seems a misspelt DEFRULE. Taken for a comment, it would drop its rule
    in silence."""
    start = word.lower()[: len(DEFRULE) + 1]
    return SequenceMatcher(None, start, DEFRULE).ratio() >= 0.75
