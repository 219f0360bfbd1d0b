"""A pass of HERest: accumulators for each batch of recordings, merged in a fixed order."""

import math
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from htkseg.core.errors import HtksegError
from htkseg.engines.htk.editing import MIN_VARIANCE
from htkseg.engines.htk.features import FeatureFile, Stored
from htkseg.engines.htk.models import Saved
from htkseg.engines.htk.runner import Step

_MAX_BATCHES = 32  # each one loads all models, and dumps accumulators as large
_BEAM_WIDENING = 4
_WEIGHT_FLOOR = 3  # times the weight at which HTK drops a Gaussian
_PROCESSING = re.compile(r"Processing Data: (\w+)\.fea")
_SCORE = re.compile(r"Utterance prob per frame = (\S+)")


class Batch(NamedTuple):
    """Recordings that one process trains on. Later passes use the same files."""

    number: int
    files: list[FeatureFile]
    script: Path
    labels: Path


class Accumulated(NamedTuple):
    """By recording: the log likelihood of a frame, or why it stopped HERest."""

    scores: dict[str, float]
    errors: dict[str, str]


def write_batches(step: Step, stored: Stored, labels: Mapping[str, Sequence[str]]) -> list[Batch]:
    """Write a script file and an MLF for each batch of recordings.

    The batches depend on the corpus alone, not on the workers.
    """
    usable = {name: stored.files[name] for name in labels if stored.files[name].frames}
    shards = [list(task.values.values()) for task in stored.features.tasks(usable)]
    size, batches = max(1, math.ceil(len(shards) / _MAX_BATCHES)), []
    for number, first in enumerate(range(0, len(shards), size), 1):
        files = [file for shard in shards[first : first + size] for file in shard]
        lines = (line for f in files for line in (f'"*/{f.id}.lab"', *labels[f.name], "."))
        mlf = step.write(f"{number}.mlf", ["#!MLF!#", *lines])
        script = step.write(f"{number}.scp", (file.path for file in files))
        batches.append(Batch(number, files, step.folder / script, step.folder / mlf))
    return batches


def run_pass(
    step: Step, saved: Saved, batches: Sequence[Batch], beam: float, units: float = 1
) -> Accumulated:
    """Run one pass of HERest, and return each recording's score or error.

    The step's folder gets new definitions and `stats`, unless no recording could be used.
    """
    seen, accumulators = Accumulated({}, {}), []
    for part, names in step.map(partial(_accumulate, step, saved, beam), batches, units):
        seen.scores.update(part.scores)
        seen.errors.update(part.errors)
        accumulators += names
    if accumulators:
        # -m 1: by default a model with under three examples would stay as it was.
        options = ["-p", 0, "-m", 1, "-w", _WEIGHT_FLOOR, "-v", MIN_VARIANCE, "-s", "stats"]
        models = [*saved.arguments(step), *saved.output_arguments(), step.beside(saved.listing)]
        step.run("HERest", [*options, *models, *accumulators], "merge")
    for name in accumulators:
        (step.folder / name).unlink()
    return seen


def _accumulate(
    step: Step, saved: Saved, beam: float, batch: Batch
) -> tuple[Accumulated, list[str]]:
    """Run HERest on one batch with a beam, then without one on the recordings that failed.

    A recording that stops HERest is taken out.
    """
    seen, accumulators, tries = Accumulated({}, {}), [], 0
    widest = beam * _BEAM_WIDENING
    for round_, pruning in enumerate((["-t", *map(float, (beam, widest - beam, widest))], [])):
        number = batch.number + round_ * _MAX_BATCHES
        while files := [
            f for f in batch.files if f.name not in seen.scores and f.name not in seen.errors
        ]:
            label, script = str(batch.number), step.beside(batch.script)
            if tries:
                label += f"-retry{tries}"
                script = step.write(f"{label}.scp", (file.path for file in files))
            tries += 1
            data = ["-I", step.beside(batch.labels), "-S", script]
            models = [*saved.arguments(step), "-M", ".", step.beside(saved.listing)]
            log = step.attempt("HERest", ["-p", number, *pruning, *data, *models], label)
            scores = _scores(log.text, files)
            if not log.failed:
                seen.scores.update({n: s for n, s in scores.items() if s is not None})
                if any(score is not None for score in scores.values()):
                    accumulators.append(f"HER{number}.acc")
                break
            last = next(reversed(scores), None)
            if last is None or scores[last] is not None:  # it stopped at no recording
                raise HtksegError(log.explanation())
            seen.errors[last] = log.explanation()
    return seen, accumulators


def _scores(log: str, files: Sequence[FeatureFile]) -> dict[str, float | None]:
    """Return each recording that HERest began, and its score if it got through."""
    names, parts = {file.id: file.name for file in files}, _PROCESSING.split(log)
    return {
        names[id_]: float(score[1]) if (score := _SCORE.search(text)) else None
        for id_, text in zip(parts[1::2], parts[2::2], strict=True)
    }
