"""The transcript in a TextGrid: utterances with their times, or words or phones without."""

from collections.abc import Sequence
from pathlib import Path

from htkseg.core.annotation import Annotation, IntervalTier
from htkseg.core.errors import InputError
from htkseg.core.utterance import Turn
from htkseg.corpus.label_files import text_of_labels
from htkseg.corpus.passages import is_speech
from htkseg.corpus.tier_names import holds, holds_text
from htkseg.corpus.tiers import (
    SHORTEST_GAP,
    asked_for,
    is_word_by_word,
    speech_tiers,
    tell_choice,
    with_times,
)
from htkseg.corpus.transcript_file import TranscriptFile, Transcription
from htkseg.formats.labels import TierKind, candidate_tiers
from htkseg.formats.textgrid import parse_textgrid
from htkseg.formats.transcripts.cues import Cue, TextTier, tidy

_PRAAT_HEADER = 'File type = "ooTextFile'


def is_textgrid(text: str) -> bool:
    return text.lstrip().startswith(_PRAAT_HEADER)


def read_textgrid_transcript(file: TranscriptFile) -> Transcription | None:
    """Return None for the result of an earlier run, unless no other transcript is left."""
    reader, whole = file.reader, parse_textgrid(file.text, file.path)
    grid = reader.users_tiers(reader.name(file.path), whole)
    tiers = [_text_tier(tier) for tier in grid.tiers if isinstance(tier, IntervalTier)]
    if not file.is_last_resort and _is_only_a_result(whole, grid, tiers, file):
        return None
    if reader.tiers:
        return with_times(asked_for(tiers, file))
    if chosen := _timed_tiers(tiers, grid, reader.phones):
        tell_choice(chosen, tiers, file)
        return with_times(chosen)
    tier = _untimed_tier(grid if grid.tiers else whole, file.path, reader.phones)
    others = [
        each for each in tiers if not holds("words", each.name) and not holds("phones", each.name)
    ]
    tell_choice([_text_tier(tier)], others, file)
    return Transcription([Turn(text_of_labels(_labels(tier), file.path, phones=reader.phones))])


def _is_only_a_result(
    whole: Annotation, users: Annotation, tiers: Sequence[TextTier], file: TranscriptFile
) -> bool:
    """Correcting a result, or copying it without its manifest, does not make it a transcript."""
    if not users.tiers:
        return True
    if file.reader.tiers or speech_tiers(tiers):
        return False
    kind: TierKind = "phones" if file.reader.phones else "words"
    return len(candidate_tiers(whole, kind)) > 1 or (
        users != whole and not candidate_tiers(users, kind)
    )


def _text_tier(tier: IntervalTier) -> TextTier:
    spoken = (segment for segment in tier.segments if is_speech(segment.label))
    return TextTier(tier.name, [Cue(s.start, s.end, tidy(s.label)) for s in spoken])


def _timed_tiers(tiers: Sequence[TextTier], grid: Annotation, phones: bool) -> list[TextTier]:
    """Empty if the transcript is a tier of words or phones, whose times are not to be read."""
    filled = Annotation(0, 0, tuple(IntervalTier(tier.name, ()) for tier in tiers if tier.cues))
    aligned = candidate_tiers(filled, "words")
    aligned += candidate_tiers(filled, "phones") if phones else []
    speakers = speech_tiers(tiers)
    if len(filled.tiers) == 1 and not (aligned or holds("phones", filled.tiers[0].name)):
        # The only labelled tier is the transcript, whatever its name.
        speakers = [tier for tier in tiers if tier.cues or tier in speakers]
    if aligned:
        # A result for several speakers still has their own tiers, as the transcript.
        names = {tier.name.rpartition(" - ")[0] for tier in aligned}
        if len(names) < 2 or not names <= {tier.name.strip() for tier in speakers}:
            return []
    if all(is_word_by_word(tier.cues) for tier in speakers if tier.cues):
        return []
    said = [cue for tier in speakers for cue in tier.cues]
    # One interval over the whole grid tells nothing of time, and scripts often make up its end.
    is_whole = (
        len(speakers) == len(said) == 1 and said[0].start <= grid.start <= grid.end <= said[0].end
    )
    return [] if is_whole else speakers


def _untimed_tier(annotation: Annotation, path: Path, phones: bool) -> IntervalTier:
    # Templates come with blank tiers, which hold no transcript whatever their names.
    filled = [
        tier
        for tier in annotation.tiers
        if isinstance(tier, IntervalTier) and any(s.label.strip() for s in tier.segments)
    ]
    if not filled:
        raise InputError(path, "is empty: no interval has a label")
    grid = Annotation(annotation.start, annotation.end, tuple(filled))
    of_phones, of_words = candidate_tiers(grid, "phones"), candidate_tiers(grid, "words")
    others = [tier for tier in filled if tier not in of_phones + of_words]
    of_text = [tier for tier in others if holds_text(tier.name) and not phones]
    spoken = {tier.name for tier in speech_tiers([_text_tier(tier) for tier in others])}
    of_speech = [t for t in others if len(filled) == 1 or (t.name in spoken and not phones)]
    found = (of_phones if phones else of_words) or of_text or of_speech
    if len(found) == 1:
        return found[0]
    names = ", ".join(repr(tier.name) for tier in filled)
    advice = f"choose the tier of {'phones' if phones else 'text'} with --tier"
    if of_phones and not phones:
        advice += ", or use --phones"
    raise InputError(path, f"has no obvious transcript in its labelled tiers ({names}); {advice}")


def _labels(tier: IntervalTier) -> list[str]:
    """A gap counts as an empty interval, and a run of either as one."""
    labels: list[str] = []
    reached = tier.segments[0].start
    for segment in tier.segments:
        after_gap = segment.start - reached > SHORTEST_GAP
        for label in [""] * after_gap + [segment.label.strip()]:
            if label or labels[-1:] != [""]:
                labels.append(label)
        reached = segment.end
    return labels
