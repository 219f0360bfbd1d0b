"""Pronounces a word from its spelling, by ordered rules."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from htkseg.core.transcript import Pronunciation
from htkseg.text.sound_rules import EDGE, MAX_ALTERNATIVES, PAUSE, Item, Rule, RuleSet
from htkseg.text.tokens import lower_case, plain_spelling

_Phones = tuple[str, ...]


def sound_out(word: str, rules: RuleSet) -> tuple[Pronunciation, ...]:
    """Return the pronunciations of `word`, those that use fewest optional rules first.

    There are none if no rule reads one of its letters, or if all its letters are silent.
    """
    letters = _as_rules_spell(word, rules)
    # For each place, the readings that reach it and how many optional rules each has used.
    reached: dict[int, dict[_Phones, int]] = {0: {(): 0}}
    for place in range(len(letters)):
        if not (heads := _plainest(reached.pop(place, {}))):
            continue
        for rule, matched in _applying(rules, letters, place):
            longer = reached.setdefault(place + sum(map(len, matched)), {})
            for head, options in heads:
                phones, used = head + rule.replace(matched), options + rule.optional
                longer[phones] = min(used, longer.get(phones, used))
    readings = _plainest(reached.get(len(letters), {}))
    return tuple(Pronunciation(phones) for phones, _ in readings if phones)


def is_sounded(word: str, place: int, rules: RuleSet) -> bool:
    """Return whether a rule gives phones for the character at `place` of `word`.

    That makes a mark a letter, as when an apostrophe is a glottal stop or a colon is length.
    """
    if _as_rules_spell(word[place], rules) not in _letters(rules):
        return False
    letters, place = _as_rules_spell(word, rules), len(_as_rules_spell(word[:place], rules))
    return any(
        rule.target and start + sum(map(len, matched)) > place
        for start in range(place + 1)
        for rule, matched in _applying(rules, letters, start)
    )


def _as_rules_spell(word: str, rules: RuleSet) -> str:
    """Return `word` in lower case, with its apostrophes and hyphens in the rules' own shapes."""
    letters = _letters(rules)
    word = lower_case(word, dotless_i="ı" in letters)
    return "".join(c if c in letters else _look_alike(c, rules) for c in word)


@lru_cache(maxsize=4096)
def _look_alike(character: str, rules: RuleSet) -> str:
    plain = plain_spelling(character)
    alike = (letter for letter in sorted(_letters(rules)) if plain_spelling(letter) == plain)
    return next(alike, plain) if plain else ""


@lru_cache(maxsize=64)
def _letters(rules: RuleSet) -> frozenset[str]:
    sources = (item for rule in rules.rules for item in rule.source)
    return frozenset(letter for item in sources for text in item.places for letter in text)


def _plainest(readings: dict[_Phones, int]) -> list[tuple[_Phones, int]]:
    return sorted(readings.items(), key=lambda reading: reading[1])[:MAX_ALTERNATIVES]


def _applying(rules: RuleSet, letters: str, place: int) -> Iterator[tuple[Rule, _Phones]]:
    """Yield the first rule that matches, and the next ones for as long as they are optional."""
    for rule in _starting_with(rules, letters[place]):
        if not _walk(rule.left[::-1], letters, place, -1):
            continue
        for end, matched in _walk(rule.source, letters, place, 1).items():
            if all(matched) and _walk(rule.right, letters, end, 1):
                yield rule, matched
                if not rule.optional:
                    return
                break


@lru_cache(maxsize=4096)
def _starting_with(rules: RuleSet, letter: str) -> tuple[Rule, ...]:
    return tuple(
        rule
        for rule in rules.rules
        if rule.source[0].negated or any(text[0] == letter for text in rule.source[0].places)
    )


def _walk(items: Sequence[Item], letters: str, start: int, step: int) -> dict[int, _Phones]:
    """Return each place where `items` can end, with the letters that each took, longest first."""
    ends: dict[int, _Phones] = {start: ()}
    for item in items:
        further: dict[int, _Phones] = {}
        for place, taken in ends.items():
            for text in _taken_by(item, letters[place:] if step > 0 else letters[:place], step):
                further.setdefault(place + step * len(text), (*taken, text))
        ends = further
    return ends


def _taken_by(item: Item, rest: str, step: int) -> list[str]:
    """Return what `item` can match at the near end of `rest`. The word's edge is empty."""
    if not rest:
        return [""] if (EDGE in item.places or PAUSE in item.places) != item.negated else []
    begins = rest.startswith if step > 0 else rest.endswith
    found = sorted(filter(begins, item.places), key=len, reverse=True)
    if item.negated:
        return [] if found else [rest[0 if step > 0 else -1]]
    return found
