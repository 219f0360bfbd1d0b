"""Training that starts from another model, and not from the corpus's mean alone."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from htkseg.alignment.aligner import Aligner
from htkseg.alignment.refinement import refine_results
from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.progress import some_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.hmm.initialise import initialised_from
from htkseg.phones.nearest import nearest_phones
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer

_SECONDS_TO_START_FROM = 2 * 3600


@dataclass(frozen=True)
class InitialModel:
    """The model of `train --from`, which is `named_by_user`, or of the recipe's key `seed`."""

    aligner: Aligner
    named_by_user: bool

    def is_adapted_for(self, phones: Collection[str]) -> bool:
        """Whether it is kept whole: the user named it, and it has these very phones."""
        spoken = set(phones) - {SPOKEN_NOISE}
        nearest = self._nearest(spoken)
        return self.named_by_user and all(nearest.get(phone) == phone for phone in spoken)

    def initialise(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        """Set each HMM of a flat start from this model's nearest phone, or else from its class."""
        phones, classes = state.hmms.phones.keys(), trainer.classes
        nearest = self._nearest(phones - {SILENCE, SPOKEN_NOISE})
        by_class = {classes[p]: nearest[p] for p in sorted(nearest) if p in classes}
        for phone in phones - nearest.keys():
            if classes.get(phone) in by_class:
                nearest[phone] = by_class[classes[phone]]
        if strangers := sorted(phones - {*nearest, SILENCE, *trainer.recipe.noise_models}):
            note = f"Like no phone of the initial model, so started flat: {some_of(strangers)}"
            trainer.workspace.progress.note(note)
        hmms = initialised_from(state.hmms, self.aligner.hmms, nearest | {SILENCE: SILENCE})
        return replace(state, hmms=hmms, prior=hmms)

    def _nearest(self, phones: set[str]) -> dict[str, str]:
        own = [phone for phone in self.aligner.hmms.phones if phone not in (SILENCE, SHORT_PAUSE)]
        return nearest_phones(phones, own)


class InitialNetwork(InitialModel):
    """A network has no Gaussians to lend. It aligns the corpus, and they learn its boundaries."""

    def is_adapted_for(self, phones: Collection[str]) -> bool:
        return False

    def initialise(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        workspace, speech = trainer.workspace, trainer.speech.sample(_SECONDS_TO_START_FROM)
        aligner = replace(self.aligner, engine=BuiltinEngine(workspace))
        features, transcripts = (
            aligner.extract_features(speech),
            trainer.transcripts_of(state, speech),
        )
        workspace.progress.start("Finding the first boundaries", 3)
        aligned = aligner.segment(features, transcripts)
        refined = refine_results(aligner.refiners, speech, aligned, len(transcripts), workspace)
        boundaries = {name: found for name, found in refined if isinstance(found, Segmentation)}
        if not boundaries:  # the next step says why, for each recording
            return state
        hmms = trainer.engine.train_isolated(
            state.hmms, trainer.features, boundaries, trainer.estimation(state)
        )
        return replace(state, hmms=hmms, prior=hmms, boundaries=boundaries)


def initial_model(aligner: Aligner, named_by_user: bool) -> InitialModel:
    """Return the kind of initial model that suits the aligner's HMMs."""
    return (InitialNetwork if aligner.hmms.network else InitialModel)(aligner, named_by_user)
