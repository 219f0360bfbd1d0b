"""Recursive descent over the grammar in docs/rules.md."""

import math
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import lru_cache

from htkseg.core.errors import InputError
from htkseg.refine.rules.parameters import DISTANCE, PARAMETERS
from htkseg.refine.rules.syntax import (
    ACTIONS,
    NEIGHBOURS,
    RELATIONS,
    SIDES,
    Condition,
    Joined,
    Not,
    Premise,
    Range,
    Rule,
    Search,
    Term,
    picks_a_point,
)
from htkseg.refine.rules.tokens import DEFRULE, RuleError, Token, tokenize

MAX_RULES = 1000
DEEPEST = 30

_ENDS_OF_A_RULE = (DEFRULE, "end")


@lru_cache(maxsize=16)
def parse_rules(text: str, path: str) -> tuple[Rule, ...]:
    """Parse the text of a rule file. `path` is only for messages."""
    rules = _Parser(tokenize(text, path), path).rules()
    if not rules:
        raise InputError(path, "holds no rules")
    return rules


def nearest(word: str, valid: Collection[str]) -> str:
    """Return advice for a misspelt word: the valid one that is most like it."""
    by_lower = {name.lower(): name for name in valid}
    close = get_close_matches(word.lower()[:100], by_lower, n=1)
    return f"did you mean '{by_lower[close[0]]}'?" if close else f"use one of {', '.join(valid)}"


class _Parser:
    def __init__(self, tokens: list[Token], path: str) -> None:
        self._tokens, self._path = tokens, path
        self._at = self._depth = 0
        self._named: dict[str, Rule] = {}

    def rules(self) -> tuple[Rule, ...]:
        rules: list[Rule] = []
        while self._next.kind != "end":
            if len(rules) == MAX_RULES:
                raise self._error(f"there are more than {MAX_RULES} rules")
            rules.append(rule := self._rule())
            if rule.name:
                self._named[rule.name] = rule
        return tuple(rules)

    def _rule(self) -> Rule:
        start = self._next
        self._accept(DEFRULE)  # only the first rule can get here without one
        name = self._name()
        left = None if self._next.kind == "[" else self._either()
        self._expect("[", "'&', '|' or a transition such as [vowel fricative]")
        classes = self._terms(), self._terms()
        self._expect("]", "']' after the two classes")
        right = None if self._next.kind in ("=>", *_ENDS_OF_A_RULE) else self._either()
        action = self._action((picks_a_point(left), picks_a_point(right)), start)
        if self._next.kind not in _ENDS_OF_A_RULE:
            raise self._unexpected(f"an operator, or '{DEFRULE}' to begin another rule")
        return Rule(name, classes, (left, right), action, start.place)

    def _name(self) -> str:
        if self._next.kind != "word" or self._tokens[self._at + 1].kind != ":":
            return ""
        name = self._next.text
        if other := self._named.get(name):
            raise self._error(f"the rule on line {other.place.line} is already named '{name}'")
        self._at += 2
        return name

    def _terms(self) -> tuple[Term, ...]:
        terms: list[Term] = []
        while not terms or self._accept("|"):
            if phone := self._accept("phone"):
                quote = phone.text[0]
                terms.append(Term(phone.text[1:-1].replace(2 * quote, quote), True, phone.place))
            else:
                word = self._expect("word", "a class or a quoted phone")
                terms.append(Term(word.text, False, word.place))
        return tuple(terms)

    def _action(self, picks: tuple[bool, bool], start: Token) -> str:
        if not any(picks):
            raise self._error("neither half of the rule picks a point", start)
        if not self._accept("=>"):
            return "mark" if all(picks) else SIDES[picks.index(True)]
        word = self._next
        action = self._one_of(ACTIONS, "action")
        if action in SIDES and not picks[SIDES.index(action)]:
            raise self._error(f"the rule has no {action} half that picks a point", word)
        if action == "closer" and not all(picks):
            raise self._error("'closer' needs two halves that each pick a point", word)
        return action

    def _either(self) -> Condition:
        return self._joined("|", lambda: self._joined("&", self._single))

    def _joined(self, operator: str, operand: Callable[[], Condition]) -> Condition:
        operands = [operand()]
        while self._accept(operator):
            operands.append(operand())
        return Joined(operator, tuple(operands)) if len(operands) > 1 else operands[0]

    def _single(self) -> Condition:
        if self._depth > DEEPEST:
            raise self._error(f"conditions are nested more than {DEEPEST} deep")
        self._depth += 1
        condition: Condition
        if self._accept("!"):
            condition = Not(self._single())
        elif opening := self._accept("("):
            condition = self._either()
            self._expect(")", f"')' for the '(' on line {opening.place.line}")
        elif self._next.kind != "word":
            raise self._unexpected("a condition such as E==0 or E<0.8,1>")
        elif self._tokens[self._at + 1].kind == "(":
            condition = self._premise()
        else:
            condition = self._measure()
        self._depth -= 1
        return condition

    def _premise(self) -> Premise:
        relation = self._one_of(RELATIONS, "premise")
        self._expect("(", "'('")
        name = self._expect("word", "the name of a rule")
        if name.text not in self._named:
            raise self._error(f"no rule above this one is named '{name.text}'", name)
        boundary = self._one_of(NEIGHBOURS, "boundary") if self._accept(",") else "this"
        self._expect(")", "')'")
        return Premise(relation, name.text, boundary)

    def _measure(self) -> Search | Range:
        parameter = self._one_of(PARAMETERS, "parameter")
        if self._accept("=="):
            value = self._value(parameter)
            if self._next.kind == ",":
                raise self._error("decimals take a point, not a comma")
            if self._next[:2] != ("word", "in"):
                return Search(parameter, value)
            self._at += 1
            return Search(parameter, value, self._single())
        opening = self._expect("<", f"'== value' or '<low,high>' after {parameter}")
        low = self._value(parameter)
        self._expect(",", "',' in a range written <low,high>")
        high = self._value(parameter)
        self._expect(">", "'>' to close the range (decimals take a point)")
        if low > high:
            raise self._error("the range is empty; write its lower end first", opening)
        return Range(parameter, low, high)

    def _value(self, parameter: str) -> float:
        number = self._expect("number", "a number")
        value = float(number.text)
        if parameter == DISTANCE and not 0 <= value < math.inf:
            raise self._error(f"{DISTANCE} counts ms up from 0 on either side", number)
        if parameter != DISTANCE and not 0 <= value <= 1:
            raise self._error(f"{parameter} runs from 0 to 1, not to {value:g}", number)
        return value

    def _one_of(self, valid: Collection[str], kind: str) -> str:
        word = self._expect("word", f"one of {', '.join(valid)}")
        if word.text not in valid:
            raise self._error(f"unknown {kind} '{word.text}'; {nearest(word.text, valid)}", word)
        return word.text

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _accept(self, kind: str) -> Token | None:
        if self._next.kind != kind:
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _expect(self, kind: str, wanted: str) -> Token:
        if token := self._accept(kind):
            return token
        raise self._unexpected(wanted)

    def _unexpected(self, wanted: str) -> RuleError:
        found = "the end of the file" if self._next.kind == "end" else f"'{self._next.text[:40]}'"
        return self._error(f"expected {wanted}, but found {found}")

    def _error(self, cause: str, token: Token | None = None) -> RuleError:
        return RuleError(self._path, cause, (token or self._next).place)
