"""Training under a protocol, and scoring results that are held in memory."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import htkseg
from htkseg.alignment.refinement import FittedRefiner
from htkseg.fileio.atomic import write_atomically
from htkseg.formats.textgrid import format_textgrid
from tools.timit.protocol import Protocol

Results = Mapping[str, htkseg.Segmentation]

TOLERANCES_MS = (10, 12, 20)


def train_each_split(
    protocol: Protocol, recipe: str, work_dirs: Sequence[Path | None] = ()
) -> list[htkseg.Model]:
    """Return a model for each split, trained with its labels and in its work folder."""
    return [
        htkseg.train_model(
            protocol.corpus, recipe=recipe, phones=True, labels=split.labels, work_dir=work_dir
        )
        for split, work_dir in zip_longest(protocol.splits, work_dirs)
    ]


def align(
    protocol: Protocol,
    model: htkseg.Model,
    refiners: Sequence[FittedRefiner] | None = None,
    work_dir: Path | None = None,
) -> Results:
    """Align the whole corpus, with the model's own refiners or with these."""
    if refiners is not None:
        recipe = model._trained.recipe.model_copy(update={"refine": tuple(r for r, _ in refiners)})
        model = htkseg.Model(replace(model._trained, recipe=recipe, refiners=tuple(refiners)))
    report = htkseg.align_corpus(protocol.corpus, model=model, phones=True, work_dir=work_dir)
    return {
        outcome.file: outcome.segmentation for outcome in report.outcomes if outcome.segmentation
    }


def _write_textgrids(protocol: Protocol, by_split: Sequence[Results], folder: Path) -> None:
    """Write each tested recording's result from the split which had no labels of its speaker."""
    for split, results in zip(protocol.splits, by_split, strict=True):
        for name in (utterance.name for utterance in split.tested if utterance.name in results):
            text = format_textgrid(results[name].to_annotation())
            write_atomically((folder / name).with_suffix(".TextGrid"), text.encode())


def score(
    protocol: Protocol,
    by_split: Sequence[Results],
    keep_in: Path | None = None,
    maps: Sequence[str] = (),
) -> htkseg.Score:
    """Score the tested recordings. Their TextGrids are kept if a folder is given."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = keep_in or Path(temporary)
        _write_textgrids(protocol, by_split, folder)
        return htkseg.analyse_labels(
            protocol.reference, folder, tolerances=TOLERANCES_MS, maps=maps
        )[0]
