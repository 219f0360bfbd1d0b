"""The step that keeps wrong transcripts out of training."""

from dataclasses import replace
from typing import ClassVar

from htkseg.alignment.quality import check_quality
from htkseg.core.progress import some_of
from htkseg.core.segmentation import Segmentation
from htkseg.engines.protocol import AdaptSettings
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer


class Screen(Step):
    """Leave the recordings that look suspect out of all later steps."""

    name: ClassVar[str] = "screen"

    @property
    def adapts(self) -> bool:
        return True

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        transcripts = trainer.transcripts_of(state, trainer.speech)
        aligner = trainer.aligner(state)
        unadapted = replace(aligner, settings=replace(aligner.settings, adapt=AdaptSettings()))
        aligned = unadapted.segment(trainer.features, transcripts)
        scale = aligner.settings.align.fit_scale(aligner.hmms)
        reasons = {
            name: check_quality(found, transcripts[name], scale)
            for name, found in aligned
            if isinstance(found, Segmentation)
        }
        suspects = {
            name: why for name, why in reasons.items() if why and name not in trainer.labels
        }
        # If most look wrong, it is the models that are, and they need all the speech there is.
        if 0 < len(suspects) < len(transcripts) / 2:
            trainer.workspace.progress.note(f"Suspect, so not trained on: {some_of(suspects)}")
            return replace(state, suspects={**state.suspects, **suspects})
        return state
