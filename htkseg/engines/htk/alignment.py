"""Alignment with HVite, through a lattice for each recording."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.graph import Alignment, Graph
from htkseg.core.hmm import GARBAGE, HmmSet
from htkseg.engines.htk.features import FeatureFile, Stored
from htkseg.engines.htk.lattices import format_dictionary, format_lattice, words_of
from htkseg.engines.htk.models import Saved
from htkseg.engines.htk.names import unit_ids
from htkseg.engines.htk.paths import why_unfit
from htkseg.engines.htk.runner import Step
from htkseg.engines.protocol import Paths
from htkseg.features.loudness import energy_of, loudness_of
from htkseg.features.settings import FeatureSettings
from htkseg.features.store import Task
from htkseg.formats.htk_parameters import UNITS_A_SECOND
from htkseg.formats.mlf import MLF_HEADER
from htkseg.formats.mmf_names import escape_name
from htkseg.hmm.search.best_path import BEAM_WIDENINGS, NARROWEST_BEAM, Trellis, best_path
from htkseg.hmm.search.decode import time_chain
from htkseg.hmm.search.scoring import Scorer
from htkseg.hmm.search.units import spell_out, visits
from htkseg.hmm.settings import AlignSettings

_WORDS, _SILENCE = "words.mlf", "sil"
_LONG_PAUSES = 1.0  # seconds, in all
_ALIGNING = re.compile(r"File: \S*?(\w+)\.fea")
_ACOUSTIC = re.compile(r"\[Ac=(\S+)")
_ENTRY = re.compile(r'^"\S*?(\w+)\.rec"\n(.*?)^\.$', re.MULTILINE | re.DOTALL)


class Route(NamedTuple):
    """HVite's path: its nodes of the graph, and for each phone its HMM and its first frame.

    `score` is the log likelihood of a frame, with the HMMs' transitions.
    """

    nodes: list[int]
    hmm: Ints
    starts: Floats
    score: float


class _Result(NamedTuple):
    labels: list[list[str]]  # start, end and word
    log_likelihood: float


def without_tees(hmms: HmmSet) -> HmmSet:
    """Return the models without the transitions that skip a whole HMM.

    HVite can stop on a model of no duration, so skipping a pause is left to the lattice.
    """
    if not any(matrix[0, -1] for matrix in hmms.transitions):
        return hmms
    matrices = tuple(matrix.copy() for matrix in hmms.transitions)
    for matrix in matrices:
        matrix[0, -1] = 0
        matrix[0] /= matrix[0].sum()
    return replace(hmms, transitions=matrices)


class Aligner:
    """One step's runs of HVite, a shard to each. The saved models have no tees."""

    def __init__(
        self,
        step: Step,
        saved: Saved,
        files: Mapping[str, FeatureFile],
        settings: FeatureSettings,
        search: AlignSettings,
    ) -> None:
        self._step, self._saved, self._files, self._settings = step, saved, files, search
        self._ids = unit_ids(saved.hmms)
        self._scorer = (
            Scorer(saved.hmms) if search.posterior or GARBAGE in saved.hmms.phones else None
        )
        self._front_end = settings
        self._seconds, self._period = (
            settings.frame_shift,
            round(settings.shift_ms * UNITS_A_SECOND / 1000),
        )

    def align(self, stored: Stored, graphs: Mapping[str, Graph], units: float) -> Paths:
        shards = self._step.stream(self._align_shard, stored.features.tasks(graphs), units)
        return self._each_path(shards)

    def routes(
        self, stored: Stored, graphs: Mapping[str, Graph]
    ) -> dict[str, Route | AlignmentError]:
        shards = self._step.map(self._search_shard, stored.features.tasks(graphs), 0)
        return {name: result for shard in shards for name, result in shard.items()}

    def _each_path(self, shards: Iterable[dict[str, Alignment | AlignmentError]]) -> Paths:
        header = [MLF_HEADER.strip()]
        for shard in shards:
            if lines := [line for item in shard.items() for line in self._word_labels(*item)]:
                self._step.append(_WORDS, header + lines)
                header = []
            yield from shard.items()
        self._step.release()  # each speaker's adapted models would otherwise fill the disk

    def _word_labels(self, name: str, alignment: Alignment | AlignmentError) -> list[str]:
        """Return a recording's entry in the MLF of words, on HTK's clock. It may have none."""
        if isinstance(alignment, AlignmentError):
            return []
        words = alignment.to_segmentation(
            0, self._period, alignment.frames[-1] * self._period
        ).words
        rows = [f'{w.start:.0f} {w.end:.0f} "{escape_name(w.label or _SILENCE)}"' for w in words]
        return [f'"*/{self._files[name].id}.lab"', *rows, "."] if rows else []

    def _align_shard(self, task: Task[Graph]) -> dict[str, Alignment | AlignmentError]:
        results: dict[str, Alignment | AlignmentError] = {}
        features = task.shard.load() if self._scorer else {}
        graphs, trellises, fits = {}, {}, {}
        for name, graph in task.values.items():
            try:
                if self._scorer:
                    judged = self._judge(self._scorer, features[name], graph)
                    trellises[name], graphs[name], fits[name] = judged
                else:
                    graphs[name] = graph
            except AlignmentError as error:
                results[name] = error
        for name, route in self._search_shard(Task(task.shard, graphs)).items():
            if isinstance(route, AlignmentError):
                results[name] = route
                continue
            starts, confidence = route.starts, np.full(len(route.starts), np.nan)
            try:
                if self._scorer and self._settings.posterior:
                    starts, confidence = time_chain(
                        self._scorer, trellises[name], route.hmm, self._seconds, self._settings
                    )
            except AlignmentError as error:
                results[name] = error
                continue
            results[name] = Alignment(
                tuple(graphs[name].nodes[node] for node in route.nodes),
                np.append(starts, self._files[name].frames),
                np.append(confidence, np.nan),
                route.score,
                graphs[name].words,
                fits.get(name, np.nan),
            )
        return results

    def _judge(
        self, scorer: Scorer, features: Floats, graph: Graph
    ) -> tuple[Trellis, Graph, float]:
        """Return the scores, what is left for HVite to choose from, and the fit.

        HVite can weigh neither the evidence for a mismatch nor loudness. So where there is a
        mismatch or a long pause, it is given the words and pauses that our own search chose.
        """
        judged = GARBAGE in scorer.hmms.phones
        energy = energy_of(features, self._front_end, None) if judged else None
        loudness = loudness_of(energy, self._seconds)
        trellis = Trellis.of(scorer, features, graph, self._seconds, self._settings, loudness)
        if trellis.garbage is None:
            return trellis, graph, np.nan
        path, departs = best_path(trellis, self._seconds, self._settings)
        if departs or (loudness and loudness.quiet.sum() * self._seconds > _LONG_PAUSES):
            nodes = trellis.nodes(path)
            graph = graph.through(nodes[np.diff(nodes, prepend=-1) != 0].tolist())
        return trellis, graph.as_written(), trellis.fit(path)

    def _search_shard(self, task: Task[Graph]) -> dict[str, Route | AlignmentError]:
        step, hmms, files = self._step, self._saved.hmms, self._files
        graphs = dict(task.values)
        folder, networks, words = step.subfolder(f"shard{task.shard.number}"), {}, {}
        for name, graph in graphs.items():
            try:
                networks[name] = spell_out(graph, hmms)
            except AlignmentError:
                continue  # explained below
            words[name] = words_of(networks[name], self._ids)
            step.write(
                f"{folder}/{files[name].id}.lat", format_lattice(networks[name], words[name])
            )
        step.write(f"{folder}/dict", format_dictionary(set().union(*words.values())))
        found = self._search(folder, [files[name] for name in networks if files[name].frames])

        routes: dict[str, Route | AlignmentError] = {}
        for name, graph in graphs.items():
            result = found.get(name) or why_unfit(hmms, graph, files[name], self._seconds)
            if isinstance(result, AlignmentError):
                routes[name] = result
                continue
            number_of = {word: number for number, word in enumerate(words[name])}
            units = [number_of[label[2]] for label in result.labels]
            # Only starts are read, and rounded: HTK's ends can differ from them by 100 ns.
            starts = np.rint([float(label[0]) / self._period for label in result.labels])
            network, score = networks[name], result.log_likelihood / files[name].frames
            nodes = visits(graph, network.node[units].tolist())
            routes[name] = Route(nodes, network.hmm[units], starts, score)
        return routes

    def _search(self, folder: str, files: list[FeatureFile]) -> dict[str, _Result | AlignmentError]:
        """Run HVite, with wider beams for recordings that it passes over.

        One that stops it is taken out.
        """
        step, scale, tries = self._step, self._settings.scale, 0
        beam = max(self._settings.beam, NARROWEST_BEAM / scale)
        found: dict[str, _Result | AlignmentError] = {}
        names = {file.id: file.name for file in files}
        for widening in BEAM_WIDENINGS:
            width = float(beam * widening) if widening < np.inf else 0.0  # to HVite, no beam at all
            while waiting := [file for file in files if file.name not in found]:
                label, tries = folder + (f"-retry{tries}" if tries else ""), tries + 1
                script = step.write(f"{label}.scp", (file.path for file in waiting))
                arguments = [
                    *("-w", "-L", folder, "-X", "lat", "-s", 1 / scale),
                    *("-t", width, "-l", "*", "-i", f"{label}.mlf", "-S", script),
                    *self._saved.arguments(step),
                    *(f"{folder}/dict", step.beside(self._saved.listing)),
                ]
                log = step.attempt("HVite", arguments, label)
                parts = _ALIGNING.split(log.text)
                scores = dict(zip(parts[1::2], map(_ACOUSTIC.search, parts[2::2]), strict=True))
                if not log.failed:
                    for id_, lines in _ENTRY.findall((step.folder / f"{label}.mlf").read_text()):
                        if lines and (score := scores.get(id_)):
                            labels = [line.split() for line in lines.splitlines()]
                            found[names[id_]] = _Result(labels, float(score[1]))
                    break
                if not scores:
                    raise HtksegError(log.explanation())
                found[names[next(reversed(scores))]] = AlignmentError(log.explanation())
        return found
