"""What HTK calls a model's phones, and each of them in each context."""

from collections.abc import Iterator, Mapping
from itertools import product

from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Hmm, HmmSet

PAUSE_NAMES = {SILENCE: "sil", SHORT_PAUSE: "sp"}

# HTK cuts a name at these marks to find its contexts, however they are escaped.
_CONTEXT_MARKS = str.maketrans({"+": "_plus", "-": "_minus"})


def htk_names(hmms: HmmSet) -> dict[str, str]:
    """Return HTK's name for each phone: its own, unless HTK would take that for something else."""
    names, taken = {}, {*hmms.phones, *PAUSE_NAMES.values()}
    for phone in hmms.phones:
        name = phone.translate(_CONTEXT_MARKS) if hmms.contexts else phone
        if name != phone or name in PAUSE_NAMES.values():
            while name in taken:
                name += "_"
            taken.add(name)
        names[phone] = PAUSE_NAMES.get(phone, name)
    return names


def logical_models(hmms: HmmSet, names: Mapping[str, str]) -> Iterator[tuple[str, Hmm]]:
    """Yield the name and HMM of each phone alone, then in every context that HVite can ask for.

    HVite lets context pass through a model that is never named as one, and needs no contexts
    for a model that is listed only alone.
    """
    yield from ((names[phone], model) for phone, model in hmms.phones.items())
    if hmms.contexts is None:
        return
    table = hmms.contexts.table
    unseen = (SHORT_PAUSE,) if hmms.contexts.across_words else (SHORT_PAUSE, SILENCE)
    seen = [(n, names[phone]) for n, phone in enumerate(hmms.phones) if phone not in unseen]
    lefts, rights = [(NO_CONTEXT, "")], [(NO_CONTEXT, "")]
    if (table != table[:1]).any():
        lefts += [(number, f"{name}-") for number, name in seen]
    if (table != table[..., :1]).any():
        rights += [(number, f"+{name}") for number, name in seen]
    for number, phone in enumerate(hmms.phones):
        if (table[:, number] != number).any():
            units = table[:, number].tolist()
            for (left, before), (right, after) in product(lefts, rights):
                if before or after:
                    yield before + names[phone] + after, hmms.units[units[left][right]]
