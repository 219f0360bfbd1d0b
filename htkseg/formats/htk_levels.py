"""From the states and triphones that HVite writes to plain phones."""

import re
from dataclasses import replace

from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS, Segment

_BARE_STATE = re.compile(r"s\d+")
_NAMED_STATE = re.compile(r"(.+)\[(\d{1,9})\]")
_TRIPHONE = re.compile(r"(?:([^-+]+)-)?(.+?)(?:\+([^-+]+))?", re.DOTALL)


def without_states(levels: list[list[Segment]]) -> list[list[Segment]]:
    """Return the levels from the phones upwards, where the lowest is that of `HVite -f`.

    Without `-m`, words come straight above the states, and only names such as `k[2]` tell
    the phones.
    """
    states, *upper = levels
    if upper and all(_BARE_STATE.fullmatch(state.label) for state in states):
        return upper
    names = [name for state in states if (name := _NAMED_STATE.fullmatch(state.label))]
    if len(names) < len(states):
        return levels
    phones: list[Segment] = []
    for state, name, before in zip(states, names, [None, *names], strict=False):
        if before and before[1] == name[1] and int(before[2]) < int(name[2]):
            phones[-1] = replace(phones[-1], end=state.end)
        else:
            phones.append(replace(state, label=SILENCE if name[1] == "sil" else name[1]))
    if len(upper) > 1 or (upper and _spoken(upper[0]) == _spoken(phones)):
        return upper
    return [phones, *upper]


def without_contexts(phones: list[Segment]) -> list[Segment]:
    """Return `ae` for `k-ae+t`, if neighbours bear out the contexts: `ax-h` is one phone."""
    parts = [found.groups() for label in _spoken(phones) if (found := _TRIPHONE.fullmatch(label))]
    centres = [None, *(centre for _, centre, _ in parts), None]
    agreeing = [
        context == neighbour
        for i, (left, _, right) in enumerate(parts)
        for context, neighbour in ((left, centres[i]), (right, centres[i + 2]))
        if context and context not in SILENCE_SYMBOLS
    ]
    if sum(agreeing) < max(len(agreeing) / 2, 2):
        return phones
    bare = iter(centres[1:])
    return [p if p.label in SILENCE_SYMBOLS else replace(p, label=next(bare) or "") for p in phones]


def _spoken(segments: list[Segment]) -> list[str]:
    return [segment.label for segment in segments if segment.label not in SILENCE_SYMBOLS]
