"""Reading a label file of any format as a `Segmentation`."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from htkseg.core.annotation import SILENCE_SYMBOLS, Annotation, IntervalTier
from htkseg.core.errors import InputError
from htkseg.core.progress import some_of
from htkseg.core.result import Origin, key_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.timeline import together
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.fileio.files import size_of_file
from htkseg.formats.audio import audio_duration, recordings_named
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import LabelSource, candidate_tiers, find_all_labels
from htkseg.prepare.labelling import Labelling, Voice, read_labelling, speaker_of_tier

_PAUSES = ("", "sil", "sp")


def read_segmentation(
    path: str | PathLike[str],
    audio: str | PathLike[str] | None = None,
    *,
    recording: str | None = None,
    encoding: str | None = None,
) -> Segmentation:
    """Read the phones, syllables and words of one recording from a label file of any format.

    Each speaker's tiers are kept apart, and other tiers are left out. In a file that has only
    words, each word gets the one phone ``spn``.

    Parameters
    ----------
    path : str or path
        A TextGrid, ELAN, HTK, MLF, TIMIT, CTM, CSV or JSON file, a ``phones.tsv``, or a zip
        archive of label files.
    audio : str or path, optional
        The recording, which pictures need. By default it is looked for beside the labels.
    recording : str, optional
        Which recording to read from a file that holds many, such as ``"alto/alto_01"``.
        By default it is the one that has the name of `audio`.
    encoding : str, optional
        The encoding of a file that is not Unicode, in place of a guess.

    Returns
    -------
    Segmentation

    Examples
    --------
    >>> segmentation = htkseg.read_segmentation(
    ...     "aligned/alto/alto_01.TextGrid", audio="data/example/corpus/alto/alto_01.flac"
    ... )
    >>> segmentation.save("alto_01.png")
    """
    source = _source(Path(path), recording, None if audio is None else Path(audio), encoding)
    beside = recordings_named(source.path.parent / source.key)
    sound = next(beside, None) if audio is None else Path(audio)
    annotation = source.read()
    labelling = _labelling(source, annotation)
    if sound is not None:
        labelling = labelling.fitted_to_audio(sound, audio_duration(sound))
    speakers = {v.speaker: _segmentation(v, labelling.end, annotation) for v in labelling.voices}
    if len(speakers) < len(labelling.voices):
        raise InputError(path, "has several tiers of phones for one speaker; rename all but one")
    origin = Origin(
        file=source.key + (sound.suffix if sound else ".wav"),
        audio=sound.absolute() if sound else None,
        speaker=next(iter(speakers)) if len(speakers) == 1 else "",
    )
    return replace(together(speakers), origin=origin)


def _source(
    path: Path, recording: str | None, audio: Path | None, encoding: str | None
) -> LabelSource:
    size_of_file(path)  # refuses folders
    sources = {key: found[0] for key, found in find_all_labels(path, "phones", encoding).items()}
    if len(sources) == 1 and recording is None:
        return next(iter(sources.values()))
    if not sources:
        raise InputError(path, "holds no labels")
    name = recording or (audio.absolute().as_posix() if audio else "")
    for key in (name, key_of(name)) if name else ():
        if found := match_labels([key], sources):
            return found[key]
    choice = f"has no labels for {name}" if name else "holds several recordings"
    raise InputError(path, f"{choice}; give as recording= one of {some_of(sources)}")


def _labelling(source: LabelSource, annotation: Annotation) -> Labelling:
    words = candidate_tiers(annotation, "words")
    if not words or candidate_tiers(annotation, "phones"):
        return read_labelling(replace(source, read=lambda: annotation))
    voices = []
    for tier in words:
        spoken = (word for word in tier.segments if word.label.strip() not in _PAUSES)
        phones = tuple(replace(word, label=SPOKEN_NOISE) for word in spoken)
        voices.append(Voice(speaker_of_tier(tier), IntervalTier("phones", phones), (tier,)))
    return Labelling(source, tuple(voices), (), annotation.end)


def _segmentation(voice: Voice, duration: float, annotation: Annotation) -> Segmentation:
    """With the syllables, confidences and scores that the file has."""
    plain = voice.segmentation(duration, SILENCE_SYMBOLS)
    name = f"{voice.speaker} - syllables" if voice.speaker else "syllables"
    syllables = [t for t in annotation.tiers if isinstance(t, IntervalTier) and t.name == name]
    as_words = voice._replace(words=tuple(syllables)).segmentation(duration, SILENCE_SYMBOLS)
    starting = {phone.start: phone for phone in voice.phones.segments}
    phones = [starting.get(time) for time in plain.times.tolist()]
    scores = np.array([phone and phone.score for phone in phones[:-1]], float)  # None is NaN
    return replace(
        plain,
        confidence=np.array([phone and phone.confidence for phone in phones], float),
        scores=None if np.isnan(scores).all() else scores,
        syllable_spans=as_words.word_spans,
    )
