"""The step that keeps wrong transcripts from teaching the models."""

from typing import ClassVar

from htkseg.alignment.quality import check_quality
from htkseg.core.progress import some_of
from htkseg.core.segmentation import Segmentation
from htkseg.training.state import Step, Training


class Screen(Step):
    """Leave the recordings that look suspect out of all later steps."""

    name: ClassVar[str] = "screen"

    @property
    def adapts(self) -> bool:
        return True

    def run(self, training: Training) -> None:
        transcripts = training.transcripts_of(training.speech)
        aligned = training.align_tolerantly(transcripts)
        doubts = {
            name: check_quality(found, transcripts[name])
            for name, found in aligned
            if isinstance(found, Segmentation)
        }
        suspects = {
            name: why for name, why in doubts.items() if why and name not in training.labels
        }
        # If most look wrong, it is the models that are, and they need all the speech there is.
        if 0 < len(suspects) < len(transcripts) / 2:
            training.suspects = {**training.suspects, **suspects}
            training.workspace.progress.note(f"Suspect, so not trained on: {some_of(suspects)}")
