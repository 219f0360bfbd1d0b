"""Loads the labelled speech, and says how often each recording is drawn."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from htkseg.core.arrays import Ints
from htkseg.refine.levels import clarity
from tools.universal.batches import Example
from tools.universal.clips import RATE, Corpus, held_out_speakers
from tools.universal.targets import read_targets

_SPEAKER_POWER = 0.6  # ten times the speech gives a speaker four times the weight
_CLARITY_DB, _CLARITY_WEIGHT = (6, 14), (0.3, 1)  # the targets of clear speech are the best


class Source(NamedTuple):
    """The corpora of one folder, and their share of the training."""

    corpora: list[Corpus]
    share: float


@dataclass
class TrainingSet:
    """`voices` are for babble, and include the speech that could not be labelled."""

    examples: list[Example] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    held_out: dict[str, list[Example]] = field(default_factory=dict)
    voices: list[Ints] = field(default_factory=list)

    @property
    def minutes(self) -> float:
        return sum(len(example.samples) for example in self.examples) / RATE / 60


def load_training_set(
    sources: Sequence[Source], speech: Path, targets: Path, held_out_languages: Collection[str]
) -> TrainingSet:
    loaded = TrainingSet()
    for corpora, share in sources:
        weights = []
        for corpus in corpora:
            folder, path = speech / corpus.name, targets / f"{corpus.name}.json"
            labelled = read_targets(path) if path.exists() else {}
            examples = {name: Example.of(_read(folder / name), t) for name, t in labelled.items()}
            if corpus.language in held_out_languages:
                loaded.held_out.setdefault("other languages", []).extend(examples.values())
                continue
            if not examples:
                loaded.voices += map(_read, sorted(folder.glob("*/*.wav"))[:1000])
            unheard, phones = held_out_speakers(corpus), Counter[str]()
            for name, example in examples.items():
                phones[Path(name).parent.name] += len(example.spoken)
            for name, example in examples.items():
                if (speaker := Path(name).parent.name) in unheard:
                    loaded.held_out.setdefault("other speakers", []).append(example)
                    continue
                loaded.examples.append(example)
                decibels = clarity(example.samples / np.float32(32768), RATE)
                own = len(example.spoken) * phones[speaker] ** (_SPEAKER_POWER - 1)
                weights.append(own * np.interp(decibels, _CLARITY_DB, _CLARITY_WEIGHT))
        total = sum(weights)
        loaded.weights += [share * weight / total for weight in weights]
    loaded.voices += [example.samples for example in loaded.examples]
    return loaded


def _read(path: Path) -> Ints:
    return soundfile.read(path, dtype="int16")[0]
