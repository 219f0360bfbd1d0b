"""Adds stress and syllables to a finished segmentation. Neither moves a boundary."""

from dataclasses import replace

from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import GARBAGE
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.text.settings import TextSettings
from htkseg.text.stress import bare_phones, copy_stress, written_phones
from htkseg.text.syllables import find_syllables


def with_prosody(
    segmentation: Segmentation, transcript: Transcript, settings: TextSettings
) -> Segmentation:
    """Return the segmentation with the transcript's stress, and syllables if the settings ask."""
    if settings.stress is False:
        segmentation = replace(segmentation, labels=bare_phones(segmentation.labels))
    elif any(word.stressed for word in transcript.words):
        segmentation = replace(segmentation, labels=_stressed_labels(segmentation, transcript))
    return with_syllables(segmentation, settings)


def with_syllables(segmentation: Segmentation, settings: TextSettings) -> Segmentation:
    """Return the segmentation with its syllables, if the settings ask for them."""
    if not settings.syllables:
        return segmentation
    not_phones = {SILENCE, GARBAGE, *settings.noise_models}
    spans = find_syllables(segmentation, settings.onsets, not_phones)
    return replace(segmentation, syllable_spans=spans)


def _stressed_labels(segmentation: Segmentation, transcript: Transcript) -> tuple[str, ...]:
    labels = list(segmentation.labels)
    if not segmentation.word_spans:
        places = [i for i, label in enumerate(labels) if label not in (SILENCE, GARBAGE)]
        stressed = copy_stress([written_phones(transcript)], [labels[i] for i in places])
        for place, label in zip(places, stressed, strict=True):
            labels[place] = label
    forms = {word.label: word.stressed for word in transcript.words if word.stressed}
    for word, first, stop in segmentation.word_spans:
        if word in forms:
            labels[first:stop] = copy_stress(forms[word], labels[first:stop])
    return tuple(labels)
