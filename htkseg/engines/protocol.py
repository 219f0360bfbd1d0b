"""What the pipeline asks of an engine.

Models go in and out as `HmmSet`, so any engine can carry on from any other. Each method is
one unit of progress. Mappings are keyed by recording, and one that is absent is left out.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

from pydantic import Field

from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Settings
from htkseg.core.workspace import Workspace
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet
from htkseg.hmm.settings import AlignSettings

_Result = TypeVar("_Result")


class Smoothing(Settings):
    """Prior counts, in frames, that pull each estimate toward a broader one."""

    means: float = Field(default=0, ge=0)  # a state's, toward its phone's
    phones: float = Field(default=0, ge=0)  # a phone's mean, toward its class's
    seed: float = Field(default=20, ge=0)  # every Gaussian, toward the initial model's
    variances: float = Field(default=0, ge=0)  # toward the variance within all states
    transitions: float = Field(default=0, ge=0)  # toward those of all phones


class AdaptSettings(Settings):
    """Speaker adaptation.

    `transform` and `gaussians` are the prior counts of MLLR and MAP, in frames.
    """

    passes: int = Field(default=0, ge=0, le=20)
    scale: float = Field(default=0.1, gt=0, le=1)
    transform: float = Field(default=1000, gt=0)
    gaussians: float = Field(default=20, gt=0)


@dataclass(frozen=True)
class Estimation:
    """The beam, the acoustic scale and the smoothing of one pass of training."""

    beam: float = 250
    scale: float = 1
    smoothing: Smoothing = field(default_factory=Smoothing)
    classes: Mapping[str, str] = field(default_factory=dict)
    prior: HmmSet | None = None  # the same states and Gaussians, before adapting


class Tying(NamedTuple):
    """How to grow the trees. Each question is a set of phones, asked of either neighbour."""

    context: Literal["left", "right", "both"]
    questions: tuple[frozenset[str], ...]
    min_gain: float
    min_frames: float
    noises: tuple[str, ...] = ()  # like spoken noise, these have no contexts


class Pass(NamedTuple):
    """The result of a training pass: new models, the mean log likelihood of a frame under the old
    ones, and the recordings that failed."""

    hmms: HmmSet
    score: float
    failures: dict[str, AlignmentError]


Paths = Iterator[tuple[str, Alignment | AlignmentError]]


class Engine(Protocol):
    """Trains Gaussian HMMs and aligns with them. A recording's failure is returned, not raised."""

    name: str
    remarks: dict[str, str]  # for the model, by topic: what it could not do as the recipe asked
    memory: Any  # whatever else it carries from one step to the next, which can be pickled

    def extract(self, speech: CorpusAudio, settings: FeatureSettings) -> FeatureSet:
        """Compute every recording's features."""

    def flat_start(self, hmms: HmmSet, features: FeatureSet, floor: float) -> HmmSet:
        """Give every state the corpus's mean and variance.

        The variance floor is `floor` times that.
        """

    def reestimate(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        estimation: Estimation,
    ) -> Pass:
        """Re-estimate the models by one pass of embedded Baum-Welch."""

    def train_isolated(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        segmentations: Mapping[str, Segmentation],
        estimation: Estimation,
        kept: Collection[str] = (),
        passes: int = 0,
    ) -> HmmSet:
        """Estimate each phone from its own segments, but for those `kept` or without any.

        Segments are first cut evenly among the states, then `passes` of Baum-Welch follow
        inside them. Labels that name no model are passed over. The models are monophones.
        """

    def add_short_pause(self, hmms: HmmSet) -> HmmSet:
        """Add the optional short pause model, as `topology.with_short_pause` does."""

    def tie_states(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        tying: Tying,
        estimation: Estimation,
    ) -> HmmSet:
        """Turn monophones into tied-state context models. The graphs leave only short pauses open.

        Silence, the short pause, spoken noise and phones unseen in training keep one model.
        """

    def split_mixtures(self, hmms: HmmSet, count: int) -> HmmSet:
        """Bring each state to `count` Gaussians, splitting its heaviest."""

    def align(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        settings: AlignSettings,
        units: float = 1,
    ) -> Paths:
        """Yield the best path through each graph, or why there is none, shard by shard.

        The work starts at once, and stays only a little ahead of what is taken.
        """


def once_on(
    engine: Engine, workspace: Workspace, name: str, work: Callable[[], _Result]
) -> _Result:
    """Run `work` under a checkpoint, and restore the engine's own state when a run is resumed."""
    result, remarks, engine.memory = workspace.once(
        name, lambda: (work(), dict(engine.remarks), engine.memory)
    )
    engine.remarks.update(remarks)
    return result
