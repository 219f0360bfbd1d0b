"""Bonafonte's and Jarifi's own tables, from the models of their recipes."""

from collections.abc import Sequence

import numpy as np

import htkseg
from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.labels import segmentation_of
from htkseg.formats.labels import read_labels
from htkseg.refine.fusion import Fusion, FusionMethod, fuse, learn_accuracies
from htkseg.refine.parameters import part
from htkseg.refine.protocol import Example, Parameters, Waveform
from tools.timit.protocol import Protocol
from tools.timit.runs import Results, align, score

# Bonafonte's table 1: within 12 and 20 ms, on the core test set.
_BONAFONTE = {
    "hmm": (52.7, 73.6),
    "gau": (55.6, 75.6),
    "lig": (59.4, 77.6),
    "mah": (62.2, 79.5),
    "euc": (63.4, 79.9),
    "mix": (64.4, 81.3),
}
# Jarifi's tables 1 and 4: within 20 ms, on one English voice, with 100 labelled sentences.
_JARIFI = {
    "HMM": 91.98,
    "boundary model": 89.58,
    "Brandt's GLR": 86.78,
    "hard fusion": 92.84,
    "isobarycentre": 93.59,
    "soft fusion": 93.85,
    "optimal soft fusion (upper bound: sees the test labels)": 93.86,
}


def bonafonte_table(protocol: Protocol, models: Sequence[htkseg.Model]) -> list[list[str]]:
    rows = [["Criterion", "12 ms (%)", "20 ms (%)", "The paper's, on other data"]]
    for criterion, published in _BONAFONTE.items():
        results = []
        for model in models:
            ((refiner, parameters),) = model._trained.refiners
            variant = FittedRefiner(refiner.model_copy(update={"criterion": criterion}), parameters)
            results.append(align(protocol, model, [] if criterion == "hmm" else [variant]))
        within = score(protocol, results).within
        figures = [f"{within[12]:.1f}", f"{within[20]:.1f}", "{} / {}".format(*published)]
        rows.append([criterion.upper(), *figures])
    return rows


def jarifi_table(protocol: Protocol, models: Sequence[htkseg.Model]) -> list[list[str]]:
    rows = [["System", "10 ms (%)", "20 ms (%)", "The paper's 20 ms, on other data"]]
    by_system = zip(*(_jarifi_systems(protocol, model) for model in models), strict=True)
    for (name, published), results in zip(_JARIFI.items(), by_system, strict=True):
        within = score(protocol, results).within
        rows.append([name, f"{within[10]:.1f}", f"{within[20]:.1f}", f"{published}"])
    return rows


def _jarifi_systems(protocol: Protocol, model: htkseg.Model) -> list[Results]:
    ((fusion, parameters),) = model._trained.refiners
    assert isinstance(fusion, Fusion)
    alone = [
        [FittedRefiner(s, part(parameters, f"system {n}"))] for n, s in enumerate(fusion.systems)
    ]
    inputs = [align(protocol, model, refiners) for refiners in ([], *alone)]
    times = {name: np.array([own[name].times for own in inputs]) for name in inputs[0]}

    def fused(method: FusionMethod, weights: Parameters) -> Results:
        return {
            name: fuse(start, times[name], method, weights) for name, start in inputs[0].items()
        }

    trials = []
    for utterance in (u for split in protocol.splits for u in split.tested if u.name in times):
        assert utterance.transcript is not None
        start, phones = inputs[0][utterance.name], read_labels(utterance.transcript, "phones")
        labels = segmentation_of(phones, (), start.duration, SILENCE_SYMBOLS)
        trials.append((Example(Waveform(np.zeros(0), 1), start, labels), times[utterance.name]))
    optimal = learn_accuracies(model._trained.recipe.classes_of(model.phones), trials)
    methods: tuple[FusionMethod, ...] = ("hard", "isobarycentre", "soft")
    return [*inputs, *(fused(method, parameters) for method in methods), fused("soft", optimal)]
