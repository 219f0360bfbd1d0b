"""Whether the context of a rewriting rule holds, among words that have alternatives."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from htkseg.text.sound_rules import EDGE, PAUSE, Item

# What lies between two stretches of phones.
Gap = tuple[str, ...]
JOINED: Gap = ()
RUN_ON: Gap = (EDGE,)
PAUSED: Gap = (EDGE, PAUSE, EDGE)


class Form(NamedTuple):
    """One way to say a stretch of phones, given what lies on each side of it."""

    phones: tuple[str, ...]
    before: Gap
    after: Gap


def context_holds(
    items: Sequence[Item],
    stretches: Sequence[Collection[Form]],
    index: int,
    form: Form,
    start: int,
    step: int,
) -> set[bool]:
    """Read `items` from phone `start` of `form`, which is one of `stretches[index]`, in the
    direction `step`. Both answers are given where the neighbours' alternatives disagree."""
    if not items:
        return {True}
    answers: set[bool] = set()
    pending, seen = [(0, index, form, start)], set()
    while pending:
        if (state := pending.pop()) in seen:
            continue
        seen.add(state)
        done, index, form, place = state
        if done == len(items):
            answers.add(True)
            continue
        item, gap = items[done], form.after if step > 0 else form.before
        beyond = place - len(form.phones) if step > 0 else -1 - place
        if beyond < len(gap):
            symbol = form.phones[place] if beyond < 0 else gap[beyond]
            if symbol == EDGE and EDGE not in item.places:
                pending.append((done, index, form, place + step))
            elif item.accepts(symbol):
                pending.append((done + 1, index, form, place + step))
            else:
                answers.add(False)
        elif 0 <= index + step < len(stretches):
            pending += [
                (done, index + step, other, 0 if step > 0 else len(other.phones) - 1)
                for other in stretches[index + step]
                if (other.before if step > 0 else other.after) == gap
            ]
        else:
            answers.add(all(rest.negated for rest in items[done:]))
    return answers
