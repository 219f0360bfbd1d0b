"""Times the phones again with a network, and moves each boundary toward the network's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

import numpy as np
from pydantic import Field

from htkseg.core.arrays import Floats, Ints
from htkseg.core.consistency import require, require_array
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.segmentation import Segmentation
from htkseg.hmm.neural_model import FEATURES, NeuralModel, shipped_network
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.phones.alphabets import ipa_of
from htkseg.refine.grid import in_order
from htkseg.refine.parameters import nested, part
from htkseg.refine.pause_edges import PauseEdges
from htkseg.refine.protocol import Parameters, Refiner, TrainingSet, Waveform

_SEARCH = AlignSettings(beam=500, scale=0.3, posterior=True, confidence_scale=0.2)
_PHONES_AT_A_TIME = 200
_CONTEXT = 10  # phones on either side, whose outer edges are taken as they are
_MARGIN = 100  # frames beyond those, for the network to hear
_ANY_SPEECH = "any speech"  # for labels that it was not fitted to; no phone holds white space
_MAX_PHONES = 10_000


class Network(Refiner):
    """Each boundary moves `share` of the way to the network's, if that is within `reach_ms`.

    Two systems that nearly agree are best averaged. Where they do not, one of them is simply wrong.
    """

    name: ClassVar[str] = "network"
    shorthand: ClassVar[str] = "share"
    later: ClassVar[bool] = True

    share: float = Field(default=1, ge=0, le=1)
    reach_ms: float = Field(default=10_000, ge=0, le=1e6)

    def learn(self, training_set: TrainingSet) -> Parameters:
        return self.parameters_of(shipped_network(), training_set)

    @staticmethod
    def parameters_of(network: NeuralModel, training_set: TrainingSet) -> Parameters:
        """Return the parameters for this network and the training set's phones."""
        phones = {_ANY_SPEECH: "", **(training_set.ipa or ipa_of(training_set.classes))}
        spellings = {"phones": np.array(list(phones)), "ipa": np.array(list(phones.values()))}
        return network.arrays() | spellings | nested("edges", PauseEdges().learn(training_set))

    def validate_parameters(self, parameters: Parameters) -> None:
        NeuralModel.from_arrays(parameters)
        phones = require_array(parameters.get("phones"), "phones", (None,), "text")
        require_array(parameters.get("ipa"), "phones", phones.shape, "text")
        require(_ANY_SPEECH in phones and len(phones) <= _MAX_PHONES, "phones")
        PauseEdges().validate_parameters(part(parameters, "edges"))

    def learns_like(self, other: Refiner) -> bool:
        return isinstance(other, Network)

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        timed = _timed(_scorer(_Same(parameters)), _at_16_khz(waveform), segmentation)
        timed = PauseEdges().refine(waveform, timed, part(parameters, "edges"))
        moves = timed.times - segmentation.times
        moves *= self.share * (abs(moves) <= self.reach_ms / 1000)
        confidence = (timed if self.share == 1 else segmentation).confidence
        return replace(in_order(segmentation, segmentation.times + moves), confidence=confidence)


@dataclass(frozen=True, eq=False)
class _Same:
    """Parameters as a cache's key: equal only if they are the same object."""

    parameters: Parameters

    def __hash__(self) -> int:
        return id(self.parameters)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.parameters is self.parameters


@lru_cache(maxsize=1)  # unpacking the network takes longer than timing a word
def _scorer(key: _Same) -> Scorer:
    phones, ipa = (key.parameters[name].tolist() for name in ("phones", "ipa"))
    network = NeuralModel.from_arrays(key.parameters)
    return Scorer(network.hmms_for(dict(zip(phones, ipa, strict=True))))


def _at_16_khz(waveform: Waveform) -> Floats:
    if waveform.rate == FEATURES.rate:
        return waveform.samples
    import soxr

    return soxr.resample(waveform.samples, waveform.rate, FEATURES.rate)


def _timed(scorer: Scorer, samples: Floats, segmentation: Segmentation) -> Segmentation:
    """Return the same phones with the network's boundaries and its confidence."""
    assert scorer.hmms.network
    times, confidence = segmentation.times.copy(), segmentation.confidence.copy()
    shift, origin, known = FEATURES.frame_shift, FEATURES.origin, scorer.hmms.phones
    nodes = [Node((label if label in known else _ANY_SPEECH,)) for label in segmentation.labels]
    edges = np.maximum(0, np.rint((times - origin) / shift).astype(int))
    for first, kept, stop in _windows(len(nodes)):
        heard = max(0, edges[first] - _MARGIN)
        sound = samples[heard * FEATURES.shift : (edges[stop] + _MARGIN) * FEATURES.shift]
        features = scorer.hmms.network.extract(sound)[edges[first] - heard : edges[stop] - heard]
        order = np.arange(stop - first)
        arcs = np.append(OUTSIDE, order), np.append(order, OUTSIDE), np.ones(len(order) + 1)
        try:
            path = align(
                scorer, features, Graph(tuple(nodes[first:stop]), *arcs, ()), shift, _SEARCH
            )
        except AlignmentError:  # these phones are too short to be searched
            continue
        times[kept] = origin + (edges[first] + path.frames[kept - first]) * shift
        confidence[kept] = path.confidence[kept - first]
    return replace(in_order(segmentation, times), confidence=confidence)


def _windows(phones: int) -> Iterator[tuple[int, Ints, int]]:
    """Yield the first phone of each window, the boundaries that it settles, and the phone after
    it."""
    for start in range(1, phones, _PHONES_AT_A_TIME):
        kept = np.arange(start, min(start + _PHONES_AT_A_TIME, phones))
        yield max(0, start - _CONTEXT), kept, min(phones, kept[-1] + _CONTEXT)
