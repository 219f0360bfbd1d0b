"""What the pipeline asks of an engine.

Models go in and out as `HmmSet`, so any engine can carry on from any other. Each method is
one unit of progress. Mappings are keyed by recording, and one that is absent is left out.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pydantic import Field

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Settings
from htkseg.core.speech import Speech
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet


class Smoothing(Settings):
    """How many frames' worth of a broader estimate is mixed into each narrower one."""

    means: float = Field(default=0, ge=0)  # a state's, toward its phone's
    phones: float = Field(default=0, ge=0)  # a phone's mean, toward its class's
    variances: float = Field(default=0, ge=0)  # toward the variance within all states
    transitions: float = Field(default=0, ge=0)  # toward those of all phones


class AlignSettings(Settings):
    beam: float = Field(default=250, gt=0)
    scale: float = Field(default=1, gt=0, le=1)
    posterior: bool = False
    confidence_scale: float = Field(default=0.05, gt=0, le=1)


@dataclass(frozen=True)
class Estimation:
    """How a pass of training weighs and smooths what it hears."""

    beam: float = 250
    scale: float = 1
    smoothing: Smoothing = field(default_factory=Smoothing)
    classes: Mapping[str, str] = field(default_factory=dict)


class Pass(NamedTuple):
    """New models, the mean log likelihood of a frame before them, and who could not be used."""

    hmms: HmmSet
    score: float
    failures: dict[str, AlignmentError]


class Engine(Protocol):
    name: str

    def extract(self, speech: Speech, settings: FeatureSettings) -> FeatureSet:
        """Compute every recording's features."""

    def flat_start(self, hmms: HmmSet, features: FeatureSet, floor: float) -> HmmSet:
        """Give every state the corpus's mean and variance, with `floor` of that as its least."""

    def reestimate(
        self, hmms: HmmSet, features: FeatureSet, graphs: Mapping[str, Graph], how: Estimation
    ) -> Pass:
        """One pass of embedded Baum-Welch."""

    def train_isolated(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        segmentations: Mapping[str, Segmentation],
        how: Estimation,
        kept: Collection[str] = (),
    ) -> HmmSet:
        """Estimate each phone from its own segments, but for those `kept` or without any."""

    def split_mixtures(self, hmms: HmmSet, count: int) -> HmmSet:
        """Bring each state to `count` Gaussians, splitting its heaviest."""

    def align(
        self, hmms: HmmSet, features: FeatureSet, graphs: Mapping[str, Graph], how: AlignSettings
    ) -> dict[str, Alignment | AlignmentError]:
        """The best path through each graph, or why there is none."""
