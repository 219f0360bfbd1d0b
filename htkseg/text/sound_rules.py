"""The one syntax of letter-to-sound rules and of rewriting rules. See docs/rules.md."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.fileio.typography import DASHES, lines_of, visible

# No symbol holds a space, so these differ from a quoted '#' and '||'.
EDGE, PAUSE = " #", " ||"
MAX_ALTERNATIVES = 16
MAX_CHARACTERS = 1_000_000
MAX_RULES = 5_000
MAX_ITEMS = 16
MAX_MEMBERS = 1_000
MAX_MEMBERS_IN_ALL = 500_000
LONGEST_SYMBOL = 200

_MARKS = {"#": EDGE, "||": PAUSE}
_ARROWS = {"->": False, "→": False, "~>": True}
_PUNCTUATION = {*_ARROWS, "/", "_", "=", "{", "!{", "}"}
_TOKEN = re.compile(
    rf"!?(?:'\S{{1,{LONGEST_SYMBOL}}}?'|‘\S{{1,{LONGEST_SYMBOL}}}?’)(?=[\s}};]|$)"
    r"|;.*|!?\{|\}|->|~>|→|(?:(?!->|~>)[^\s{};→])+"
)
# What Word makes of an arrow, and the longer one that people type to get it.
_OTHER_ARROW = re.compile(rf"(?<=\s)(?:[{DASHES}]>|-->|⟶|\uf0e0)(?!\S)")
_TIGHT_CONTEXT = re.compile(r"[^/']*(?<!_)/.*_")


@dataclass(frozen=True)
class Item:
    """One place in a rule: any of `members`, or if `negated` anything else."""

    members: tuple[str, ...]
    negated: bool = False
    is_set: bool = False

    @cached_property
    def places(self) -> Mapping[str, int]:
        """Where each member stands, whether its accents are composed or not."""
        return {
            spelling: place
            for place, member in reversed(list(enumerate(self.members)))
            for spelling in (member, *(unicodedata.normalize(f, member) for f in ("NFC", "NFD")))
        }

    def accepts(self, symbol: str) -> bool:
        return (symbol in self.places) != self.negated


class Rule(NamedTuple):
    """`source -> target / left _ right`, from this `line` of its file."""

    source: tuple[Item, ...]
    target: tuple[Item, ...]
    left: tuple[Item, ...]
    right: tuple[Item, ...]
    optional: bool
    line: int

    @property
    def symbols(self) -> Iterator[str]:
        for item in (*self.source, *self.target, *self.left, *self.right):
            yield from item.members

    def replace(self, matched: Sequence[str]) -> tuple[str, ...]:
        """Return what `matched`, one symbol for each item of the source, becomes."""
        places = (
            item.places[symbol]
            for item, symbol in zip(self.source, matched, strict=True)
            if item.is_set and not item.negated
        )
        return tuple(item.members[next(places) if item.is_set else 0] for item in self.target)


@dataclass(frozen=True, eq=False)
class RuleSet:
    """Rules in the order in which they apply. `path` names them in messages."""

    rules: tuple[Rule, ...]
    path: str

    @property
    def phones(self) -> set[str]:
        """Every phone that a rule can write."""
        return {phone for rule in self.rules for item in rule.target for phone in item.members}


def parse_rules(text: str, path: str | PathLike[str]) -> RuleSet:
    """Parse rules and sets, one a line. A mistake raises InputError, with `path` and the line."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(path, f"the rules are longer than {MAX_CHARACTERS:,} characters")
    parser = _Parser(str(path))
    for number, line in enumerate(lines_of(text.removeprefix("\ufeff")), 1):
        parser.read_line(line, number)
    return RuleSet(tuple(parser.rules), str(path))


def _tokens(line: str) -> list[str]:
    # Alone, an invisible character may be the very letter that a rule reads.
    found = (visible(token) or token for token in _TOKEN.findall(line))
    return [token for token in found if not token.startswith(";")]


def without_commas(members: list[str]) -> list[str]:
    """Return a set's members without the commas between them.

    `a, e, i` and `a,e,i` are `a e i`. Among members that spaces part, a comma is a symbol.
    """
    listed = [member.strip() for member in " ".join(members).split(",")]
    is_list = all(len(member.split()) == 1 and member != "'" for member in listed)
    return listed if is_list and "," not in members and not _is_quoted(members[0]) else members


def _is_quoted(token: str) -> bool:
    return len(token) > 2 and token[0] + token[-1] in ("''", "‘’")


class _Parser:
    def __init__(self, path: str) -> None:
        self.rules: list[Rule] = []
        self._sets: dict[str, tuple[str, ...]] = {}
        self._path, self._line, self._members_in_all = path, 0, 0

    def read_line(self, line: str, number: int) -> None:
        self._line = number
        tokens = _tokens(line)
        if "-->" in line.split()[1:] or _ARROWS.keys().isdisjoint(tokens):
            tokens = _tokens(_OTHER_ARROW.sub("->", line, count=1))
        if max(map(len, tokens), default=0) > LONGEST_SYMBOL:
            raise self._error(f"a symbol is longer than {LONGEST_SYMBOL} characters")
        if "//" in tokens:
            raise self._error("a comment starts with ';', not '//'")
        if any(token in _ARROWS for token in tokens):
            self._add_rule(tokens)
        elif tokens[1:2] == ["="]:
            self._define(tokens[0], tokens[2:])
        elif tokens:
            hint = "; a comment starts with ';'" if tokens[0].startswith("#") else ""
            raise self._error(f"expected 'FROM -> TO / LEFT _ RIGHT' or '$name = a b c'{hint}")

    def _error(self, cause: str) -> InputError:
        return InputError(self._path, cause, self._line)

    def _define(self, name: str, tokens: list[str]) -> None:
        name = unicodedata.normalize("NFC", name)
        if not re.fullmatch(r"\$\w[\w-]*", name):
            raise self._error(f"'{name}' is not the name of a set, such as $vowel")
        if name in self._sets:
            raise self._error(f"the set {name} is defined twice")
        braced = tokens[:1] == ["{"] and tokens[-1] == "}"
        self._sets[name] = self._members(without_commas(tokens[1:-1] if braced else tokens))

    def _add_rule(self, tokens: list[str]) -> None:
        if len(self.rules) == MAX_RULES:
            raise self._error(f"there are more than {MAX_RULES:,} rules")
        arrow = next(place for place, token in enumerate(tokens) if token in _ARROWS)
        after, context = tokens[arrow + 1 :], ["_"]
        if "/" in after:
            after, context = after[: after.index("/")], after[after.index("/") + 1 :]
        elif any(map(_TIGHT_CONTEXT.match, after)):
            raise self._error("put spaces around '/' and '_', as in 'a -> b / c _ d'")
        if context.count("_") != 1:
            raise self._error("a context needs one '_' between spaces, as in '/ a _ b'")
        gap = context.index("_")
        parts = tokens[:arrow], after, context[:gap], context[gap + 1 :]
        source, target, left, right = map(self._items, parts)
        self._check_change(source, target)
        self.rules.append(Rule(source, target, left, right, _ARROWS[tokens[arrow]], self._line))

    def _check_change(self, source: Sequence[Item], target: Sequence[Item]) -> None:
        if not source:
            raise self._error("nothing stands before the arrow; to insert x, write 'a -> a x'")
        if any(mark in item.members for item in (*source, *target) for mark in (EDGE, PAUSE)):
            raise self._error("'#' and '||' belong in the context, after '/'")
        if any(item.negated for item in target):
            raise self._error("'!' cannot stand after the arrow")
        sizes = (len(item.members) for item in source if item.is_set and not item.negated)
        for item in target:
            if item.is_set and next(sizes, 0) != len(item.members):
                raise self._error(
                    f"the set of {len(item.members)} after the arrow needs a set of "
                    "the same size before it"
                )

    def _items(self, tokens: list[str]) -> tuple[Item, ...]:
        items, rest = [], iter(tokens)
        for token in rest:
            negated = token.startswith("!") and len(token) > 1
            bare = token[1:] if negated else token
            members = self._members(self._up_to_brace(rest) if bare == "{" else [bare])
            items.append(Item(members, negated, bare == "{" or bare.startswith("$")))
        if len(items) > MAX_ITEMS:
            raise self._error(f"a part of the rule has more than {MAX_ITEMS} items")
        return tuple(items)

    def _up_to_brace(self, rest: Iterator[str]) -> list[str]:
        tokens: list[str] = []
        for token in rest:
            if token == "}":
                return without_commas(tokens)
            tokens.append(token)
        raise self._error("'{' is not closed; as a symbol, write it in single quotes")

    def _members(self, tokens: list[str]) -> tuple[str, ...]:
        members: list[str] = []
        for token in tokens:
            members += self._symbols(token)
            if len(members) > MAX_MEMBERS:
                raise self._error(f"a set has more than {MAX_MEMBERS:,} members")
        if not members:
            raise self._error("a set is empty")
        self._members_in_all += len(members)
        if self._members_in_all > MAX_MEMBERS_IN_ALL:
            raise self._error(f"the rules name more than {MAX_MEMBERS_IN_ALL:,} symbols")
        return tuple(members)

    def _symbols(self, token: str) -> tuple[str, ...]:
        if _is_quoted(token):
            return (token[1:-1],)
        if token in _PUNCTUATION or (token.startswith("!") and len(token) > 1):
            raise self._error(f"'{token}' is out of place; as a symbol, write it in single quotes")
        if token.startswith("$"):
            token = unicodedata.normalize("NFC", token)
            if token not in self._sets:
                raise self._error(f"the set {token} is not defined above this line")
            return self._sets[token]
        return (_MARKS.get(token, token),)
