"""Notices recordings of several voices that are normalised as those of one speaker."""

from collections.abc import Collection

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.progress import Progress, some_of
from htkseg.features.loudness import energy_of
from htkseg.features.store import FeatureSet

_MIN_RECORDINGS, _ENOUGH_RECORDINGS = 12, 40  # of a speaker, to judge by
_MIN_FRAMES = 100
_MANY_VOICES = 0.15  # the share of the cepstra's variance that lies between recordings


def note_mixed_voices(features: FeatureSet, whole: Collection[str], progress: Progress) -> None:
    """Name each speaker whose `whole` recordings differ more than one voice's do."""
    if features.settings.normalise != "speaker":
        return
    names: dict[str, list[str]] = {}
    for name, speaker, seconds in features.recordings.values():
        if name in whole and seconds > _MIN_FRAMES * features.settings.frame_shift:
            names.setdefault(speaker, []).append(name)
    mixed = [
        speaker or "the corpus's folder"
        for speaker, own in names.items()
        if len(own) >= _MIN_RECORDINGS and _share_between(features, own) > _MANY_VOICES
    ]
    if mixed:
        progress.note(
            f"These count as one speaker each, but sound like several voices or microphones: "
            f"{some_of(mixed)}. For better boundaries, put each speaker in a folder, or give "
            "--speakers prefix:N or --speakers file"
        )


def _share_between(features: FeatureSet, names: list[str]) -> float:
    """How much of the cepstra's variance is between the means of a sample of these recordings.

    Short ones also differ by what is said in them, so the variance between the two halves of each
    recording is taken off.
    """
    sample, settings = names[:: -(-len(names) // _ENOUGH_RECORDINGS)], features.settings
    halves: list[list[Floats]] = []
    within = []
    for task in features.tasks(dict.fromkeys(sample)):
        for _, frames, _ in task.load():
            energy = energy_of(frames, settings, None)
            speech = frames if energy is None else frames[energy >= np.median(energy)]
            cepstra = speech[:, : settings.cepstra]
            halves.append([half.mean(axis=0) for half in np.array_split(cepstra, 2)])
            within.append(cepstra.var(axis=0))
    first, second = np.moveaxis(np.array(halves) - np.mean(halves, axis=(0, 1)), 1, 0)
    between = (first * second).mean(axis=0)
    return float((between / np.maximum(between + np.mean(within, axis=0), 1e-9)).mean())
