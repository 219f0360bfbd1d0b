"""Another aligner's labels for one recording, and the part of them that refiners see."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from htkseg.core.annotation import Annotation, IntervalTier, Segment, Tier
from htkseg.core.errors import InputError
from htkseg.core.labels import segmentation_of
from htkseg.core.segmentation import Segmentation
from htkseg.formats.audio import audio_rate
from htkseg.formats.labels import LabelSource, candidate_tiers, read_phones_and_words
from htkseg.formats.registry import TEXTGRID, TIMIT
from htkseg.formats.timit import TIMIT_RATE, stated_rate

_OTHER_ALIGNERS_SILENCE = ("SIL", "<sil>", "<eps>", "<p:>")
_KIND = re.compile(r"[\W_]*(?:phonemes?|phones?|words?)[\W_]*", re.IGNORECASE)

_OVERHANG = 0.1  # seconds by which labels may outlast their audio
_LAST_WINDOW = 0.03  # aligners stop at their last whole frame, up to this long before the end
_ROUNDING = 0.001


class Voice(NamedTuple):
    """A tier of phones and the tiers of words that follow it. `speaker` is from their names."""

    speaker: str
    phones: IntervalTier
    words: tuple[IntervalTier, ...]

    def segmentation(self, duration: float, silence: Collection[str]) -> Segmentation:
        words = self.words[0].segments if self.words else ()
        symbols = {*silence, *_OTHER_ALIGNERS_SILENCE}
        return segmentation_of(self.phones.segments, words, duration, symbols)


@dataclass(frozen=True)
class Labelling:
    """Every label is as typed. `others` are the tiers that no voice has."""

    source: LabelSource
    voices: tuple[Voice, ...]
    others: tuple[Tier, ...]
    end: float

    def partner_of(self, voice: Voice, owner: "Labelling") -> Voice | None:
        """Return this labelling's voice for the speaker of `voice`, which is one of `owner`'s."""
        if len(self.voices) == len(owner.voices) == 1:
            return self.voices[0]
        return next((own for own in self.voices if own.speaker == voice.speaker), None)

    def fitted_to_audio(self, audio: Path, duration: float) -> "Labelling":
        """Fitted to this recording. Raises if the labels outlast it."""
        scale = clock_scale(self.source, audio, self.end, duration)
        labelling = self if scale == 1 else self._scaled(scale)
        phones = (phone for voice in labelling.voices for phone in voice.phones.segments)
        require_within(self.source, phones, duration)
        return labelling.lasting(duration)

    def lasting(self, duration: float) -> "Labelling":
        """Ending at `duration`, without a sliver of silence where the labels stop just short."""
        if abs(self.end - duration) < _ROUNDING:
            return self
        voices = self.voices
        if 0 < duration - self.end < _LAST_WINDOW:
            voices = self._moved({self.end: duration})
        return replace(self, voices=voices, end=duration)

    def _scaled(self, scale: float) -> "Labelling":
        tiers = (tier for voice in self.voices for tier in (voice.phones, *voice.words))
        edges = (edge for tier in tiers for s in tier.segments for edge in (s.start, s.end))
        voices = self._moved({edge: edge * scale for edge in edges})
        return replace(self, voices=voices, end=self.end * scale)

    def _moved(self, times: Mapping[float, float]) -> tuple[Voice, ...]:
        def moved(tier: IntervalTier) -> IntervalTier:
            segments = (
                replace(s, start=times.get(s.start, s.start), end=times.get(s.end, s.end))
                for s in tier.segments
            )
            return IntervalTier(tier.name, tuple(segments))

        return tuple(
            Voice(voice.speaker, moved(voice.phones), tuple(map(moved, voice.words)))
            for voice in self.voices
        )


def clock_scale(source: LabelSource, audio: Path, end: float, duration: float) -> float:
    """TIMIT's samples are the recording's own or at 16 kHz: whichever makes both end together."""
    if source.format is not TIMIT or stated_rate(source.path) is not None:
        return 1.0
    return min(TIMIT_RATE / audio_rate(audio), 1.0, key=lambda scale: abs(scale * end - duration))


def require_within(source: LabelSource, phones: Iterable[Segment], duration: float) -> None:
    last = max((phone.end for phone in phones if phone.label.strip()), default=0)
    if last > duration + _OVERHANG:
        cause = f"its labels go on to {last:.2f} s, in {duration:.2f} s of audio"
        raise InputError(source.path, cause)


def read_labelling(source: LabelSource) -> Labelling:
    """Read one recording's tiers. Raises if the file cannot be read, or has no phones."""
    annotation = source.read()
    if tiers := candidate_tiers(annotation, "phones"):
        voices = _voices(annotation, tiers)
    if not tiers or (source.format is not TEXTGRID and len(tiers) == 1):
        # The one tier may have no name, and the words a file of their own.
        phones, words = read_phones_and_words(source)
        word_tiers = (IntervalTier("words", words),) if words else ()
        voices = (Voice("", IntervalTier("phones", phones), word_tiers),)
    if not any(phone.label.strip() for voice in voices for phone in voice.phones.segments):
        raise InputError(source.path, f"has no phones for {source.key}")
    own = [tier.segments for voice in voices for tier in (voice.phones, *voice.words)]
    others = tuple(
        tier
        for tier in annotation.tiers
        if not (isinstance(tier, IntervalTier) and any(tier.segments is each for each in own))
    )
    return Labelling(source, voices, others, annotation.end)


def _voices(annotation: Annotation, phone_tiers: list[IntervalTier]) -> tuple[Voice, ...]:
    word_tiers = candidate_tiers(annotation, "words")
    if len(phone_tiers) == 1 and len(word_tiers) <= 1:
        return (Voice(speaker_of_tier(phone_tiers[0]), phone_tiers[0], tuple(word_tiers)),)
    voices = []
    for tier in phone_tiers:
        speaker = speaker_of_tier(tier)
        words = [each for each in word_tiers if speaker_of_tier(each) == speaker]
        if sum(speaker_of_tier(each) == speaker for each in phone_tiers) > 1:
            words = words[:1]  # tiers of the same name pair in their order
        word_tiers = [each for each in word_tiers if not any(each is taken for taken in words)]
        voices.append(Voice(speaker, tier, tuple(words)))
    return tuple(voices)


def speaker_of_tier(tier: IntervalTier) -> str:
    """Return the speaker in a tier's name: `A` for `A - phones`, `A - words` or `phones-A`."""
    speaker, dash, kind = tier.name.strip().rpartition(" - ")
    return speaker if dash and _KIND.fullmatch(kind) else _KIND.sub("", tier.name).strip()
