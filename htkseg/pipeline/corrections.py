"""The boundaries that the user corrected: the only way that reference times reach training."""

from collections.abc import Collection
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.errors import InputError
from htkseg.core.labels import DISPUTED, segmentation_of
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Speech
from htkseg.core.transcript import Transcript
from htkseg.formats.labels import find_label_files, read_phones_and_words
from htkseg.pipeline.material import Material, some_of
from htkseg.text.matching import match_phones

_OVERHANG = 0.1  # seconds by which labels may outlast their audio


class Correction(NamedTuple):
    """`as_set` is the user's own. In `agreed`, labels that the transcript lacks are DISPUTED."""

    as_set: Segmentation
    agreed: Segmentation
    remark: str


def read_corrections(
    folder: str | PathLike[str] | None,
    material: Material,
    speech: Speech,
    silence: Collection[str],
    progress: Progress,
) -> dict[str, Correction]:
    """By recording. One whose labels cannot be read fails, so that none is overwritten."""
    if folder is None:
        return {}
    files, corrections = find_label_files(folder, "phones"), {}
    for recording in speech.recordings:
        key = str(PurePosixPath(recording.name).with_suffix(""))
        if (file := files.pop(key, None)) and recording.name in material.transcripts:
            try:
                as_set = _read(file, recording.duration, silence)
            except InputError as error:
                material.fail({recording.name: error})
                continue
            corrections[recording.name] = _compared(as_set, material.transcripts[recording.name])
    if not corrections:
        failed = [reason for reason in material.failures.values() if str(Path(folder)) in reason]
        cause = "they need the same relative paths as the recordings, such as a/b.TextGrid"
        raise InputError(folder, f"holds no labels that can be used: {(failed or [cause])[0]}")
    progress.note(f"Using the labels of {len(corrections)} of {len(speech.recordings)} recordings")
    if files:
        progress.note(f"Labels without a recording: {some_of(files)}")
    if differing := [name for name, correction in corrections.items() if correction.remark]:
        progress.note(f"Labels used only where they match the transcript: {some_of(differing)}")
    return corrections


def _read(path: Path, duration: float, silence: Collection[str]) -> Segmentation:
    phones, words = read_phones_and_words(path)
    last = max((phone.end for phone in phones if phone.label.strip()), default=0)
    if last > duration + _OVERHANG:
        raise InputError(path, f"its labels go on to {last:.2f} s, in {duration:.2f} s of audio")
    segmentation = segmentation_of(phones, words, duration, silence)
    return replace(segmentation, confidence=np.ones(len(segmentation.times)))


def _compared(as_set: Segmentation, transcript: Transcript) -> Correction:
    spoken = [i for i, label in enumerate(as_set.labels) if label != SILENCE]
    agreed, edits = match_phones(transcript, [as_set.labels[i] for i in spoken])
    labels = list(as_set.labels)
    for position, i in enumerate(spoken):
        labels[i] = agreed.get(position, DISPUTED)
    remark = f"its labels differ from the transcript in {edits} of {len(spoken)} phones"
    return Correction(as_set, replace(as_set, labels=tuple(labels)), remark if edits else "")
