"""Starting new phones from another model's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.hmm.garbage import pooled, state_shares
from htkseg.hmm.topology import own_gaussians


def initialised_from(hmms: HmmSet, initial: HmmSet, nearest: Mapping[str, str]) -> HmmSet:
    """Return the flat `hmms`, with each phone of `nearest` made like that phone of `initial`.

    Contexts and mixtures are pooled into one Gaussian a state, which is broad enough to suit
    a phone that is only similar.
    """
    (stream,) = own_gaussians(hmms)
    means, variances = stream.means.copy(), stream.variances.copy()
    for phone, source in nearest.items():
        states = list(hmms.phones[phone].states)
        shares = state_shares(initial, source, len(states))
        parts = [pooled(own, shares) for own in own_gaussians(initial)]
        means[states], variances[states] = (np.hstack(each) for each in zip(*parts, strict=True))
    return replace(hmms, streams=(Mixtures.single(means, variances),))
