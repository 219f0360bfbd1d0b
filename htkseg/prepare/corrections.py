"""The boundaries that the user corrected: the only way that reference times reach training."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache
from operator import itemgetter
from os import PathLike
from pathlib import Path

import numpy as np

from htkseg.core.annotation import SILENCE, Segment
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import InputError
from htkseg.core.hmm import GARBAGE
from htkseg.core.labels import DISPUTED, segmentation_of
from htkseg.core.progress import Progress, some_of
from htkseg.core.segmentation import Segmentation
from htkseg.core.timeline import cut
from htkseg.core.transcript import Transcript
from htkseg.core.utterance import Utterance
from htkseg.fileio.text import guess_note
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import (
    LabelSource,
    find_all_labels,
    guessed_encodings,
    read_phones_and_words,
)
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.output.ledger import Correction, Ledger
from htkseg.output.manifest import Manifest
from htkseg.prepare.labelling import clock_scale, read_labelling, require_within
from htkseg.text.matching import match_phones
from htkseg.text.pronouncer import Pronouncer

SAME_PATHS = "they need the same relative paths as the recordings, such as a/b.TextGrid"
_SAME_EDGE = 0.002  # seconds


def read_corrections(
    folder: str | PathLike[str],
    ledger: Ledger,
    speech: CorpusAudio,
    pronouncer: Pronouncer,
    progress: Progress,
) -> dict[str, Correction]:
    """Return the labels by utterance. Unreadable ones fail their recording, so none is lost."""
    encoding = next((utterance.encoding for utterance in ledger.corpus.utterances), None)
    sources, recordings = corrected_sources(Path(folder), encoding, progress), ledger.recordings
    durations = {recording.name: recording.duration for recording in speech.recordings}
    decoded = [
        file for file, parts in recordings.items() if any(p.name in durations for p in parts)
    ]
    # Failed recordings count too, or a pattern that is meant for one might pass to its namesake.
    files = [*recordings, *(failure.file for failure in ledger.corpus.failures)]
    matched = match_labels(dict.fromkeys(map(key_of, files)), sources)
    corrections: dict[str, Correction] = {}
    used, differing = 0, []
    for file in decoded:
        if source := matched.get(key_of(file)):
            try:
                own = _corrections(source, recordings[file], durations, ledger, pronouncer)
            except InputError as error:
                ledger.fail({part.name: error for part in recordings[file]})
                continue
            used += bool(own)
            differing += [file] * any(correction.remark for correction in own.values())
            if own and (remark := _word_edges_remark(source)):
                progress.note(f"{file}: {remark}")
                name, first = next(iter(own.items()))
                own[name] = first._replace(remark="; ".join(filter(None, (first.remark, remark))))
            corrections |= own
    if not corrections:
        failed = [reason for reason in ledger.failures.values() if str(Path(folder)) in reason]
        raise InputError(folder, f"holds no labels that can be used: {(failed or [SAME_PATHS])[0]}")
    progress.note(f"Using the labels of {used} of {len(decoded)} recordings")
    if spare := sources.keys() - {source.key for source in matched.values()}:
        progress.note(f"Labels without a recording: {some_of(sorted(spare))}")
    if differing:
        progress.note(f"Labels used only where they match the transcript: {some_of(differing)}")
    if mismatch := _phone_set_mismatch(corrections, ledger.phones):
        progress.note(mismatch)
    return corrections


def _word_edges_remark(source: LabelSource) -> str:
    """Return a remark if a word's edge is at no phone's, since words follow their phones."""
    try:
        voices = read_labelling(source).voices
    except InputError:  # the phones were read, and only they are needed
        return ""
    strays = []
    for voice in voices:
        phones = np.array([(phone.start, phone.end) for phone in voice.phones.segments]).ravel()
        words = (word for tier in voice.words[:1] for word in tier.segments if word.label.strip())
        edges = sorted({edge for word in words for edge in (word.start, word.end)})
        strays += [edge for edge in edges if abs(phones - edge).min(initial=np.inf) > _SAME_EDGE]
    if not strays:
        return ""
    return (
        f"a word boundary at {some_of(f'{edge:.3f} s' for edge in strays)} is at no phone "
        "boundary, and went to the nearest; move the phone's boundary too"
    )


def _phone_set_mismatch(corrections: Mapping[str, Correction], phones: Collection[str]) -> str:
    """Return a note if most labels are none of the transcripts' `phones`, and so teach nothing."""
    pairs = (zip(c.as_set.labels, c.agreed.labels, strict=True) for c in corrections.values())
    spoken = [(own, agreed) for pair in pairs for own, agreed in pair if own != SILENCE]
    foreign = Counter(own for own, agreed in spoken if agreed == DISPUTED and own not in phones)
    if foreign.total() <= len(spoken) / 2:
        return ""
    return (
        "The labels use another phone set than the pronunciations, so little can be learned from "
        f"them. They have {some_of(label for label, _ in foreign.most_common())}, and the "
        f"pronunciations have {some_of(sorted(phones))}. Rename the labels' phones, or use theirs: "
        "give a --lexicon in those phones, or --phones with the label files as transcripts, "
        "and either train or give --model universal."
    )


def corrected_sources(
    folder: Path, encoding: str | None, progress: Progress
) -> dict[str, LabelSource]:
    """Find each recording's labels. Of several formats, prefer one that the user has edited."""
    found = find_all_labels(folder, "phones", encoding)
    chosen = {key: sources[0] for key, sources in found.items()}
    if any(sources[1:] for sources in found.values()):
        chosen = _edited(found, folder)
    for guess in guessed_encodings(chosen.values()).items():
        progress.note(guess_note(*guess))
    return chosen


def _edited(found: Mapping[str, list[LabelSource]], folder: Path) -> dict[str, LabelSource]:
    manifest = Manifest(folder)

    @cache
    def is_untouched(path: Path) -> bool:
        return manifest.owns(path.relative_to(folder).as_posix())

    # An edit to a file of many recordings says less about this one than an edit to its own file.
    return {
        key: min(sources, key=lambda source: (is_untouched(source.path), source.is_entry))
        for key, sources in found.items()
    }


def _corrections(
    source: LabelSource,
    parts: Sequence[Utterance],
    durations: Mapping[str, float],
    ledger: Ledger,
    pronouncer: Pronouncer,
) -> dict[str, Correction]:
    """Return the corrections of one recording. A speaker who has no labels is left to align."""
    usable = [part for part in parts if part.name in ledger.transcripts]
    if not usable:
        return {}
    audio, silence = parts[0].audio, pronouncer.settings.silence
    tiers = [each.part.tier if each.part else None for each in parts]
    duration = utterance_duration(parts[0]) if parts[0].part else durations[parts[0].name]
    if len(set(tiers)) == 1:
        wholes = {tiers[0]: _read(source, audio, duration, silence)}
    else:
        wholes = _read_speakers(source, audio, duration, silence, dict.fromkeys(tiers))
    corrections = {}
    for each in usable:
        name, part = each.name, each.part
        if (whole := wholes.get(part.tier if part else None)) is None:
            continue
        as_set = cut(whole, part.start, durations[name]) if part else whole
        if part and not any(as_set.labels):  # or its speech would count as silence
            ledger.split({name: [(each, as_set)]})
        else:
            corrections[name] = _compared(as_set, whole, ledger.transcripts[name], pronouncer)
    if not corrections:
        raise InputError(source.path, "has no phones within the transcript's utterances")
    return corrections


def _read_speakers(
    source: LabelSource,
    audio: Path,
    duration: float,
    silence: Collection[str],
    speakers: Collection[str | None],
) -> dict[str | None, Segmentation]:
    voices = read_labelling(source).fitted_to_audio(audio, duration).voices
    by_tier = {voice.phones.name.strip(): voice for voice in voices}
    by_speaker = {voice.speaker: voice for voice in voices}
    wholes = {
        speaker: _certain(voice.segmentation(duration, silence))
        for speaker in speakers
        if (voice := by_tier.get(f"{speaker} - phones") or by_speaker.get(f"{speaker}"))
    }
    if not wholes:
        names = ", ".join(f"'{speaker} - phones'" for speaker in speakers)
        raise InputError(source.path, f"does not say who speaks: it needs the tiers {names}")
    return wholes


def _read(
    source: LabelSource, audio: Path, duration: float, silence: Collection[str]
) -> Segmentation:
    phones, words = read_phones_and_words(source)
    if (scale := clock_scale(source, audio, phones[-1].end, duration)) != 1:
        phones, words = _scaled(phones, scale), _scaled(words, scale)
    require_within(source, phones, duration)
    return _certain(segmentation_of(phones, words, duration, silence))


def _certain(segmentation: Segmentation) -> Segmentation:
    return replace(segmentation, confidence=np.ones(len(segmentation.times)))


def _scaled(segments: Sequence[Segment], scale: float) -> tuple[Segment, ...]:
    return tuple(Segment(s.start * scale, s.end * scale, s.label) for s in segments)


def _compared(
    as_set: Segmentation, whole: Segmentation, transcript: Transcript, pronouncer: Pronouncer
) -> Correction:
    spoken = [i for i, label in enumerate(as_set.labels) if label not in (SILENCE, GARBAGE)]
    agreed, edits = match_phones(transcript, [as_set.labels[i] for i in spoken])
    # Labels may be in the phones from before the recipe's rewriting, as the ATR report's were.
    if edits and len(rewritten := pronouncer.rewritten(as_set.labels)) == len(spoken):
        agreed, edits = min((agreed, edits), match_phones(transcript, rewritten), key=itemgetter(1))
    labels = [DISPUTED if label == GARBAGE else label for label in as_set.labels]
    for position, i in enumerate(spoken):
        labels[i] = agreed.get(position, DISPUTED)
    remark = f"its labels differ from the transcript in {edits} of {len(spoken)} phones"
    return Correction(as_set, replace(as_set, labels=tuple(labels)), remark if edits else "", whole)
