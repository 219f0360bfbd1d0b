"""Training under a protocol, and scoring results that are held in memory."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import htkseg
from htkseg.alignment.refinement import FittedRefiner
from htkseg.fileio.atomic import write_atomically
from htkseg.formats.textgrid import format_textgrid
from tools.timit.protocol import Protocol

Results = Mapping[str, htkseg.Segmentation]

TOLERANCES_MS = (10, 12, 20)


def train_each_split(protocol: Protocol, recipe: str) -> list[htkseg.Model]:
    return [
        htkseg.train_model(protocol.corpus, recipe=recipe, phones=True, labels=split.labels)
        for split in protocol.splits
    ]


def align(
    protocol: Protocol, model: htkseg.Model, refiners: Sequence[FittedRefiner] | None = None
) -> Results:
    """The whole corpus, with the model's own refiners or with these."""
    if refiners is not None:
        recipe = model._trained.recipe.model_copy(update={"refine": tuple(r for r, _ in refiners)})
        model = htkseg.Model(replace(model._trained, recipe=recipe, refiners=tuple(refiners)))
    report = htkseg.align_corpus(protocol.corpus, model=model, phones=True)
    return {
        outcome.file: outcome.segmentation for outcome in report.outcomes if outcome.segmentation
    }


def score(protocol: Protocol, by_split: Sequence[Results]) -> htkseg.Score:
    """Each recording's result is that of the split which had no labels of its speaker."""
    with tempfile.TemporaryDirectory() as folder:
        for split, results in zip(protocol.splits, by_split, strict=True):
            for name in (utterance.name for utterance in split.tested if utterance.name in results):
                text = format_textgrid(results[name].to_annotation())
                write_atomically(Path(folder, name).with_suffix(".TextGrid"), text.encode())
        return htkseg.evaluate_labels(protocol.reference, folder, tolerances=TOLERANCES_MS)[0]
