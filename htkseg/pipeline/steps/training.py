"""The state that training steps hand on, and what a step is."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.graph import Graph, Node
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Method
from htkseg.core.speech import Speech
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import AdaptSettings, Engine, Estimation
from htkseg.engines.topology import short_pause_chance
from htkseg.features.store import FeatureSet
from htkseg.pipeline.alignment import Aligned, align_speakers, full_graphs
from htkseg.pipeline.material import Material
from htkseg.pipeline.tolerance import align_tolerantly
from htkseg.text.graph import first_guess, fixed_graph
from htkseg.text.lexicon import Lexicon

if TYPE_CHECKING:
    from htkseg.pipeline.recipe import Recipe


@dataclass
class Training:
    recipe: "Recipe"
    engine: Engine
    workspace: Workspace
    material: Material
    speech: Speech
    features: FeatureSet
    hmms: HmmSet
    classes: Mapping[str, str]
    labels: Mapping[str, Segmentation]  # from --labels
    # The pronunciations and pauses last chosen, and the best boundaries so far.
    spoken: dict[str, tuple[Node, ...]] = field(default_factory=dict)
    boundaries: dict[str, Segmentation] = field(default_factory=dict)
    left_out: dict[str, AlignmentError] = field(default_factory=dict)
    prior: HmmSet | None = None  # the models as a seed made them
    learned_lexicon: Lexicon | None = None
    suspects: Mapping[str, str] = field(default_factory=dict)  # and why; not trained on
    # How things stood before any step used the labels, and the steps from there on.
    before_labels: "tuple[Training, Sequence[Step]] | None" = None

    def copy(self, labels: Mapping[str, Segmentation]) -> "Training":
        """One that can go on from here with other labels, and leave this one as it is."""
        own = (dict(self.spoken), dict(self.boundaries), dict(self.left_out))
        return replace(self, labels=labels, spoken=own[0], boundaries=own[1], left_out=own[2])

    def estimation(self, scale: float = 1) -> Estimation:
        prior = self.prior if self.prior and _same_gaussians(self.prior, self.hmms) else None
        return Estimation(self.recipe.align.beam, scale, self.recipe.smoothing, self.classes, prior)

    def transcripts_of(self, speech: Speech) -> dict[str, Transcript]:
        known = self.material.transcripts
        return {
            r.name: known[r.name]
            for r in speech.recordings
            if r.name in known and r.name not in self.suspects
        }

    def fixed_graphs(self, speech: Speech) -> dict[str, Graph]:
        chance = short_pause_chance(self.hmms)
        return {
            name: fixed_graph(transcript, self.spoken.get(name) or first_guess(transcript), chance)
            for name, transcript in self.transcripts_of(speech).items()
        }

    def full_graphs(self, speech: Speech) -> dict[str, Graph]:
        return full_graphs(self.transcripts_of(speech), self.recipe.pauses, self.hmms)

    def align(self, speech: Speech) -> Aligned:
        """Align these recordings with the models as they stand. One unit of progress."""
        graphs = self.full_graphs(speech)
        aligned = self._aligned(graphs)
        self.note_pass(graphs.keys(), aligned.failures)
        return aligned

    def align_only(self, names: Collection[str]) -> dict[str, Segmentation]:
        """Those of these recordings that can be aligned. One unit of progress."""
        transcripts = {name: self.material.transcripts[name] for name in sorted(names)}
        graphs = full_graphs(transcripts, self.recipe.pauses, self.hmms)
        return self._aligned(graphs).segmentations

    def align_tolerantly(self, transcripts: Mapping[str, Transcript]) -> dict[str, Segmentation]:
        """With garbage and skips, and without adapting. One unit of progress."""
        how = (self.recipe, AdaptSettings(), self.workspace)
        return align_tolerantly(
            self.engine, self.hmms, self.features, transcripts, *how
        ).segmentations

    def _aligned(self, graphs: Mapping[str, Graph]) -> Aligned:
        how = (self.recipe.align, self.recipe.adapt)
        return align_speakers(self.engine, self.hmms, self.features, graphs, *how, self.workspace)

    def choose_pronunciations(self) -> None:
        """Fix each recording's pronunciations and pauses for the passes to come."""
        self.spoken |= {name: path.nodes for name, path in self.align(self.speech).paths.items()}

    def require_monophones(self, step: str) -> None:
        if self.hmms.contexts is not None:
            raise HtksegError(f"recipe {self.recipe.name}: {step} cannot follow tied states")

    def note_pass(self, tried: Collection[str], failures: Mapping[str, AlignmentError]) -> None:
        """Remember who could not be used this time. Better models may yet fit them."""
        for name in tried:
            self.left_out.pop(name, None)
        self.left_out.update(failures)
        if len(failures) == len(tried):
            self.material.fail(self.left_out)
            raise self.material.dead_end("nothing to train on")


def _same_gaussians(first: HmmSet, second: HmmSet) -> bool:
    """Whether nothing was split, tied or dropped between the two."""
    return (
        first.contexts is second.contexts
        and len(first.streams) == len(second.streams)
        and all(
            isinstance(a, Mixtures)
            and isinstance(b, Mixtures)
            and np.array_equal(a.offsets, b.offsets)
            for a, b in zip(first.streams, second.streams, strict=True)
        )
    )


class Step(Method):
    uses_labels: ClassVar[bool] = False

    @property
    def adapts(self) -> bool:
        """Whether it suits finished models too, and does not build them up."""
        return False

    @property
    def units(self) -> float:
        """The progress that `run` makes."""
        return 1

    def run(self, training: Training) -> None:
        raise NotImplementedError
