"""The state that training steps hand on, and what a step is."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np

from htkseg.alignment.speakers import align_speakers, full_graphs, segmentations
from htkseg.alignment.tolerance import align_tolerantly
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import Derived
from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.graph import Alignment, Graph, Node
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.core.segmentation import Segmentation
from htkseg.core.settings import Method
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import AdaptSettings, Engine, Estimation, Paths, once_on
from htkseg.features.store import FeatureSet
from htkseg.hmm.topology import short_pause_probability
from htkseg.output.ledger import Ledger
from htkseg.runtime.results import Results
from htkseg.text.graph import first_variants, fixed_graph
from htkseg.text.lexicon import Lexicon

if TYPE_CHECKING:
    from htkseg.recipe.schema import Recipe

_Result = TypeVar("_Result")

# What steps may change. The first two go together, since they may share their contexts.
_ALWAYS_KEPT = ("hmms", "prior", "left_out")
_KEPT_IF_REPLACED = ("recipe", "spoken", "boundaries", "learned_lexicon", "suspects")


@dataclass
class Training:
    recipe: "Recipe"
    engine: Engine
    workspace: Workspace
    ledger: Ledger
    speech: CorpusAudio
    features: FeatureSet
    hmms: HmmSet
    classes: Mapping[str, str]
    labels: Mapping[str, Segmentation]  # from --labels
    # The pronunciations and pauses last chosen, and the best boundaries so far.
    spoken: dict[str, tuple[Node, ...]] = field(default_factory=dict)
    boundaries: dict[str, Segmentation] = field(default_factory=dict)
    left_out: dict[str, AlignmentError] = field(default_factory=dict)
    prior: HmmSet | None = None  # the models as a seed made them
    keeps_seed: bool = False  # whether those are the seed's own, to be adapted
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

    def once(self, name: str, work: Callable[[], _Result]) -> _Result:
        """As `workspace.once`, and a resumed run is left as `work` left this one."""

        def work_and_changes() -> tuple[_Result, dict[str, Any]]:
            before = {key: getattr(self, key) for key in _KEPT_IF_REPLACED}
            result = work()
            replaced = [key for key, value in before.items() if getattr(self, key) is not value]
            return result, {key: getattr(self, key) for key in (*_ALWAYS_KEPT, *replaced)}

        result, changes = once_on(self.engine, self.workspace, name, work_and_changes)
        vars(self).update(changes)
        return result

    def transcripts_of(self, speech: CorpusAudio) -> dict[str, Transcript]:
        known = self.ledger.transcripts
        return {
            r.name: known[r.name]
            for r in speech.recordings
            if r.name in known and r.name not in self.suspects and r.name not in self.workspace.lost
        }

    def fixed_graphs(self, speech: CorpusAudio) -> Mapping[str, Graph]:
        texts = self.transcripts_of(speech)
        sources = {name: (text, self.spoken.get(name)) for name, text in texts.items()}
        return Derived(partial(_fixed_graph, short_pause_probability(self.hmms)), sources)

    def full_graphs(self, speech: CorpusAudio) -> Mapping[str, Graph]:
        return full_graphs(self.transcripts_of(speech), self.recipe.pauses, self.hmms)

    def align(self, speech: CorpusAudio) -> dict[str, Segmentation]:
        """Align these recordings with the models as they stand. One unit of progress."""
        return segmentations(self._pass_over(speech), self.features)

    def align_only(self, names: Collection[str]) -> dict[str, Segmentation]:
        """Those of these recordings that can be aligned. One unit of progress."""
        transcripts = {name: self.ledger.transcripts[name] for name in sorted(names)}
        graphs = full_graphs(transcripts, self.recipe.pauses, self.hmms)
        return segmentations(self._paths(graphs), self.features)

    def align_tolerantly(self, transcripts: Mapping[str, Transcript]) -> Results:
        """With garbage and skips, and without adapting. One unit of progress."""
        settings = (self.recipe, AdaptSettings(), self.workspace)
        return align_tolerantly(self.engine, self.hmms, self.features, transcripts, *settings)

    def choose_pronunciations(self) -> None:
        """Fix each recording's pronunciations and pauses for the passes to come."""
        self.spoken, shared = dict(self.spoken), dict[Node, Node]()
        for name, path in self._pass_over(self.speech):
            self.spoken[name] = tuple(shared.setdefault(node, node) for node in path.nodes)

    def _paths(self, graphs: Mapping[str, Graph]) -> Paths:
        settings = (self.recipe.align, self.recipe.adapt)
        return align_speakers(
            self.engine, self.hmms, self.features, graphs, *settings, self.workspace
        )

    def _pass_over(self, speech: CorpusAudio) -> Iterator[tuple[str, Alignment]]:
        graphs, failures = self.full_graphs(speech), {}
        for name, path in self._paths(graphs):
            if isinstance(path, AlignmentError):
                failures[name] = path
            else:
                yield name, path
        self.note_pass(graphs.keys(), failures)

    def require_monophones(self, step: str) -> None:
        if self.hmms.contexts is not None:
            raise HtksegError(f"recipe {self.recipe.name}: {step} cannot follow tied states")

    def note_pass(self, tried: Collection[str], failures: Mapping[str, AlignmentError]) -> None:
        """Remember who could not be used this time. Better models may yet fit them."""
        for name in tried:
            self.left_out.pop(name, None)
        self.left_out.update(failures)
        if all(name in failures or name in self.workspace.lost for name in tried):
            self.ledger.fail({**self.left_out, **self.workspace.lost})
            raise self.ledger.dead_end("nothing to train on")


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
