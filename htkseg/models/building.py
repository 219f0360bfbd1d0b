"""From a recipe and a prepared corpus to a trained model."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from htkseg.core.hmm import HmmSet
from htkseg.core.progress import some_of
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.features.speakers import Norm
from htkseg.features.store import FeatureSet
from htkseg.models.trained import TrainedModel
from htkseg.recipe.schema import Recipe
from htkseg.text.pronouncer import Pronouncer
from htkseg.training.initial_model import InitialModel
from htkseg.training.refiners import fit_after_training, fit_beside_model
from htkseg.training.schedule import run_steps
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer


def build_model(
    recipe: Recipe,
    trainer: Trainer,
    prototypes: HmmSet,
    pronouncer: Pronouncer,
    initial: InitialModel | None,
    files: Mapping[str, str],
) -> tuple[TrainedModel, TrainingState]:
    """Train the HMMs, cover the phones unseen in training, and fit the refiners.

    `files` has the recording of each utterance. The state says which were not trained on.
    """
    phones = pronouncer.phones.union(*(text.phones for text in trainer.transcripts.values()))
    adapted = initial.aligner if initial and initial.is_adapted_for(phones) else None
    from_boundaries = bool(initial and initial.aligner.hmms.network)
    if adapted:
        start, steps = (
            TrainingState(adapted.hmms, adapted.hmms),
            [s for s in recipe.train if s.adapts],
        )
        state, replay = run_steps(trainer, start, steps, None)
    else:
        # Annealing is there to escape a flat start, and would forget good boundaries.
        steps = [step for step in recipe.train if not (from_boundaries and step.anneals)]
        state, replay = run_steps(trainer, TrainingState(prototypes), steps, initial)

    usable = trainer.transcripts_of(state, trainer.speech).keys() - state.left_out.keys()
    used = [recording for recording in trainer.speech.recordings if recording.name in usable]
    count, minutes = len({files[r.name] for r in used}), sum(r.duration for r in used) / 60
    notes = [f"Trained on {count} recording{'s' * (count != 1)}, {minutes:.1f} minutes"]
    if initial:
        notes.append(f"{'Adapted' if adapted else 'Seeded'} from {recipe.seed}")
    seen = {SPOKEN_NOISE}.union(*(trainer.transcripts[name].phones for name in usable))
    lends_phones = initial and not from_boundaries
    # A Gaussian initial model has already given each phone a better model than its class's.
    if unseen := sorted((set(recipe.noises) if lends_phones else pronouncer.phones) - seen):
        notes.append(f"Unseen in training, so modelled broadly: {some_of(unseen)}")
        trainer.workspace.progress.note(notes[-1])

    if adapted:
        fit = partial(fit_beside_model, trainer, state, adapted.refiners)
        refiners = trainer.once("refiners", fit)
    else:
        fit_anew = partial(fit_after_training, trainer, state, replay, [*unseen, SPOKEN_NOISE])
        state, refiners = trainer.once("refiners", fit_anew)
    notes += trainer.engine.remarks.values()
    notes += [summary for refiner, learned in refiners if (summary := refiner.summary(learned))]
    model = TrainedModel(
        recipe.model_copy(update={"fallback": None, "ipa": {}}),  # of no use to Gaussians
        trainer.engine.name,
        state.hmms,
        refiners,
        pronouncer.lexicon,
        tuple(notes),
        _average_norm(trainer.features),
        pauses=state.pauses,
    )
    return model.with_top_lexicon(state.lexicon) if state.lexicon else model, state


def _average_norm(features: FeatureSet) -> Norm | None:
    norms = [norm for shard in features.shards for norm in shard.norms or shard.applied_norms]
    if not norms:
        return None
    # A median, since the scale of a silent recording is huge.
    means, scales = np.median(norms, axis=0)
    return Norm(means, scales)
