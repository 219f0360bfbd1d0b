"""Notices recordings of several voices that are normalised as those of one speaker."""

from collections.abc import Collection
from functools import partial

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.progress import some_of
from htkseg.core.workspace import Workspace
from htkseg.features.loudness import energy_of
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet, Task

_MIN_RECORDINGS, _ENOUGH_RECORDINGS = 12, 40  # of a speaker, to judge by
_MIN_FRAMES = 100
_MANY_VOICES = 0.15  # the share of the cepstra's variance that lies between recordings


def note_mixed_voices(features: FeatureSet, whole: Collection[str], workspace: Workspace) -> None:
    """Name each speaker whose `whole` recordings differ more than one voice's do."""
    if features.settings.normalise != "speaker":
        return
    names: dict[str, list[str]] = {}
    for name, speaker, seconds in features.recordings.values():
        if name in whole and seconds > _MIN_FRAMES * features.settings.frame_shift:
            names.setdefault(speaker, []).append(name)
    samples = {
        name: speaker
        for speaker, own in names.items()
        if len(own) >= _MIN_RECORDINGS
        for name in own[:: -(-len(own) // _ENOUGH_RECORDINGS)]
    }
    voices: dict[str, list[Floats]] = {}
    measure = partial(_cepstral_statistics, features.settings)
    for measured in workspace.map(measure, features.tasks(samples), 0):
        for speaker, statistics in measured:
            voices.setdefault(speaker, []).append(statistics)
    mixed = [
        speaker or "the corpus's folder"
        for speaker, own in voices.items()
        if _share_between(np.array(own)) > _MANY_VOICES
    ]
    if mixed:
        workspace.progress.note(
            f"These count as one speaker each, but sound like several voices or microphones: "
            f"{some_of(mixed)}. For better boundaries, put each speaker in a folder, or give "
            "--speakers prefix:N or --speakers file"
        )


def _cepstral_statistics(settings: FeatureSettings, task: Task[str]) -> list[tuple[str, Floats]]:
    """For each recording, its speaker and three rows: the mean of each half, and the variance."""
    measured = []
    for _, frames, speaker in task.load():
        energy = energy_of(frames, settings, None)
        speech = frames if energy is None else frames[energy >= np.median(energy)]
        cepstra = speech[:, : settings.cepstra]
        halves = [half.mean(axis=0) for half in np.array_split(cepstra, 2)]
        measured.append((speaker, np.array([*halves, cepstra.var(axis=0)])))
    return measured


def _share_between(statistics: Floats) -> float:
    """How much of the cepstra's variance is between the means of these recordings.

    Short ones also differ by what is said in them, so the variance between the two halves of each
    recording is taken off.
    """
    halves, within = statistics[:, :2], statistics[:, 2].mean(axis=0)
    first, second = np.moveaxis(halves - halves.mean(axis=(0, 1)), 1, 0)
    between = (first * second).mean(axis=0)
    return float((between / np.maximum(between + within, 1e-9)).mean())
