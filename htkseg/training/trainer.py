"""What stays the same throughout training, and the passes over the corpus that steps share."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar

import numpy as np

from htkseg.alignment.aligner import Aligner, segmentations, to_segmentation
from htkseg.alignment.settings import AlignerSettings
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import Derived
from htkseg.core.errors import AlignmentError, DeadEndError, HtksegError
from htkseg.core.graph import Alignment, Graph, Node
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import Engine, Estimation, Smoothing, once_on
from htkseg.features.store import FeatureSet
from htkseg.hmm.topology import Topology, short_pause_probability
from htkseg.refine.protocol import Refiner
from htkseg.text.graph import first_variants, fixed_graph
from htkseg.text.settings import RuleText
from htkseg.training.state import TrainingState

_Result = TypeVar("_Result")


class TrainingRecipe(Protocol):
    """The keys of a recipe that training reads. `Recipe` holds the steps, so lies above them."""

    name: str
    topology: Topology
    smoothing: Smoothing
    rewrite: RuleText | None
    refine: tuple[Refiner, ...]

    @property
    def noise_models(self) -> tuple[str, ...]: ...

    @property
    def aligner_settings(self) -> AlignerSettings: ...

    def ipa_of(self, phones: Collection[str]) -> dict[str, str]: ...


@dataclass(frozen=True, eq=False)
class Trainer:
    """The corpus and the tools of a training run. All that changes is in a `TrainingState`."""

    recipe: TrainingRecipe
    engine: Engine
    workspace: Workspace
    speech: CorpusAudio
    features: FeatureSet
    transcripts: Mapping[str, Transcript]
    classes: Mapping[str, str]  # of each phone
    labels: Mapping[str, Segmentation]  # from --labels

    def once(self, name: str, work: Callable[[], _Result]) -> _Result:
        """Return what `work` returns, from the checkpoint `name` if the run is a resumed one."""
        return once_on(self.engine, self.workspace, name, work)

    def aligner(self, state: TrainingState) -> Aligner:
        """Return an aligner for the HMMs as they stand, without refiners."""
        settings = self.recipe.aligner_settings
        if state.pauses:
            settings = replace(settings, pauses=state.pauses.applied_to(settings.pauses))
        return Aligner(state.hmms, settings, self.engine, self.workspace)

    def estimation(self, state: TrainingState, scale: float = 1) -> Estimation:
        """Return the settings of a training pass whose acoustic scale is `scale`."""
        prior = state.prior if state.prior and _same_gaussians(state.prior, state.hmms) else None
        beam = self.recipe.aligner_settings.align.beam
        return Estimation(beam, scale, self.recipe.smoothing, self.classes, prior)

    def transcripts_of(self, state: TrainingState, speech: CorpusAudio) -> dict[str, Transcript]:
        """Return the transcripts of these recordings, without suspects and those that crashed."""
        names = (r.name for r in speech.recordings if r.name in self.transcripts)
        lost = self.workspace.lost
        return {n: self.transcripts[n] for n in names if n not in state.suspects and n not in lost}

    def fixed_graphs(self, state: TrainingState, speech: CorpusAudio) -> Mapping[str, Graph]:
        """Return graphs with only the pronunciation variants and pauses that were last chosen."""
        texts = self.transcripts_of(state, speech)
        sources = {name: (text, state.spoken.get(name)) for name, text in texts.items()}
        return Derived(partial(_fixed_graph, short_pause_probability(state.hmms)), sources)

    def full_graphs(self, state: TrainingState, speech: CorpusAudio) -> Mapping[str, Graph]:
        """Return graphs with every pronunciation variant and pause."""
        return self.aligner(state).graphs(self.transcripts_of(state, speech))

    def align(
        self, state: TrainingState, speech: CorpusAudio
    ) -> tuple[TrainingState, dict[str, Segmentation]]:
        """Align these recordings, and note any that fail in the state. One unit of progress."""
        return self._pass_over(state, speech, partial(to_segmentation, features=self.features))

    def align_only(self, state: TrainingState, names: Collection[str]) -> dict[str, Segmentation]:
        """Return segmentations of those recordings that can be aligned. One unit of progress."""
        aligner = self.aligner(state)
        graphs = aligner.graphs({name: self.transcripts[name] for name in sorted(names)})
        return segmentations(aligner.search(self.features, graphs), self.features)

    def choose_pronunciations(self, state: TrainingState) -> TrainingState:
        """Fix each recording's variants and pauses for later passes. One unit of progress."""
        shared: dict[Node, Node] = {}  # one copy of each, so that a word costs a pointer

        def nodes(name: str, path: Alignment) -> tuple[Node, ...]:
            return tuple(shared.setdefault(node, node) for node in path.nodes)

        state, spoken = self._pass_over(state, self.speech, nodes)
        return replace(state, spoken={**state.spoken, **spoken})

    def after_pass(
        self, state: TrainingState, tried: Collection[str], failures: Mapping[str, AlignmentError]
    ) -> TrainingState:
        """Note which recordings a pass could not use. Better models may yet fit them."""
        left_out = {name: why for name, why in state.left_out.items() if name not in tried}
        left_out.update(failures)
        if all(name in failures or name in self.workspace.lost for name in tried):
            raise DeadEndError("nothing to train on", {**left_out, **self.workspace.lost})
        return replace(state, left_out=left_out)

    def require_monophones(self, state: TrainingState, step: str) -> None:
        if state.hmms.contexts is not None:
            raise HtksegError(f"recipe {self.recipe.name}: {step} cannot follow tied states")

    def _pass_over(
        self, state: TrainingState, speech: CorpusAudio, keep: Callable[[str, Alignment], _Result]
    ) -> tuple[TrainingState, dict[str, _Result]]:
        graphs, kept, failures = self.full_graphs(state, speech), {}, {}
        for name, path in self.aligner(state).search(self.features, graphs):
            if isinstance(path, AlignmentError):
                failures[name] = path
            else:
                kept[name] = keep(name, path)
        return self.after_pass(state, graphs, failures), kept


def _fixed_graph(short_pause: float, source: tuple[Transcript, Sequence[Node] | None]) -> Graph:
    transcript, spoken = source
    return fixed_graph(transcript, spoken or first_variants(transcript), short_pause)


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
