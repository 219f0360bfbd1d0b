"""The step from monophones to models that depend on their neighbours."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.core.trees import class_questions
from htkseg.engines.protocol import Tying
from htkseg.training.state import TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer


class Triphones(Step):
    """Model each phone between its two neighbours, with states tied by decision trees.

    A leaf is split if that gains `least_gain` in log likelihood, and leaves `least_frames`
    on each side. Every context, seen or not, reaches a leaf.
    """

    name: ClassVar[str] = "triphones"

    least_gain: float = Field(default=350, ge=0)
    least_frames: float = Field(default=100, ge=0)

    @property
    def units(self) -> float:
        return 2

    @property
    def context(self) -> Literal["left", "right", "both"]:
        return "both"

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        trainer.require_monophones(state, self.name)
        state = trainer.choose_pronunciations(state)
        asked = questions(state.hmms, trainer.classes)
        noises = trainer.recipe.noise_models
        tying = Tying(self.context, asked, self.least_gain, self.least_frames, noises)
        graphs, estimation = trainer.fixed_graphs(state, trainer.speech), trainer.estimation(state)
        hmms = trainer.engine.tie_states(state.hmms, trainer.features, graphs, tying, estimation)
        return replace(state, hmms=hmms)


class Biphones(Triphones):
    """As triphones, but with the neighbour on one `side` only."""

    name: ClassVar[str] = "biphones"
    shorthand: ClassVar[str] = "side"

    side: Literal["left", "right"] = "left"

    @property
    def context(self) -> Literal["left", "right", "both"]:
        return self.side


def questions(hmms: HmmSet, classes: Mapping[str, str]) -> tuple[frozenset[str], ...]:
    """Return the trees' questions: classes, pairs of classes, phones and acoustic clusters.

    The last let a language without classes grow good trees too.
    """
    from scipy.cluster.hierarchy import linkage

    phones = [phone for phone in hmms.phones if phone != SHORT_PAUSE]
    groups = class_questions({phone: classes[phone] for phone in phones if phone in classes})
    alike = [{phone} for phone in phones]
    middles = np.array([hmms.phones[p].states[len(hmms.phones[p].states) // 2] for p in phones])
    stream = hmms.gaussian_streams[0]
    centres = stream.means[stream.offsets[middles]] / np.sqrt(stream.variances.mean(axis=0))
    for first, second, _, _ in linkage(centres, "ward")[:-1]:
        alike.append(alike[int(first)] | alike[int(second)])
    return tuple(dict.fromkeys(frozenset(group) for group in groups + alike))
