"""TIMIT's sentences with their true words, and corpora built from them."""

import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile

import htkseg
from htkseg.core.annotation import Segment
from htkseg.core.arrays import Floats
from htkseg.core.hmm import GARBAGE
from htkseg.core.pairing import pair_labels
from htkseg.corpus import find_corpus
from htkseg.formats.audio import read_audio
from htkseg.formats.labels import read_labels

RATE = 16000


class Sentence(NamedTuple):
    name: str
    audio: Path
    words: tuple[Segment, ...]

    @property
    def text(self) -> str:
        return " ".join(word.label for word in self.words)

    @property
    def is_scored(self) -> bool:
        return self.audio.stem.lower() not in ("sa1", "sa2")


def sentences_of(timit: Path) -> list[Sentence]:
    sentences = []
    for utterance in find_corpus(timit).utterances:
        words = utterance.audio.with_suffix(".WRD" if utterance.audio.suffix.isupper() else ".wrd")
        sentences.append(Sentence(utterance.name, utterance.audio, read_labels(words, "words")))
    return sentences


def in_noise(sentences: Sequence[Sentence], folder: Path) -> list[Sentence]:
    """Copies in steady noise between white and brown, 5 to 15 dB below the speech."""
    rng, copies = np.random.default_rng(0), []
    for sentence in sentences:
        speech = read_audio(sentence.audio, RATE).samples
        hertz = np.maximum(np.fft.rfftfreq(len(speech), 1 / RATE), 100)
        spectrum = np.fft.rfft(rng.standard_normal(len(speech))) / hertz ** rng.uniform(0, 1)
        noise = np.fft.irfft(spectrum, len(speech))
        spoken = speech[
            round(sentence.words[0].start * RATE) : round(sentence.words[-1].end * RATE)
        ]
        noisy = speech + noise * spoken.std() / noise.std() / 10 ** (rng.uniform(5, 15) / 20)
        path = folder / sentence.name
        path.parent.mkdir(parents=True, exist_ok=True)
        soundfile.write(path, noisy / max(1, abs(noisy).max()), RATE, "PCM_16", format="WAV")
        copies.append(sentence._replace(audio=path))
    return copies


@dataclass(frozen=True)
class Bench:
    """A model, the sentences that it is tried on, and a folder of its own."""

    model: str
    sentences: Sequence[Sentence]
    scratch: Path

    @cached_property
    def correct(self) -> dict[str, htkseg.Outcome]:
        """The results with the true transcripts."""
        return self.align(sentence.text for sentence in self.sentences)

    def align(self, texts: Iterable[str], **options: Any) -> dict[str, htkseg.Outcome]:
        """Align each sentence's audio with the text given for it."""
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        for sentence, text in zip(self.sentences, texts, strict=True):
            (folder / sentence.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / sentence.name).symlink_to(sentence.audio.resolve())
            (folder / sentence.name).with_suffix(".lab").write_text(text)
        report = htkseg.align_corpus(folder, model=self.model, **options)
        return {outcome.file: outcome for outcome in report.outcomes}


def join(recordings: Iterable[Path | Floats], text: str, path: Path) -> list[float]:
    """Write one recording and its transcript, and return where each piece starts."""
    starts = [0.0]
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as output:
        for piece in recordings:
            samples = read_audio(piece, RATE).samples if isinstance(piece, Path) else piece
            output.write(samples)
            starts.append(starts[-1] + len(samples) / RATE)
    path.with_suffix(".lab").write_text(text)
    return starts


def spoken_words(outcome: htkseg.Outcome) -> list[Segment]:
    words = outcome.segmentation.words if outcome.segmentation else ()
    return [word for word in words if word.label not in ("", GARBAGE)]


def shifted(words: Iterable[Segment], seconds: float) -> list[Segment]:
    return [replace(word, start=word.start + seconds, end=word.end + seconds) for word in words]


def errors(
    truth: Sequence[Segment], found: Sequence[Segment], counted: Iterable[int]
) -> list[float]:
    """In ms, at the start of each counted word, and its end before a gap. A lost word is NaN."""
    counted = list(counted)
    pairs = pair_labels([truth[i].label for i in counted], [word.label for word in found])
    distances = []
    for place, i in enumerate(counted):
        word = found[pairs[place]] if place in pairs else Segment(np.nan, np.nan, "")
        distances.append(word.start - truth[i].start)
        if i + 1 == len(truth) or truth[i + 1].start - truth[i].end > 1e-4:
            distances.append(word.end - truth[i].end)
    return [1000 * abs(distance) for distance in distances]


def share_within(
    limit_ms: float,
    sentences: Sequence[Sentence],
    outcomes: Mapping[str, htkseg.Outcome],
    counted: Mapping[str, Sequence[int]] | None = None,
) -> float:
    distances = [
        distance
        for s in sentences
        if s.is_scored
        for distance in errors(
            s.words,
            spoken_words(outcomes[s.name]),
            counted[s.name] if counted else range(len(s.words)),
        )
    ]
    return percent(distances, limit_ms)


def percent(distances: Sequence[float], limit_ms: float) -> float:
    return 100 * float(np.mean(np.array(distances) <= limit_ms + 1e-6))
