"""The boundaries that the user corrected: the only way that reference times reach training."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import SILENCE, Segment
from htkseg.core.errors import InputError
from htkseg.core.labels import DISPUTED, segmentation_of
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Speech
from htkseg.core.transcript import Transcript
from htkseg.formats.audio import audio_rate
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import LabelSource, find_all_labels, read_phones_and_words
from htkseg.formats.registry import TIMIT
from htkseg.formats.timit import TIMIT_RATE, stated_rate
from htkseg.pipeline.manifest import Manifest
from htkseg.pipeline.material import Material, some_of
from htkseg.text.matching import match_phones
from htkseg.text.pronouncer import Pronouncer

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
    pronouncer: Pronouncer,
    progress: Progress,
) -> dict[str, Correction]:
    """By recording. One whose labels cannot be read fails, so that none is overwritten."""
    if folder is None:
        return {}
    sources, corrections = corrected_sources(Path(folder)), {}
    audio = {utterance.name: utterance.audio for utterance in material.corpus.utterances}
    # Failed recordings count too, or a pattern that is meant for one might pass to its namesake.
    matched = match_labels(dict.fromkeys(map(key_of, [*audio, *material.failures])), sources)
    for recording in speech.recordings:
        source = matched.get(key_of(recording.name))
        if source and recording.name in material.transcripts:
            try:
                as_set = _read(
                    source, audio[recording.name], recording.duration, pronouncer.settings.silence
                )
            except InputError as error:
                material.fail({recording.name: error})
                continue
            corrections[recording.name] = _compared(
                as_set, material.transcripts[recording.name], pronouncer
            )
    if not corrections:
        failed = [reason for reason in material.failures.values() if str(Path(folder)) in reason]
        cause = "they need the same relative paths as the recordings, such as a/b.TextGrid"
        raise InputError(folder, f"holds no labels that can be used: {(failed or [cause])[0]}")
    progress.note(f"Using the labels of {len(corrections)} of {len(speech.recordings)} recordings")
    if spare := sources.keys() - {source.key for source in matched.values()}:
        progress.note(f"Labels without a recording: {some_of(sorted(spare))}")
    if differing := [name for name, correction in corrections.items() if correction.remark]:
        progress.note(f"Labels used only where they match the transcript: {some_of(differing)}")
    return corrections


def corrected_sources(folder: Path) -> dict[str, LabelSource]:
    """Of a recording's labels in several formats, those that are not our untouched result."""
    found = find_all_labels(folder, "phones")
    if all(len(sources) == 1 for sources in found.values()):
        return {key: sources[0] for key, sources in found.items()}
    manifest = Manifest(folder)

    @cache
    def is_untouched(path: Path) -> bool:
        return manifest.owns(path.relative_to(folder).as_posix())

    # An edit to a file of many recordings says less about this one than an edit to its own file.
    return {
        key: min(sources, key=lambda source: (is_untouched(source.path), source.is_entry))
        for key, sources in found.items()
    }


def _read(
    source: LabelSource, audio: Path, duration: float, silence: Collection[str]
) -> Segmentation:
    phones, words = read_phones_and_words(source)
    if source.format is TIMIT and stated_rate(source.path) is None:
        # Samples are the recording's own or TIMIT's: whichever makes the labels end with it.
        scales = TIMIT_RATE / audio_rate(audio), 1.0
        scale = min(scales, key=lambda scale: abs(scale * phones[-1].end - duration))
        phones, words = _scaled(phones, scale), _scaled(words, scale)
    last = max((phone.end for phone in phones if phone.label.strip()), default=0)
    if last > duration + _OVERHANG:
        cause = f"its labels go on to {last:.2f} s, in {duration:.2f} s of audio"
        raise InputError(source.path, cause)
    segmentation = segmentation_of(phones, words, duration, silence)
    return replace(segmentation, confidence=np.ones(len(segmentation.times)))


def _scaled(segments: Sequence[Segment], scale: float) -> tuple[Segment, ...]:
    return tuple(Segment(s.start * scale, s.end * scale, s.label) for s in segments)


def _compared(as_set: Segmentation, transcript: Transcript, pronouncer: Pronouncer) -> Correction:
    spoken = [i for i, label in enumerate(as_set.labels) if label != SILENCE]
    agreed, edits = match_phones(transcript, [as_set.labels[i] for i in spoken])
    # Labels may be in the phones from before the recipe's rewriting, as the ATR report's were.
    if edits and len(rewritten := pronouncer.rewritten(as_set.labels)) == len(spoken):
        agreed, edits = min((agreed, edits), match_phones(transcript, rewritten), key=itemgetter(1))
    labels = list(as_set.labels)
    for position, i in enumerate(spoken):
        labels[i] = agreed.get(position, DISPUTED)
    remark = f"its labels differ from the transcript in {edits} of {len(spoken)} phones"
    return Correction(as_set, replace(as_set, labels=tuple(labels)), remark if edits else "")
