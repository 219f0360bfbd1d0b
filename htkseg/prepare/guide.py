"""The model that finds the words of a recording before it is cut into parts."""

from collections.abc import Collection
from functools import partial

from htkseg.alignment.locating import Locator, ReadAudio
from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats
from htkseg.core.hmm import HmmSet
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.core.utterance import Utterance
from htkseg.formats.utterance_audio import read_utterance
from htkseg.hmm.garbage import with_garbage
from htkseg.hmm.initialise import initialised_from
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.topology import Topology, prototypes, stand_in_for
from htkseg.models.model_file import find_model
from htkseg.models.trained import TrainedModel
from htkseg.phones.nearest import nearest_phones
from htkseg.prepare.setup import Setup


def open_locator(setup: Setup, phones: set[str]) -> Locator:
    """Return a locator for these phones, from the run's model or initial model, or `universal`."""
    guide = setup.model or setup.initial or find_model("universal").for_phones(phones, setup.recipe)
    hmms = guide.hmms if phones <= guide.hmms.phones.keys() else _nearest_models(guide, phones)
    return Locator(Scorer(with_garbage(hmms)), guide.recipe.features, guide.recipe.align)


def audio_from(utterance: Utterance, start: float, rate: int) -> ReadAudio:
    """Return a reader of the utterance's recording, whose times count from `start`."""
    return partial(_read, utterance, start, rate)


def _read(utterance: Utterance, offset: float, rate: int, start: float, end: float) -> Floats:
    # Not through `to_pcm`, whose gain would make a stretch of mere background loud.
    return read_utterance(utterance, rate, offset + start, offset + end).samples


def _nearest_models(guide: TrainedModel, phones: Collection[str]) -> HmmSet:
    """Monophones, each made from the guide's nearest phone."""
    nearest = nearest_phones(set(phones) - {SPOKEN_NOISE}, guide.phones)
    nearest |= {phone: phone for phone in guide.phones if phone not in nearest}
    flat = prototypes({*phones, *nearest}, Topology(), guide.recipe.features.size)
    small = initialised_from(flat, guide.hmms, nearest | {SILENCE: SILENCE})
    return stand_in_for(
        small, sorted(p for p in phones if p == SPOKEN_NOISE or p not in nearest), {}
    )
