"""Isolated-unit training: HInit, then HRest, on each phone's own segments."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.engines.htk.editing import MIN_VARIANCE
from htkseg.engines.htk.features import Stored
from htkseg.engines.htk.models import still_possible, updated
from htkseg.engines.htk.names import phone_ids
from htkseg.engines.htk.runner import Step
from htkseg.formats.mmf import format_mmf, read_mmf


def train_isolated(
    step: Step,
    hmms: HmmSet,
    stored: Stored,
    segmentations: Mapping[str, Segmentation],
    kept: Collection[str],
    passes: int,
) -> tuple[HmmSet, dict[str, str]]:
    """Train each phone on its own segments.

    Return the new models, and HTK's reason for each phone that it could not estimate.
    """
    segments = _segments(hmms, stored, segmentations, kept)
    results = step.map(partial(_train, step, hmms, stored.kind, passes), list(segments.items()))
    ids, before, failures = phone_ids(hmms), hmms.transitions, {}
    for phone, result in zip(segments, results, strict=True):
        if isinstance(result, str):
            failures[phone] = result
        else:
            hmms = updated(hmms, {ids[hmms.phone_numbers[phone]]: hmms.phones[phone]}, result)
    streams = tuple(
        replace(stream, variances=np.maximum(stream.variances, hmms.variance_floor[columns]))
        for stream, columns in zip(hmms.gaussian_streams, hmms.columns, strict=True)
    )
    transitions = tuple(map(still_possible, hmms.transitions, before))
    return replace(hmms, streams=streams, transitions=transitions), failures


def _segments(
    hmms: HmmSet, stored: Stored, segmentations: Mapping[str, Segmentation], kept: Collection[str]
) -> dict[str, list[str]]:
    """Return each phone's lines for a script file, which can give exact frames as labels cannot.

    HTK refuses a segment with fewer frames than the model has states. Such a one borrows from
    its neighbours, as it will have to when it is aligned.
    """
    settings = stored.features.settings
    segments: dict[str, list[str]] = {}
    for task in stored.features.tasks(segmentations):
        for name, segmentation in task.values.items():
            file = stored.files[name]
            edges = np.clip(
                (segmentation.times - settings.origin) / settings.frame_shift, 0, file.frames
            )
            for phone, start, end in zip(segmentation.labels, edges, edges[1:], strict=False):
                if phone not in hmms.phones or phone in kept:
                    continue
                first, stop, minimum = round(start), round(end), len(hmms.phones[phone].states)
                if stop - first < minimum:
                    first = min(max(round((start + end - minimum) / 2), 0), file.frames - minimum)
                    stop = first + minimum
                if first >= 0:
                    line = f"{file.id}_{first}.fea={file.path}[{first},{stop - 1}]"
                    segments.setdefault(phone, []).append(line)
    return segments


def _train(
    step: Step, hmms: HmmSet, kind: str, passes: int, task: tuple[str, list[str]]
) -> HmmSet | str:
    phone, segments = task
    number = hmms.phone_numbers[phone]
    id_ = phone_ids(hmms)[number]
    folder = f"{number}-{id_}"  # some file systems take A and a for one name
    for part in ("input", "HInit", "HRest"):
        step.subfolder(f"{folder}/{part}")
    source = f"{folder}/input/hmmdefs"
    step.write_bytes(source, format_mmf({id_: hmms.phones[phone]}, hmms, kind).encode())
    script = step.write(f"{folder}/segments.scp", segments)
    # With no iterations HInit only cuts evenly, which leaves the transitions to HRest.
    baum_welch = ["-i", passes, "-w", 3] if passes else ["-i", 1, "-u", "t"]
    tools: dict[str, Sequence[object]] = {"HInit": ["-i", 0], "HRest": baum_welch}
    if hmms.semicontinuous:  # the Gaussians belong to the other phones too
        tools = {"HRest": ["-i", max(passes, 1), "-w", 3, "-u", "tw"]}
    for tool, own in tools.items():
        files = ["-S", script, "-H", source, "-M", f"{folder}/{tool}", id_]
        log = step.attempt(tool, [*own, "-m", 1, "-v", MIN_VARIANCE, *files], f"{folder}-{tool}")
        if log.failed:
            return log.explanation()
        source = f"{folder}/{tool}/hmmdefs"
    return read_mmf([step.folder / source])
