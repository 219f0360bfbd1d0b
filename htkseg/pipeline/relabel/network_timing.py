"""Times another aligner's phones again with a network, for `htkseg refine --model universal`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.arrays import Ints
from htkseg.core.errors import AlignmentError
from htkseg.core.segmentation import Segmentation
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.models.network import FEATURES, PhoneNetwork
from htkseg.refine.grid import in_order
from htkseg.refine.parameters import nested, part
from htkseg.refine.protocol import Parameters, Refiner, Waveform
from htkseg.text.graph import chain_graph

_PHONES_AT_A_TIME = 200
_CONTEXT = 10  # phones on either side, whose outer edges are taken as they are
_MARGIN = 1.0  # seconds of sound beyond those, for the network to hear


class NetworkTiming(Refiner):
    """No recipe names it, since its parameters are a whole model's."""

    name: ClassVar[str] = "network"

    search: AlignSettings

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        network = PhoneNetwork.from_arrays(part(parameters, "network"), part(parameters, "outputs"))
        ipa = dict(zip(parameters["phones"].tolist(), parameters["ipa"].tolist(), strict=True))
        scorer, samples = Scorer(network.hmms_for(ipa)), waveform.samples
        times, confidence = segmentation.times.copy(), segmentation.confidence.copy()
        shift, origin = FEATURES.frame_shift, FEATURES.origin
        edges = np.maximum(0, np.rint((times - origin) / shift).astype(int))
        for first, kept, stop in _windows(len(segmentation.labels)):
            heard = max(0, edges[first] - round(_MARGIN / shift))
            end = (edges[stop] + round(_MARGIN / shift)) * FEATURES.shift
            features = network.front_end.extract(samples[heard * FEATURES.shift : end])
            features = features[edges[first] - heard : edges[stop] - heard]
            chain = chain_graph(replace(segmentation, labels=segmentation.labels[first:stop]))
            try:
                path = align(scorer, features, chain, shift, self.search)
            except AlignmentError:  # these phones are too short to be searched
                continue
            times[kept] = origin + (edges[first] + path.frames[kept - first]) * shift
            confidence[kept] = path.confidence[kept - first]
        return replace(in_order(segmentation, times), confidence=confidence)


def network_timing(
    network: PhoneNetwork, ipa: Mapping[str, str], search: AlignSettings
) -> FittedRefiner:
    """Return the refiner for labels in these phones, each given with its IPA."""
    parameters = nested("network", network.front_end.arrays)
    parameters |= nested("outputs", network.output_arrays())
    parameters |= {"phones": np.array(list(ipa), str), "ipa": np.array(list(ipa.values()), str)}
    return FittedRefiner(NetworkTiming(search=search), parameters)


def _windows(phones: int) -> Iterator[tuple[int, Ints, int]]:
    """The first phone of each window, the boundaries that it settles, and the phone after it."""
    for start in range(1, phones, _PHONES_AT_A_TIME):
        kept = np.arange(start, min(start + _PHONES_AT_A_TIME, phones))
        yield max(0, start - _CONTEXT), kept, min(phones, kept[-1] + _CONTEXT)
