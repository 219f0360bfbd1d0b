"""Networks of phones as HTK's lattices, so that HVite searches exactly the same graph."""

import math
from collections import Counter
from collections.abc import Sequence

from htkseg.core.graph import OUTSIDE
from htkseg.hmm.search.units import PhoneNetwork


def words_of(network: PhoneNetwork, ids: Sequence[str]) -> list[str]:
    """Return a word for each unit: `ah.3` is the third to use the HMM `ah`.

    HVite's output then names the very path, while the dictionary stays small.
    """
    seen: Counter[int] = Counter()
    words = []
    for hmm in network.hmm.tolist():
        seen[hmm] += 1
        words.append(f"{ids[hmm]}.{seen[hmm]}")
    return words


def format_dictionary(words: set[str]) -> list[str]:
    """Return the lines of the dictionary for these lattice words, in the byte order that HTK
    wants."""
    return [f"{word} {word.rpartition('.')[0]}" for word in sorted(words)]


def format_lattice(network: PhoneNetwork, words: Sequence[str]) -> list[str]:
    """Return the lines of a standard lattice file, between a null node at each end."""
    columns = (network.source.tolist(), network.target.tolist(), network.probability.tolist())
    arcs = [
        f"S={source + 1} E={len(words) + 1 if target == OUTSIDE else target + 1} l={math.log(p):f}"
        for source, target, p in zip(*columns, strict=True)
        if p > 0
    ]
    nodes = ["!NULL", *words, "!NULL"]
    return [
        "VERSION=1.0",
        f"N={len(nodes)} L={len(arcs)}",
        *(f"I={number} W={word}" for number, word in enumerate(nodes)),
        *(f"J={number} {arc}" for number, arc in enumerate(arcs)),
    ]
