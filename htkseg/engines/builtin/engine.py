"""The built-in engine: each operation is a map over shards and a small reduce."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.gaussians import split_sums
from htkseg.core.graph import Graph
from htkseg.core.hmm import HmmSet, Mixtures
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Workspace
from htkseg.engines.builtin import accumulate
from htkseg.engines.builtin.tying import accumulate_contexts, merged, tie
from htkseg.engines.builtin.update import split_heaviest, updated, with_codebooks_of
from htkseg.engines.protocol import Estimation, Pass, Paths, Tying
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet, compute_features
from htkseg.hmm.search.decode import align_shard
from htkseg.hmm.search.scoring import Scorer, Statistics
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import own_gaussians, with_short_pause


class BuiltinEngine:
    """The `Engine` that trains and aligns with htkseg's own kernels."""

    name = "builtin"
    memory = None

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.remarks: dict[str, str] = {}

    def extract(self, speech: CorpusAudio, settings: FeatureSettings) -> FeatureSet:
        return compute_features(speech, settings, self._workspace)

    def flat_start(self, hmms: HmmSet, features: FeatureSet, floor: float) -> HmmSet:
        sums = np.sum(list(self._workspace.map(accumulate.overall_sums, features.shards)), axis=0)
        plain, squared, frames = split_sums(sums)
        mean = plain / np.maximum(frames, 1)
        variance = np.maximum(squared / np.maximum(frames, 1) - mean**2, 1e-8)
        copies = (hmms.state_count, 1)
        streams = tuple(
            Mixtures.single(np.tile(mean[columns], copies), np.tile(variance[columns], copies))
            for columns in hmms.columns
        )
        return replace(hmms, streams=streams, variance_floor=floor * variance)

    def reestimate(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        estimation: Estimation,
    ) -> Pass:
        scorer = Scorer(hmms)
        gather = partial(accumulate.embedded, scorer, features.settings.frame_shift, estimation)
        total = _total(scorer, self._workspace.map(gather, features.tasks(graphs)))
        if not total.frames:
            return Pass(hmms, np.nan, total.failures)
        return Pass(
            updated(hmms, total, estimation), total.log_likelihood / total.frames, total.failures
        )

    def train_isolated(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        segmentations: Mapping[str, Segmentation],
        estimation: Estimation,
        kept: Collection[str] = (),
        passes: int = 0,
    ) -> HmmSet:
        tasks = features.tasks(segmentations)
        for number in range(passes + 1):
            scorer = Scorer(hmms)
            if number:
                gather = partial(
                    accumulate.within_segments, scorer, features.settings, kept, estimation
                )
            else:
                gather = partial(accumulate.evenly_cut, scorer, features.settings, kept)
            total = _total(scorer, self._workspace.map(gather, tasks, 1 / (passes + 1)))
            if total.transitions.any():
                hmms = with_codebooks_of(hmms, updated(hmms, total, estimation))
        return hmms

    def add_short_pause(self, hmms: HmmSet) -> HmmSet:
        self._workspace.progress.advance(1)
        return with_short_pause(hmms)

    def tie_states(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        tying: Tying,
        estimation: Estimation,
    ) -> HmmSet:
        parts = self._workspace.map(
            partial(accumulate_contexts, Scorer(hmms), estimation), features.tasks(graphs)
        )
        return tie(hmms, merged(parts, hmms), tying)

    def split_mixtures(self, hmms: HmmSet, count: int) -> HmmSet:
        self._workspace.progress.advance(1)
        return replace(hmms, streams=tuple(split_heaviest(s, count) for s in own_gaussians(hmms)))

    def align(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        settings: AlignSettings,
        units: float = 1,
    ) -> Paths:
        work = partial(align_shard, Scorer(hmms), features.settings, settings)
        shards = self._workspace.map(work, features.tasks(graphs), units)
        return (result for shard in shards for result in shard.items())


def _total(scorer: Scorer, parts: Iterable[Statistics]) -> Statistics:
    total = scorer.empty_statistics()
    for part in parts:
        total += part
    return total
