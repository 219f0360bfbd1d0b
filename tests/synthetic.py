"""Small synthetic corpora for any recipe, with exactly known boundaries."""

import zlib
from pathlib import Path

import numpy as np
import soundfile

from htkseg.core.annotation import SILENCE
from htkseg.core.segmentation import WordSpan
from htkseg.formats.textgrid import format_textgrid
from htkseg.phones.phonetics import describe
from htkseg.prepare.options import TextOptions
from htkseg.prepare.text import open_pronouncer
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from tests.builders import RATE, segmentation_of

_PITCH = 125
_BANDS = np.geomspace(200, RATE / 2, 12)
_NOISE_FLOOR = 3e-4


def reader_of(recipe, phones=False):
    """The function by which a recipe, or the one of this name, turns text into a `Transcript`."""
    if not isinstance(recipe, Recipe):
        recipe = load_recipe(recipe)
    return open_pronouncer(recipe, TextOptions(phones=phones))[1]


def synthetic_corpus(folder, recipe, sentences, ipa_of=None, *, phones=False) -> Path:
    """Write `s00.wav`, `s00.txt` and so on into `folder`, and their true TextGrids beside it.

    Each word is said in the recipe's first pronunciation, and each phone is one steady sound.
    `ipa_of` maps phones to the IPA, so that corpora in different alphabets can sound alike.
    With `phones`, the sentences are phones, and are written as `.lab` files.
    """
    folder = Path(folder)
    truth = folder.with_name(f"{folder.name}-truth")
    folder.mkdir(parents=True, exist_ok=True)
    truth.mkdir(exist_ok=True)
    read = reader_of(recipe, phones)
    spoken = [_first_reading(read(sentence)) for sentence in sentences]
    ipa_of = ipa_of if callable(ipa_of) else (ipa_of or {}).get
    symbols = {label: ipa_of(label) or label for labels, _ in spoken for label in labels}
    described = describe(set(symbols.values()))
    for number, (sentence, (labels, spans)) in enumerate(zip(sentences, spoken, strict=True)):
        rng = np.random.default_rng(number)
        parts = [
            _silence(rng) if label == SILENCE else _sound(symbols[label], described, rng)
            for label in labels
        ]
        times = np.cumsum([0, *map(len, parts)]) / RATE
        samples = np.concatenate(parts)
        samples += rng.normal(0, _NOISE_FLOOR, len(samples))
        name = f"s{number:02}"
        soundfile.write(folder / f"{name}.wav", samples, RATE, subtype="PCM_16")
        (folder / f"{name}.{'lab' if phones else 'txt'}").write_text(f"{sentence}\n", "utf-8")
        annotation = segmentation_of(labels, times, spans).to_annotation()
        (truth / f"{name}.TextGrid").write_text(format_textgrid(annotation), "utf-8")
    return truth


def _first_reading(transcript):
    if transcript.unknown:
        raise ValueError(f"the recipe cannot pronounce {', '.join(transcript.unknown)}")
    labels, spans = [SILENCE], []
    for word in transcript.words:
        first = len(labels)
        labels += word.pronunciations[0].phones
        if word.label:
            spans.append(WordSpan(word.label, first, len(labels)))
        if word.pause_after:
            labels.append(SILENCE)
    return labels if labels[-1] == SILENCE else [*labels, SILENCE], spans


def _silence(rng):
    return np.zeros(round(RATE * rng.uniform(0.15, 0.3)))


def _sound(symbol, described, rng):
    """A buzz or a hiss, under a spectral envelope that follows from the symbol alone."""
    phonetics = described.get(symbol)
    is_vowel = phonetics is not None and phonetics.manner in ("vowel", "diphthong")
    count = round(RATE * rng.uniform(0.06, 0.14 if is_vowel else 0.11))
    source = rng.normal(0, 0.01, count)
    if phonetics and phonetics.voiced:
        source[:: RATE // _PITCH] += 1
    decibels = np.random.default_rng(zlib.crc32(symbol.encode())).uniform(-30, 0, len(_BANDS))
    envelope = 10 ** (np.interp(np.fft.rfftfreq(count, 1 / RATE), _BANDS, decibels) / 20)
    sound = np.fft.irfft(np.fft.rfft(source) * envelope, count)
    return sound / sound.std() * (0.06 if is_vowel else 0.02)


def pronouncer_of(model):
    """The text front end with which a `Model` reads words."""
    return open_pronouncer(model._trained.recipe, TextOptions(), model._trained)[1]
