"""Steps that make better boundaries than the models', and train on them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from pydantic import Field

from htkseg.alignment.aligner import segmentations
from htkseg.alignment.refinement import refine
from htkseg.core.annotation import SILENCE
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import HtksegError
from htkseg.core.segmentation import Segmentation
from htkseg.features.settings import FeatureSettings
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import prototypes
from htkseg.refine.gaussian import Gaussian
from htkseg.refine.protocol import AnyRefiner
from htkseg.runtime.results import require_survivors
from htkseg.text.graph import chain_graph
from htkseg.training.fitting import fit_refiners
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer

_FINE = FeatureSettings(kind="MFCC_0_D", shift_ms=5, window_ms=10, normalise="speaker")


class Sharpen(Step):
    """Align a sample of the corpus, and improve its boundaries for later steps to learn from.

    The boundaries are refined. Each round then trains throwaway models on them with finer
    `features`, times the same phones again, and averages that with its own refinement.
    """

    name: ClassVar[str] = "sharpen"
    shorthand: ClassVar[str] = "rounds"

    rounds: int = Field(default=2, ge=0, le=20)
    minutes: float = Field(default=20, gt=0, le=1e9)
    scale: float = Field(default=0.06, gt=0, le=1)
    features: FeatureSettings = _FINE
    first_refiner: AnyRefiner = Gaussian(sweeps=15)
    refiner: AnyRefiner = Gaussian(sweeps=8)

    @property
    def units(self) -> float:
        return 5 + 4 * self.rounds

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        engine, sample = trainer.engine, trainer.speech.sample(60 * self.minutes)
        state, boundaries = trainer.align(state, sample)
        boundaries = _refined(self.first_refiner, trainer, sample, boundaries)

        features = engine.extract(sample, self.features.at_rate(sample.rate))
        require_survivors([r.name for r in sample.recordings], trainer.workspace, "speech")
        graphs = {name: chain_graph(found) for name, found in boundaries.items()}
        phones = {phone for found in boundaries.values() for phone in found.labels}
        topology = trainer.recipe.topology
        flat = prototypes(phones, topology, features.settings.size)
        flat = engine.flat_start(flat, features, topology.variance_floor)
        settings = AlignSettings(scale=self.scale, posterior=True, confidence_scale=self.scale)
        estimation = replace(trainer.estimation(state), prior=None)
        for _ in range(self.rounds):
            hmms = engine.train_isolated(flat, features, boundaries, estimation)
            timed = segmentations(engine.align(hmms, features, graphs, settings), features)
            for name, moved in _refined(self.refiner, trainer, sample, timed).items():
                boundaries[name] = boundaries[name].moved_to((moved.times + timed[name].times) / 2)
        return replace(state, boundaries=boundaries)


class Isolated(Step):
    """Estimate each phone from its own segments.

    These are the user's labels and, for other recordings, those of `sharpen`. Each is cut
    evenly among its states, and `passes` of Baum-Welch follow inside it.
    """

    name: ClassVar[str] = "isolated"
    shorthand: ClassVar[str] = "passes"
    uses_labels: ClassVar[bool] = True

    passes: int = Field(default=0, ge=0, le=100)
    keep_silence: bool = False

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        trainer.require_monophones(state, self.name)
        boundaries = {**state.boundaries, **trainer.labels}
        if not boundaries:
            raise HtksegError(
                f"recipe {trainer.recipe.name}: the step isolated needs --labels, "
                "or sharpen before it"
            )
        kept = {SILENCE} if self.keep_silence else set()
        hmms = trainer.engine.train_isolated(
            state.hmms, trainer.features, boundaries, trainer.estimation(state), kept, self.passes
        )
        return replace(state, hmms=hmms)


def _refined(
    refiner: AnyRefiner,
    trainer: Trainer,
    speech: CorpusAudio,
    boundaries: Mapping[str, Segmentation],
) -> dict[str, Segmentation]:
    fitted = fit_refiners([refiner], speech, boundaries, trainer.classes, trainer.workspace)
    return dict(refine(fitted, speech, boundaries, trainer.workspace))
