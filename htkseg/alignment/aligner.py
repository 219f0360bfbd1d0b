"""The aligner: a model and its settings, from audio and transcripts to segmentations."""

from collections import deque
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from htkseg.alignment.adaptation import speaker_models
from htkseg.alignment.refinement import FittedRefiner, refine_results
from htkseg.alignment.settings import AlignerSettings
from htkseg.alignment.tolerance import tolerant_graphs, with_skips, without_slivers
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import Derived, part_of
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.protocol import Engine, Paths, once_on
from htkseg.features.store import FeatureSet, compute_features
from htkseg.hmm.topology import short_pause_probability
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.results import Results, each_result
from htkseg.text.graph import full_graph


@dataclass(frozen=True, eq=False)
class Aligner:
    """HMMs, their settings and their refiners, with the engine and the workers that run them.

    `align` does everything. It is built on `segment`, which is built on `search`.
    """

    hmms: HmmSet
    settings: AlignerSettings
    engine: Engine
    workspace: Workspace
    refiners: tuple[FittedRefiner, ...] = ()

    def extract_features(self, speech: CorpusAudio) -> FeatureSet:
        """Compute the features that the HMMs score. A resumed run finds them on disk."""
        settings, network = self.settings.features, self.hmms.network

        def extract() -> FeatureSet:
            self.workspace.progress.start("Computing features", 1)
            if network:  # whichever engine trains from its boundaries
                return compute_features(speech, settings, self.workspace, network)
            return self.engine.extract(speech, settings)

        shards = [shard.number for shard in speech.shards]
        name = f"features {fingerprint((settings, bool(network), shards))}"
        return once_on(self.engine, self.workspace, name, extract)

    def align(
        self,
        speech: CorpusAudio,
        features: FeatureSet,
        transcripts: Mapping[str, Transcript],
        labelled: Collection[str] = (),
    ) -> Results:
        """Yield each recording's refined segmentation or its error, and checkpoint each.

        The `labelled` ones need none, but still count in their speaker's adaptation.
        """

        def work(wanted: list[str]) -> Results:
            self.workspace.progress.start("Aligning", 1 + bool(self.refiners))
            unrefined = self.segment(features, transcripts, wanted)
            refined = refine_results(self.refiners, speech, unrefined, len(wanted), self.workspace)
            for name, found in refined:
                yield name, without_slivers(found) if isinstance(found, Segmentation) else found

        names = [name for name in transcripts if name not in labelled]
        return each_result("aligned", names, work, self.workspace)

    def segment(
        self,
        features: FeatureSet,
        transcripts: Mapping[str, Transcript],
        wanted: Collection[str] | None = None,
    ) -> Results:
        """Yield unrefined segmentations, with garbage and skipped words where the settings allow.

        One unit of progress. `wanted` is as for `search`.
        """
        hmms, graphs = tolerant_graphs(self.hmms, features, transcripts, self.settings)
        for name, path in replace(self, hmms=hmms).search(features, graphs, wanted):
            if isinstance(path, AlignmentError):
                yield name, path
            else:
                found = to_segmentation(name, path, features)
                yield name, with_skips(found, path, transcripts[name], features)

    def graphs(self, transcripts: Mapping[str, Transcript]) -> Mapping[str, Graph]:
        """Return graphs with every pronunciation variant and pause, but no garbage or skips."""
        short_pause = short_pause_probability(self.hmms)
        make = partial(full_graph, pauses=self.settings.pauses, short_pause=short_pause)
        return Derived(make, transcripts)

    def search(
        self,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        wanted: Collection[str] | None = None,
    ) -> Paths:
        """Yield the best path through each graph, after any speaker adaptation.

        One unit of progress. If only some are `wanted`, the others still count in adaptation.
        """
        chosen = graphs if wanted is None else part_of(graphs, wanted)
        adapt, search = self.settings.adapt, self.settings.align
        if not adapt.passes or self.hmms.network:  # which has no Gaussians to adapt
            return self.engine.align(self.hmms, features, chosen, search)
        models = speaker_models(self.hmms, features, graphs, chosen, adapt, self.workspace)
        speakers = (
            self.engine.align(hmms, features, part_of(graphs, own), search, len(own) / len(chosen))
            for hmms, own in models
        )
        return _overlapping(speakers, self.workspace.jobs)


def to_segmentation(name: str, path: Alignment, features: FeatureSet) -> Segmentation:
    """Convert a path's frames to seconds from the start of the recording `name`."""
    settings, duration = features.settings, features.recordings[name].duration
    return path.to_segmentation(settings.origin, settings.frame_shift, duration)


def segmentations(paths: Paths, features: FeatureSet) -> dict[str, Segmentation]:
    """Return the segmentation of each recording that was aligned."""
    found = ((name, path) for name, path in paths if isinstance(path, Alignment))
    return {name: to_segmentation(name, path, features) for name, path in found}


def _overlapping(streams: Iterable[Paths], ahead: int) -> Paths:
    """Chain the streams with the next few begun, since one speaker may not fill the workers."""
    begun: deque[Paths] = deque()
    for stream in streams:
        begun.append(stream)
        if len(begun) > ahead:
            yield from begun.popleft()
    while begun:
        yield from begun.popleft()
