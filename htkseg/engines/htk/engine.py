"""The HTK engine: each operation is a folder of files and the tools that are run on them."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import part_of
from htkseg.core.errors import AlignmentError
from htkseg.core.graph import Graph
from htkseg.core.hmm import HmmSet
from htkseg.core.segmentation import Segmentation
from htkseg.core.workspace import Workspace
from htkseg.engines.htk import editing
from htkseg.engines.htk.alignment import Aligner, Route, without_tees
from htkseg.engines.htk.features import Stored, extract, store, with_columns
from htkseg.engines.htk.isolated import train_isolated
from htkseg.engines.htk.models import Saved, load_output, phone_key, save
from htkseg.engines.htk.names import unit_ids
from htkseg.engines.htk.paths import InContext, likeliest_path, only_path, phones_along, why_unfit
from htkseg.engines.htk.reestimation import Batch, run_pass, write_batches
from htkseg.engines.htk.runner import Runner, Step
from htkseg.engines.htk.tying import StateTying
from htkseg.engines.protocol import Estimation, Pass, Paths, Smoothing, Tying
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import FeatureSet, FeatureShard
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import stand_in_for


class _Transcripts(NamedTuple):
    """What HERest is to train on. Unless a path had to be chosen, it serves many passes."""

    phones: dict[str, list[InContext]]
    failures: dict[str, AlignmentError]
    chosen: bool


class _Written(NamedTuple):
    """Batches on disk, and all that they were made from."""

    source: tuple[object, ...]
    graphs: Mapping[str, Graph]
    transcripts: _Transcripts
    batches: list[Batch]


class HtkEngine:
    """The `Engine` that trains and aligns with HTK's tools.

    `binaries` is the folder of HTK's tools. A step reuses the files of those before it.
    """

    name = "htk"

    def __init__(self, workspace: Workspace, binaries: Path) -> None:
        self._runner = Runner(binaries, workspace)
        self.remarks = self._runner.remarks
        self._stores: dict[tuple[tuple[FeatureShard, ...], tuple[int, ...]], Stored] = {}
        # The models as HTK last wrote them. Written anew from our copy, they may round otherwise.
        self.memory: Saved | None = None
        self._written: _Written | None = None

    def extract(self, speech: CorpusAudio, settings: FeatureSettings) -> FeatureSet:
        return extract(self._runner, speech, settings)

    def flat_start(self, hmms: HmmSet, features: FeatureSet, floor: float) -> HmmSet:
        stored = self._stored(features, hmms)
        step = self._runner.step("flat_start", stored.key(stored.files))
        return editing.flat_start(step, hmms, stored, floor)

    def reestimate(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        estimation: Estimation,
    ) -> Pass:
        self._remark_on(estimation)
        stored = self._stored(features, hmms)
        source = (stored.files, list(hmms.phones), hmms.contexts)
        written = self._written
        if written and not (written.graphs is graphs and written.source == source):
            written = None
        transcripts = (
            written.transcripts if written else self._transcribe(hmms, stored, graphs, estimation)
        )
        step = self._runner.step("reestimate", phone_key(hmms) | stored.key(graphs))
        if written is None:
            batches = write_batches(step, stored, _labels(hmms, transcripts.phones))
            written = _Written(source, graphs, transcripts, batches)
        self._written = None if transcripts.chosen else written

        saved = self._on_disk(step, hmms, stored.kind)
        scores, errors = run_pass(step, saved, written.batches, estimation.beam)
        failures = transcripts.failures | {n: AlignmentError(why) for n, why in errors.items()}
        for name in transcripts.phones:
            if name not in scores and name not in failures:
                file = stored.files[name]
                failures[name] = why_unfit(hmms, graphs[name], file, features.settings.frame_shift)
        if not scores:
            return Pass(hmms, np.nan, failures)
        if failures:
            self._remark_on_untrained(graphs, failures)
        self.memory = load_output(step, saved)
        frames = [stored.files[name].frames for name in scores]
        score = float(np.average(list(scores.values()), weights=frames))
        return Pass(self.memory.hmms, score, failures)

    def train_isolated(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        segmentations: Mapping[str, Segmentation],
        estimation: Estimation,
        kept: Collection[str] = (),
        passes: int = 0,
    ) -> HmmSet:
        self._remark_on(estimation)
        stored = self._stored(features, hmms)
        if hmms.semicontinuous:
            self._runner.remark("HInit cannot keep a shared codebook, so isolated runs HRest alone")
        step = self._runner.step("isolated", phone_key(hmms) | stored.key(segmentations))
        trained, failures = train_isolated(step, hmms, stored, segmentations, kept, passes)
        flat = _is_flat(hmms)
        for phone, why in failures.items():
            outcome = "is modelled broadly" if flat else "keeps its earlier model"
            message = f"The phone '{phone or 'sil'}' {outcome}. {why}"
            self._runner.remark(message, f"{phone} {outcome}")
        return stand_in_for(trained, failures, estimation.classes) if flat else trained

    def add_short_pause(self, hmms: HmmSet) -> HmmSet:
        step = self._runner.step("add_short_pause", phone_key(hmms))
        self.memory = editing.add_short_pause(step, hmms, self._kind)
        return self.memory.hmms

    def tie_states(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        tying: Tying,
        estimation: Estimation,
    ) -> HmmSet:
        stored = self._stored(features, hmms)
        transcripts = self._transcribe(hmms, stored, graphs, estimation)
        return StateTying(self._runner, hmms, tying).tie(
            stored, transcripts.phones, estimation.beam
        )

    def split_mixtures(self, hmms: HmmSet, count: int) -> HmmSet:
        step = self._runner.step("mixtures", phone_key(hmms))
        self.memory = editing.split_mixtures(step, self._on_disk(step, hmms, self._kind), count)
        return self.memory.hmms

    def align(
        self,
        hmms: HmmSet,
        features: FeatureSet,
        graphs: Mapping[str, Graph],
        settings: AlignSettings,
        units: float = 1,
    ) -> Paths:
        if settings.posterior:
            self._runner.remark(
                "HVite gives no posteriors, so htkseg computes them along HVite's path"
            )
        stored = self._stored(features, hmms)
        return self._aligner("align", hmms, stored, graphs, settings).align(stored, graphs, units)

    @property
    def _kind(self) -> str:
        """The parameter kind to save models with for HHEd, which reads no features: the one on
        disk."""
        return self.memory.kind if self.memory else "USER"

    def _stored(self, features: FeatureSet, hmms: HmmSet) -> Stored:
        """Return the feature files that these models read, writing them if need be."""
        if hmms.semicontinuous:
            self._runner.remark(
                "HTK prunes a codebook by a threshold, so it runs without the recipe's best"
            )
        whole = features.shards, ()
        if whole not in self._stores:
            self._stores[whole] = store(self._runner, features)
        if hmms.order is None:
            return self._stores[whole]
        columns = hmms.order[hmms.columns[0].start :]
        key = features.shards, tuple(columns.tolist())
        if key not in self._stores:
            self._stores[key] = with_columns(self._runner, self._stores[whole], columns)
        return self._stores[key]

    def _on_disk(self, step: Step, hmms: HmmSet, kind: str) -> Saved:
        if self.memory and self.memory.hmms is hmms and self.memory.kind == kind:
            return self.memory
        return save(step, hmms, kind)

    def _aligner(
        self,
        name: str,
        hmms: HmmSet,
        stored: Stored,
        names: Collection[str],
        settings: AlignSettings,
    ) -> Aligner:
        step = self._runner.step(name, phone_key(hmms) | stored.key(names))
        saved, files = self._on_disk(step, without_tees(hmms), stored.kind), stored.files
        return Aligner(step, saved, part_of(files, names), stored.features.settings, settings)

    def _transcribe(
        self, hmms: HmmSet, stored: Stored, graphs: Mapping[str, Graph], estimation: Estimation
    ) -> _Transcripts:
        """Choose one path for each recording: its only one, or else the best that the models can
        find."""
        paths = {name: only_path(graph) for name, graph in graphs.items() if name in stored.files}
        branching = part_of(graphs, (name for name, path in paths.items() if path is None))
        if branching:
            self._runner.remark(
                "HERest cannot weigh alternatives, so each pass trains on the best "
                "pronunciations and pauses so far"
            )
        if branching and not _is_flat(hmms):
            search = AlignSettings(beam=estimation.beam, scale=estimation.scale)
            aligner = self._aligner("choose", hmms, stored, branching, search)
            routes = aligner.routes(stored, branching)
            paths |= {name: r.nodes for name, r in routes.items() if isinstance(r, Route)}
        transcripts = _Transcripts({}, {}, bool(branching))
        for name, path in paths.items():
            try:
                graph = graphs[name]
                transcripts.phones[name] = phones_along(graph, path or likeliest_path(graph), hmms)
            except AlignmentError as error:
                transcripts.failures[name] = error
        return transcripts

    def _remark_on(self, estimation: Estimation) -> None:
        if estimation.scale != 1:
            self._runner.remark("HERest cannot anneal, so it trains without the recipe's scale")
        if estimation.prior:
            self._runner.remark(
                "HERest starts from the initial model, but does not smooth toward it"
            )
        if estimation.smoothing != Smoothing():
            self._runner.remark("HTK has no smoothing, so it trains without the recipe's")

    def _remark_on_untrained(self, graphs: Mapping[str, Graph], failed: Collection[str]) -> None:
        lost: set[str] = set()
        seen: set[str] = set()
        for name, graph in graphs.items():
            (lost if name in failed else seen).update(*(node.phones for node in graph.nodes))
        if untrained := ", ".join(sorted(lost - seen)):
            self._runner.remark(
                f"Only in recordings that HERest could not use, so not re-estimated: {untrained}"
            )


def _labels(hmms: HmmSet, transcripts: Mapping[str, list[InContext]]) -> dict[str, list[str]]:
    ids, contexts = unit_ids(hmms), hmms.contexts
    return {
        name: [ids[contexts.table.item(*c) if contexts else c.phone] for c in phones]
        for name, phones in transcripts.items()
    }


def _is_flat(hmms: HmmSet) -> bool:
    return all((stream.means == stream.means[0]).all() for stream in hmms.gaussian_streams)
