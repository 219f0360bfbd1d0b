"""Rewrites the phones of a transcript by their context."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.transcript import Pronunciation, Transcript, Word
from htkseg.text.rule_contexts import JOINED, PAUSED, RUN_ON, Form, Gap, context_holds
from htkseg.text.sound_rules import MAX_ALTERNATIVES, Item, Rule, RuleSet

_MAX_ADDED_PHONES = 1_000
_MAX_TRIES = 5_000  # for each phone of the transcript, over all rules and alternatives


class _Origin(NamedTuple):
    """How many optional changes led to a form, and the probability of the variant it came from."""

    changes: int
    probability: float


# The forms of a word, or of a few phones of a transcript of phones.
_Stretch = dict[Form, _Origin]


def rewrite(transcript: Transcript, rules: RuleSet, pause: float = 1.0) -> Transcript:
    """Return the transcript after each rule in turn. A word's first variant stays the plainest:
    the one with no optional change, and no pause beside it that the transcript does not mark.

    A variant that needs such a pause has its probability multiplied by `pause`.
    """
    if not rules.rules:
        return transcript
    words = transcript.words
    of_phones = all(word.label is None for word in words)
    stretches = _stretches(words, of_phones, pause)
    longest = _MAX_ADDED_PHONES + max(len(form.phones) for forms in stretches for form in forms)
    tries_left = _MAX_TRIES * sum(
        len(variant.phones) for w in words for variant in w.pronunciations
    )
    for rule in rules.rules:
        if of_phones and len(rule.source) > 1:
            stretches = _join_matches(stretches, rule.source)
        tries = [_tries(rule.source[0], forms) for forms in stretches]
        if (tries_left := tries_left - sum(tries)) < 0:
            cause = f"the rules are tried more than {_MAX_TRIES:,} times for each phone"
            raise InputError(rules.path, cause, rule.line)
        stretches = [
            _apply(rule, stretches, index, of_phones) if count else stretches[index]
            for index, count in enumerate(tries)
        ]
        if len(rule.target) > len(rule.source) and any(
            len(form.phones) > longest for forms in stretches for form in forms
        ):
            cause = f"the rules add more than {_MAX_ADDED_PHONES:,} phones to one word"
            raise InputError(rules.path, cause, rule.line)
    if of_phones:
        return replace(transcript, words=tuple(_phone_words(stretches, words)) or words)
    rewritten = (
        word._replace(pronunciations=_pronunciations(forms))
        for word, forms in zip(words, stretches, strict=True)
    )
    return replace(transcript, words=tuple(rewritten))


def _stretches(words: Sequence[Word], of_phones: bool, pause: float) -> list[_Stretch]:
    unmarked = [JOINED] if of_phones else [RUN_ON, PAUSED]
    inner: list[list[Gap]] = [[PAUSED] if word.pause_after else unmarked for word in words[:-1]]
    gaps = [[PAUSED], *inner, [PAUSED]]

    def weight(gap: Gap, place: int) -> float:
        return pause if gap == PAUSED and len(gaps[place]) > 1 else 1.0

    return [
        {
            Form(variant.phones, before, after): _Origin(
                0, variant.probability * weight(before, index) * weight(after, index + 1)
            )
            for before, after in product(gaps[index], gaps[index + 1])
            for variant in word.pronunciations
        }
        for index, word in enumerate(words)
    ]


def _tries(first: Item, forms: _Stretch) -> int:
    """Return at how many places a rule that begins with this item could match."""
    places = first.places.keys()
    if not first.negated and all(places.isdisjoint(form.phones) for form in forms):
        return 0
    return sum(first.accepts(phone) for form in forms for phone in form.phones)


def _apply(rule: Rule, stretches: Sequence[_Stretch], index: int, may_vanish: bool) -> _Stretch:
    return _plainest(
        (
            form._replace(phones=phones) if phones or may_vanish else form,
            _Origin(origin.changes + changes, origin.probability),
        )
        for form, origin in stretches[index].items()
        for phones, changes in _outcomes(rule, stretches, index, form)
    )


def _outcomes(
    rule: Rule, stretches: Sequence[_Stretch], index: int, form: Form
) -> list[tuple[tuple[str, ...], int]]:
    """Return what a rule may make of `form`, each with its count of optional changes."""
    heads: list[tuple[tuple[str, ...], int]] = [((), 0)]
    copied, width = 0, len(rule.source)
    for start in range(len(form.phones) - width + 1):
        matched = form.phones[start : start + width]
        if start < copied or not all(map(Item.accepts, rule.source, matched)):
            continue
        left = context_holds(rule.left[::-1], stretches, index, form, start - 1, -1)
        right = context_holds(rule.right, stretches, index, form, start + width, 1)
        if True not in left & right:
            continue
        choices = [(rule.replace(matched), 0)]
        if rule.optional or False in left | right:
            choices = [(matched, 0), (rule.replace(matched), 1)]
        longer = [
            (head + form.phones[copied:start] + phones, changes + change)
            for head, changes in heads
            for phones, change in choices
        ]
        heads, copied = sorted(longer, key=lambda head: head[1])[:MAX_ALTERNATIVES], start + width
    return [(head + form.phones[copied:], changes) for head, changes in heads]


def _plainest(candidates: Iterable[tuple[Form, _Origin]]) -> _Stretch:
    """Keep the least changed forms for each pair of gaps, and all of the lexicon's own."""
    kept: _Stretch = {}
    counts: Counter[tuple[Gap, Gap]] = Counter()
    for form, origin in sorted(candidates, key=lambda candidate: candidate[1].changes):
        if form in kept:
            kept[form] = _Origin(
                kept[form].changes, max(kept[form].probability, origin.probability)
            )
        elif not origin.changes or counts[form.before, form.after] < MAX_ALTERNATIVES:
            kept[form] = origin
            counts[form.before, form.after] += 1
    return kept


def _pronunciations(forms: _Stretch) -> tuple[Pronunciation, ...]:
    merged = _plainest((Form(form.phones, JOINED, JOINED), forms[form]) for form in forms)
    return tuple(Pronunciation(form.phones, merged[form].probability) for form in merged)


def _gap_after(forms: _Stretch) -> Gap:
    """In a transcript of phones, all the forms of a stretch have the same gaps."""
    return next(iter(forms)).after


def _join(first: _Stretch, second: _Stretch) -> _Stretch:
    return _plainest(
        (
            Form(head.phones + tail.phones, head.before, tail.after),
            _Origin(one.changes + other.changes, one.probability * other.probability),
        )
        for (head, one), (tail, other) in product(first.items(), second.items())
    )


def _join_matches(stretches: Sequence[_Stretch], source: Sequence[Item]) -> list[_Stretch]:
    """Make one stretch of those that a match of `source` could span."""
    spanned: set[int] = set()  # the stretches that join the one before them
    begun: set[tuple[int, int]] = set()  # a match's first stretch, and the items it has read
    for index, forms in enumerate(stretches):
        going_on: set[tuple[int, int]] = set()
        for form in forms:
            matches = begun
            for phone in form.phones:
                matches = {
                    (first, read + 1)
                    for first, read in matches | {(index, 0)}
                    if source[read].accepts(phone)
                }
                complete = {match for match in matches if match[1] == len(source)}
                spanned.update(*(range(first + 1, index + 1) for first, _ in complete))
                matches -= complete
            going_on |= matches
        begun = going_on if _gap_after(forms) == JOINED else set()
    joined: list[_Stretch] = []
    for index, forms in enumerate(stretches):
        joined.append(_join(joined.pop(), forms) if index in spanned else forms)
    return joined


def _phone_words(stretches: Sequence[_Stretch], original: Sequence[Word]) -> Iterator[Word]:
    """Yield one word for each phone, except where variants span several."""
    run: list[_Stretch] = []
    for index, forms in enumerate(stretches):
        # A word cannot be skipped, so phones that may be dropped go with a neighbour.
        lean = run and (_may_be_empty(run[-1]) or _may_be_empty(forms))
        if any(form.phones for form in forms):
            run.append(_join(run.pop(), forms) if lean else forms)
        if _gap_after(forms) == JOINED:
            continue
        words = [word for own in run for word in _single_phones(_pronunciations(own))]
        if words:
            paused = index + 1 < len(stretches) or original[-1].pause_after
            yield from (*words[:-1], words[-1]._replace(pause_after=paused))
        run = []


def _may_be_empty(forms: _Stretch) -> bool:
    return not all(form.phones for form in forms)


def _single_phones(variants: Sequence[Pronunciation]) -> list[Word]:
    spoken = tuple(variant for variant in variants if variant.phones)
    if len(spoken) == 1:
        return [Word(None, (Pronunciation((phone,)),)) for phone in spoken[0].phones]
    return [Word(None, spoken)]
