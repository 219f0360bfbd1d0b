"""Combining the pronunciation variants of words."""

from collections.abc import Sequence

from htkseg.core.transcript import SPOKEN_NOISE, Pronunciation
from htkseg.text.lexicon import PURE_SILENCE

Variants = tuple[Pronunciation, ...]

NOISE: Variants = (Pronunciation((SPOKEN_NOISE,)),)

_MAX_JOINED_VARIANTS = 16


def spoken(variants: Variants) -> Variants:
    """Return the variants that are not a pause."""
    return tuple(variant for variant in variants if variant.phones != PURE_SILENCE)


def concatenate(parts: Sequence[Sequence[Pronunciation]]) -> Variants:
    """Return the likeliest ways to say the parts in a row, or none if a part has no variant."""
    joined = [Pronunciation(())]
    for variants in parts:
        longer = [
            Pronunciation(head.phones + variant.phones, head.probability * variant.probability)
            for head in joined
            for variant in variants
        ]
        likeliest = sorted(dict.fromkeys(longer), key=lambda variant: -variant.probability)
        joined = likeliest[:_MAX_JOINED_VARIANTS]
    return tuple(joined)
