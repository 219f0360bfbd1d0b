"""Takes back the passages that the long search skipped only because they are hard to hear.

Where speech is fast, faint or distorted, the right words may score below untranscribed talk for a
while. The fit of the words that were found does not show this, since they are the clear ones. But
once it is written into that talk, the right text fits much better than a wrong one.
"""

from copy import deepcopy
from itertools import pairwise

import numpy as np

from htkseg.hmm.search.evidence import LEAST_TRUST
from htkseg.hmm.search.long_search import Prices, WordPath
from htkseg.hmm.settings import FitScale

_SKIPS = ("word", "phone", "run", "phone_in_run")
RELUCTANT = Prices(**{name: getattr(Prices(), name) / LEAST_TRUST for name in _SKIPS})

_SHORTEST_PASSAGE = 4  # words
_MOST = 0.75
# A wrong text may fit better than usual by this many times the fit of clear speech, divided by the
# square root of its number of frames.
_BY_CHANCE = 1.5


def loses_a_passage(path: WordPath) -> bool:
    edges = np.flatnonzero(np.diff(path.starts < 0, prepend=False, append=False))
    return bool((np.diff(edges)[::2] >= _SHORTEST_PASSAGE).any())


def with_passages_of(other: WordPath, path: WordPath, scale: FitScale) -> WordPath:
    """Follow the `other` path wherever it finds most of a lost passage, and that fits.

    The paths are compared between the words that end at the same frame in both.
    """
    shared = np.flatnonzero((path.stops == other.stops) & (path.stops >= 0))
    meetings = [(0, 0), *zip(shared + 1, path.stops[shared], strict=True), (None, None)]
    joined = deepcopy(path)
    for (first, start), (last, stop) in pairwise(meetings):
        words, frames = slice(first, last), slice(start, stop)
        lost, still_lost = (np.count_nonzero(each.starts[words] < 0) for each in (path, other))
        if lost < _SHORTEST_PASSAGE or lost - still_lost < _MOST * lost:
            continue
        by_chance = _BY_CHANCE * scale.clear / np.sqrt(np.isfinite(other.gains[frames]).sum())
        if other.fit(frames) > scale.wrong + by_chance:
            joined.starts[words], joined.stops[words] = other.starts[words], other.stops[words]
            joined.talk[frames], joined.gains[frames] = other.talk[frames], other.gains[frames]
    return joined
