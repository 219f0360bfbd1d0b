"""Write the synthetic example corpus. From the checkout: python -m tools.make_example"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Ints
from htkseg.core.resources import DATA
from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.formats.textgrid import format_textgrid
from htkseg.text.lexicon import CMUDICT, Lexicon, load_lexicon
from htkseg.text.transcribe import transcribe_words
from tools.synthesiser import RATE, Voice, sample_edges, synthesise
from tools.synthetic_phones import PHONES, VOWELS, Sound

SENTENCES = Path(__file__).with_name("example_sentences.txt")
VOICES = {
    "bass": Voice(pitch=100, tract_length=1.03, speed=0.94),
    "tenor": Voice(pitch=128, tract_length=0.98, speed=1.08),
    "alto": Voice(pitch=178, tract_length=0.91, speed=0.98),
    "soprano": Voice(pitch=215, tract_length=0.87, speed=1.03),
}

_SEED = 1
_SHORTEST_PHONE = 0.04
_HESITATION_PROBABILITY = 0.06
_VARIANT_PROBABILITY = 0.25
_FINAL_LENGTHENING = 1.25
_UNSTRESSED_SHORTENING = 0.8
_UNSTRESSED_WEAKENING = 3.0


class Recording(NamedTuple):
    speaker: str
    name: str
    text: str
    samples: Ints
    truth: Segmentation


def make_recordings() -> Iterator[Recording]:
    """The speakers take turns at the sentences. Each sentence has its own seed."""
    lexicon = load_lexicon(CMUDICT, strip_stress=False)
    for index, text in enumerate(SENTENCES.read_text(encoding="utf-8").splitlines()):
        turn, seat = divmod(index, len(VOICES))
        speaker = list(VOICES)[seat]
        rng = np.random.default_rng([_SEED, index])
        samples, truth = speak(text, VOICES[speaker], lexicon, rng)
        yield Recording(speaker, f"{speaker}_{turn + 1:02}", text, samples, truth)


def speak(
    text: str, voice: Voice, lexicon: Lexicon, rng: np.random.Generator
) -> tuple[Ints, Segmentation]:
    """16-bit samples and their true boundaries. `lexicon` must mark stress."""
    transcript = transcribe_words(text, lexicon)
    if transcript.unknown:
        raise ValueError(f"not in the lexicon: {', '.join(transcript.unknown)}")
    phones = [(SILENCE, [Sound(rng.uniform(0.18, 0.4))])]
    spans: list[WordSpan] = []
    for word, written in zip(transcript.words, text.split(), strict=True):
        is_last = len(spans) == len(transcript.words) - 1
        pauses = is_last or written.endswith(",") or rng.random() < _HESITATION_PROBABILITY
        choice = (
            rng.integers(len(word.pronunciations)) if rng.random() < _VARIANT_PROBABILITY else 0
        )
        symbols = word.pronunciations[choice].phones
        spans.append(WordSpan(word.label or written, len(phones), len(phones) + len(symbols)))
        for position, symbol in enumerate(symbols):
            lengthening = _FINAL_LENGTHENING if pauses and position >= len(symbols) - 2 else 1
            phones.append(_utter(symbol, lengthening / voice.speed, rng))
        if pauses:
            phones.append((SILENCE, [Sound(rng.uniform(0.18, 0.4 if is_last else 0.3))]))
    sounds = [sound for _, parts in phones for sound in parts]
    times = sample_edges(sounds)[np.cumsum([0] + [len(parts) for _, parts in phones])] / RATE
    labels = tuple(label for label, _ in phones)
    truth = Segmentation(labels, times, np.full(len(times), np.nan), tuple(spans))
    return np.round(32767 * synthesise(sounds, voice, rng)).astype(np.int16), truth


def _utter(symbol: str, stretch: float, rng: np.random.Generator) -> tuple[str, list[Sound]]:
    """The label and sounds of one token of a phone such as `AH0`."""
    label = symbol.rstrip("012")
    sounds = list(PHONES[label])
    stretch *= rng.lognormal(0, 0.2 if label in VOWELS else 0.15)
    if symbol.endswith("0"):
        stretch *= _UNSTRESSED_SHORTENING
        sounds = [replace(part, voicing=part.voicing - _UNSTRESSED_WEAKENING) for part in sounds]
    stretch = max(stretch, _SHORTEST_PHONE / sum(part.seconds for part in sounds))
    return label, [replace(part, seconds=part.seconds * stretch) for part in sounds]


def write_example(folder: Path) -> None:
    for speaker, name, text, samples, truth in make_recordings():
        corpus, reference = folder / "corpus" / speaker, folder / "reference" / speaker
        corpus.mkdir(parents=True, exist_ok=True)
        reference.mkdir(parents=True, exist_ok=True)
        soundfile.write(corpus / f"{name}.flac", samples, RATE, subtype="PCM_16")
        (corpus / f"{name}.txt").write_bytes(f"{text}\n".encode())
        textgrid = format_textgrid(truth.to_annotation())
        (reference / f"{name}.TextGrid").write_bytes(textgrid.encode())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DATA / "example")
    write_example(parser.parse_args().folder)
