"""What training and aligning both begin with: the corpus cut, decoded and labelled."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from os import PathLike
from typing import NamedTuple

from htkseg.core.speech import Speech
from htkseg.pipeline.intake.corrections import Correction, read_corrections
from htkseg.pipeline.intake.decoding import decode
from htkseg.pipeline.intake.material import Material
from htkseg.pipeline.parts.long_recordings import cut_long_recordings
from htkseg.pipeline.recipe import Recipe
from htkseg.pipeline.running.fingerprint import fingerprint
from htkseg.pipeline.running.run import Run
from htkseg.pipeline.trained import Trained
from htkseg.text.pronouncer import Pronouncer

_FEW_WORDS = 1000


class Prepared(NamedTuple):
    material: Material
    speech: Speech
    corrections: dict[str, Correction]


def prepare(
    material: Material,
    recipe: Recipe,
    pronouncer: Pronouncer,
    guide: Trained | None,
    labels: str | PathLike[str] | None,
    run: Run,
    *settings: object,
) -> Prepared:
    """`guide` is the model or the seed, and `settings` whatever else the results depend on."""
    declare_inputs(run, material, guide, recipe, *settings)
    cut_long_recordings(material, guide, run)
    run.from_here_depends_on("decoding", list(material.transcripts))
    speech = decode(material, recipe.features.rate, run)
    corrections = read_corrections(labels, material, speech, pronouncer, run.progress)
    _refuse_absurd_lengths(material, speech, recipe.features.step, corrections)
    agreed = {name: correction.agreed for name, correction in corrections.items()}
    run.from_here_depends_on("features", agreed, list(material.transcripts))
    return Prepared(material, speech, corrections)


def _refuse_absurd_lengths(
    material: Material, speech: Speech, step: float, labelled: Collection[str]
) -> None:
    """The engine would refuse them too, but only after making a book's graph for each pass."""
    for name, _, seconds in speech.recordings:
        words = len(material.transcripts[name].words) if name in material.transcripts else 0
        if words > max(seconds / step, _FEW_WORDS) and name not in labelled:
            cause = f"is too short for its transcript of {words:,} words"
            material.fail({name: f"the audio ({seconds:.2f} s) {cause}"})


def declare_inputs(run: Run, material: Material, model: Trained | None, *settings: object) -> None:
    """A lexicon counts through the pronunciations that it gave the transcripts."""
    used = [each for each in material.corpus.utterances if each.name in material.transcripts]
    spelt, texts = cache(repr), []  # most words recur
    for each in used:
        text = material.transcripts[each.name]
        texts.append(fingerprint([repr((each, text.unknown)), *map(spelt, text.words)]))
    acoustics = model and replace(model, lexicon=None)
    run.depends_on((each.audio for each in used), texts, acoustics, settings)
