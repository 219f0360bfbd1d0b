"""The keys of a recipe that an aligner follows."""

from dataclasses import dataclass

from htkseg.engines.protocol import AdaptSettings
from htkseg.features.settings import FeatureSettings
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import Topology
from htkseg.text.graph import PauseSettings
from htkseg.text.mismatches import MismatchSettings


@dataclass(frozen=True)
class AlignerSettings:
    """Each field is the recipe's key of the same name."""

    features: FeatureSettings
    topology: Topology
    pauses: PauseSettings
    mismatches: MismatchSettings
    adapt: AdaptSettings
    align: AlignSettings
