"""From the scores of candidates to boundaries, all chosen together."""

from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.refine.lattice import FORBIDDEN, boundary_posteriors, shortness_cost

_DURATION_WEIGHT = 0.1  # the scorer has already seen the durations


class Layout(NamedTuple):
    """Each boundary's middle candidate, and each phone's usual duration, in frames."""

    frames: Ints
    log_length: Floats
    length_precision: Floats


def decode(layout: Layout, plain: Floats, learned: Floats, trust: float) -> Floats:
    """Return posteriors that keep the boundaries' order and the phones' minimum durations.

    The log scores of the `learned` scorer count by `trust`, and the `plain` ones for the rest.
    """
    count = plain.shape[1]
    offsets = np.arange(count) - count // 2
    lengths = np.diff(layout.frames)[:, None] + np.arange(1 - count, count)
    excess = np.log(np.maximum(lengths, 1)) - layout.log_length[:, None]
    precision = layout.length_precision[:, None]
    unusual = precision * excess**2 / 2 + excess * (precision > 0)
    by_length = -trust * _DURATION_WEIGHT * unusual - shortness_cost(lengths)
    by_length[lengths < 1] = FORBIDDEN
    scores = by_length.astype(np.float32)[:, offsets - offsets[:, None] + count - 1]
    scores += ((1 - trust) * plain + trust * learned)[1:, None]
    scores[0, offsets != 0] = scores[-1][:, offsets != 0] = FORBIDDEN
    return boundary_posteriors(np.ascontiguousarray(scores))
