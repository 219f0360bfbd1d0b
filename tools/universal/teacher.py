"""Labels the training speech with the network itself, and sharpens what is clearly recorded.

The network alone would only learn its own boundaries again. On clear speech, the refiners add
what they find in the signal, and augmentation then carries that over to noise and rooms.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import soundfile

from htkseg.core.arrays import Floats
from htkseg.core.errors import AlignmentError
from htkseg.core.neural_states import NeuralStates
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import SPOKEN_NOISE, Transcript
from htkseg.features.extract import extract
from htkseg.features.network_input import SHIFT, WINDOW
from htkseg.features.speakers import speaker_norms, static_sums
from htkseg.hmm.neural_model import NeuralModel
from htkseg.hmm.search.decode import align
from htkseg.hmm.search.neural import NeuralScorer
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.settings import AlignSettings
from htkseg.phones.alphabets import ipa_of
from htkseg.phones.phonetics import classify
from htkseg.refine.landmarks import Landmarks
from htkseg.refine.levels import clarity
from htkseg.refine.pause_edges import PauseEdges
from htkseg.refine.protocol import Example, TrainingSet, Waveform
from htkseg.refine.segmental import Segmental
from htkseg.text.graph import PauseSettings, full_graph
from tools.universal.clips import RATE
from tools.universal.targets import Target

_SEARCH = AlignSettings(beam=100, scale=0.3, posterior=True, confidence_scale=0.3)
_PAUSES = PauseSettings(between_words=0.2)
_SEGMENTAL = Segmental(reach_ms=25, match=0.035, homogeneity=0.0003)
_SEGMENTAL_SHARE = 0.6  # of its move that is taken
_CLEAR_DB = 8.0
_CLIPS_TO_FIT_ON = 200
_KEPT_SHARE = 0.9  # the rest match their text worst: misread, or mispronounced by the G2P


def label_corpus(
    network: NeuralModel, folder: Path, pronounce: Callable[[str], Transcript], is_english: bool
) -> dict[str, Target]:
    """Return targets for the clips in a decoded corpus that match their transcripts."""
    transcripts = _transcripts(folder, pronounce)
    phones = set().union(*(transcript.phones for transcript in transcripts.values()))
    ipa = ipa_of(phones)
    scorer = Scorer(network.hmms_for(ipa))
    aligned, fits, clear = {}, {}, set()
    for name, transcript in transcripts.items():
        samples = _read(folder / name)
        try:
            aligned[name], fits[name] = _align(network, scorer, samples, transcript)
        except AlignmentError:
            continue
        if clarity(samples, RATE) > _CLEAR_DB:
            clear.add(name)
    kept = sorted(fits, key=fits.__getitem__, reverse=True)[: round(_KEPT_SHARE * len(fits))]
    sharpened = _sharpened({n: aligned[n] for n in sorted(clear & {*kept})}, folder, is_english)
    aligned |= sharpened
    print(
        f"{folder.name}: {len(kept)} clips kept, {len(sharpened)} of them clear; "
        f"fit {np.median([fits[name] for name in kept] or [np.nan]):.2f}"
    )
    return {
        name: Target(
            [ipa.get(label, label) for label in aligned[name].labels],
            aligned[name].times.round(4).tolist(),
        )
        for name in sorted(kept)
    }


def _transcripts(folder: Path, pronounce: Callable[[str], Transcript]) -> dict[str, Transcript]:
    """Those in which every word could be pronounced."""
    transcripts = {}
    for path in sorted(folder.glob("*/*.txt")):
        try:
            transcript = pronounce(path.read_text("utf-8"))
        except AlignmentError:
            continue
        if not transcript.warning and SPOKEN_NOISE not in transcript.phones:
            transcripts[f"{path.parent.name}/{path.stem}.wav"] = transcript
    return transcripts


def _read(path: Path) -> Floats:
    return soundfile.read(path, dtype="float32")[0]


def _align(
    network: NeuralModel, scorer: Scorer, samples: Floats, transcript: Transcript
) -> tuple[Segmentation, float]:
    """The boundaries, and how far a frame of speech scores below the best state, on average."""
    features, shift = network.front_end.extract(samples), SHIFT / RATE
    path = align(scorer, features, full_graph(transcript, _PAUSES), shift, _SEARCH)
    found = path.to_segmentation((WINDOW - SHIFT) / 2 / RATE, shift, len(samples) / RATE)
    (states,) = scorer.hmms.streams
    assert isinstance(states, NeuralStates)
    posteriors = NeuralScorer(states).posteriors(features)
    loss = (path.score - np.log(posteriors.max(axis=0)).mean()) * len(features)
    return found, loss / max(1, (1 - posteriors[-1]).sum())


def _sharpened(
    aligned: Mapping[str, Segmentation], folder: Path, is_english: bool
) -> dict[str, Segmentation]:
    if not aligned:
        return {}
    (front_end,) = _SEGMENTAL.normalised_front_ends(RATE)
    norms = speaker_norms(
        (
            (
                Path(name).parent.name,
                static_sums(extract(_read(folder / name), front_end), front_end),
            )
            for name in aligned
        ),
        front_end,
    )

    def waveform(name: str) -> Waveform:
        return Waveform(_read(folder / name), RATE, {front_end: norms[Path(name).parent.name]})

    sample = list(aligned)[:: -(-len(aligned) // _CLIPS_TO_FIT_ON)]
    classes = classify({label for found in aligned.values() for label in found.labels})
    examples = TrainingSet([Example(waveform(name), aligned[name]) for name in sample], classes)
    profiles = _SEGMENTAL.learn(examples)
    # The network's first lessons are English, whose last phones fade sooner than most.
    after = [Landmarks()] if is_english else [PauseEdges(closure_ms=0, fade_db=20), Landmarks()]
    table, sharpened = PauseEdges().learn(examples), {}
    for name, found in aligned.items():
        sound = waveform(name)
        moves = _SEGMENTAL.refine(sound, found, profiles).times - found.times
        sharpened[name] = found.moved_to(found.times + _SEGMENTAL_SHARE * moves)
        for refiner in after:
            sharpened[name] = refiner.refine(sound, sharpened[name], table)
    return sharpened
