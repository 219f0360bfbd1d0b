"""What training and aligning both begin with: the corpus cut, decoded and labelled."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import NamedTuple

from htkseg.core.corpus_audio import CorpusAudio
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import Ledger
from htkseg.prepare.corrections import Correction, read_corrections
from htkseg.prepare.load_audio import decode
from htkseg.prepare.long_recordings import cut_long_recordings
from htkseg.recipe.schema import Recipe
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.run import Run
from htkseg.text.pronouncer import Pronouncer

_FEW_WORDS = 1000


class PreparedCorpus(NamedTuple):
    ledger: Ledger
    speech: CorpusAudio
    corrections: dict[str, Correction]


def prepare(
    ledger: Ledger,
    recipe: Recipe,
    pronouncer: Pronouncer,
    guide: TrainedModel | None,
    labels: str | PathLike[str] | None,
    run: Run,
    *settings: object,
) -> PreparedCorpus:
    """`guide` is the model or the seed, and `settings` whatever else the results depend on."""
    declare_inputs(run, ledger, guide, recipe, *settings)
    cut_long_recordings(ledger, guide, run)
    run.from_here_depends_on("decoding", list(ledger.transcripts))
    speech = decode(ledger, recipe.features.rate, run)
    corrections = read_corrections(labels, ledger, speech, pronouncer, run.progress)
    _refuse_absurd_lengths(ledger, speech, recipe.features.frame_shift, corrections)
    agreed = {name: correction.agreed for name, correction in corrections.items()}
    run.from_here_depends_on("features", agreed, list(ledger.transcripts))
    return PreparedCorpus(ledger, speech, corrections)


def _refuse_absurd_lengths(
    ledger: Ledger, speech: CorpusAudio, frame_shift: float, labelled: Collection[str]
) -> None:
    """The engine would refuse them too, but only after making a book's graph for each pass."""
    for name, _, seconds in speech.recordings:
        words = len(ledger.transcripts[name].words) if name in ledger.transcripts else 0
        if words > max(seconds / frame_shift, _FEW_WORDS) and name not in labelled:
            cause = f"is too short for its transcript of {words:,} words"
            ledger.fail({name: f"the audio ({seconds:.2f} s) {cause}"})


def declare_inputs(run: Run, ledger: Ledger, model: TrainedModel | None, *settings: object) -> None:
    """A lexicon counts through the pronunciations that it gave the transcripts."""
    used = [each for each in ledger.corpus.utterances if each.name in ledger.transcripts]
    spelt, texts = cache(repr), []  # most words recur
    for each in used:
        text = ledger.transcripts[each.name]
        texts.append(fingerprint([repr((each, text.unknown)), *map(spelt, text.words)]))
    acoustics = model and replace(model, lexicon=None)
    run.depends_on((each.audio for each in used), texts, acoustics, settings)
