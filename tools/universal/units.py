"""The network's outputs, and which one each frame of a labelled recording should give."""

from functools import cache

import numpy as np

from htkseg.core.arrays import Ints
from htkseg.phones.network_units import PARTS, unit_distances

# Broad enough that the training speech has thousands of frames of each.
UNITS = tuple(
    """
    p b t d c k ɡ q ʔ  ts dz tʃ dʒ  f v θ ð s z ʃ ʒ ç x ɣ ʁ h β  m n ɲ ŋ  l ʎ r ɾ ɹ  j w ʋ
    i ɪ e ɛ æ a ɑ ɔ o ʊ u ʌ ə ɚ y ø ɨ ɯ  aɪ aʊ ɔɪ eɪ oʊ
    """.split()  # noqa: SIM905
)
SILENCE_OUTPUT = PARTS * len(UNITS)
OUTPUTS = SILENCE_OUTPUT + 1
NO_OUTPUT = -100  # for a phone that is not in the IPA; the loss leaves its frames out


@cache
def outputs_of(phone: str) -> Ints:
    """The output for each third of an IPA phone, or of silence."""
    if not phone:
        return np.full(PARTS, SILENCE_OUTPUT)
    distances = unit_distances(phone, UNITS)
    if distances is None:
        return np.full(PARTS, NO_OUTPUT)
    return distances.reshape(PARTS, -1).argmin(axis=1)
