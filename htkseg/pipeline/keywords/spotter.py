"""Finds, judges and refines the keywords of decoded speech."""

from collections.abc import Iterator, Mapping
from functools import partial

from htkseg.alignment.aligner import Aligner, to_segmentation
from htkseg.alignment.refinement import refine
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import Derived, part_of
from htkseg.core.errors import AlignmentError
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import Transcript
from htkseg.features.store import FeatureSet
from htkseg.hmm.fillers import Fillers
from htkseg.hmm.search.scoring import Scorer
from htkseg.output.report import Keyword
from htkseg.pipeline.keywords.keyword_paths import Found, confidences, phones_of, with_plain_garbage
from htkseg.runtime.results import Results, each_result
from htkseg.text.grammars import garbage_graph, keyword_graph, keywords_of

# A path that has passed a badly spoken keyword lags far behind one that is still in garbage.
_MIN_BEAM = 2000.0
_UTTERANCES_A_WORKER = 500  # in one batch, whose paths are all held at once

_Spotted = tuple[Segmentation, list[Keyword]]


class Spotter:
    """Searches keyword grammars with an aligner's HMMs, the garbage models `fillers` added."""

    def __init__(self, aligner: Aligner, fillers: Fillers, grammar: int) -> None:
        self._aligner, self._fillers, self._grammar = aligner, fillers, grammar
        self.keywords: dict[str, list[Keyword]] = {}

    def run(
        self, speech: CorpusAudio, features: FeatureSet, transcripts: Mapping[str, Transcript]
    ) -> Results:
        """Yield each utterance's result, by which time its `keywords` are known."""
        workspace = self._aligner.workspace

        def work(names: list[str]) -> Iterator[tuple[str, _Spotted | AlignmentError]]:
            size = _UTTERANCES_A_WORKER * workspace.jobs
            batches = [names[first : first + size] for first in range(0, len(names), size)]
            workspace.progress.start("Spotting", len(batches) * (2 + bool(self._aligner.refiners)))
            for batch in batches:
                yield from self._spot(speech, features, part_of(transcripts, batch))

        for name, result in each_result("spotted", transcripts, work, workspace):
            if isinstance(result, AlignmentError):
                yield name, result
            else:
                segmentation, self.keywords[name] = result
                yield name, segmentation

    def _spot(
        self, speech: CorpusAudio, features: FeatureSet, transcripts: Mapping[str, Transcript]
    ) -> Iterator[tuple[str, _Spotted | AlignmentError]]:
        aligner, workspace, (hmms, units) = self._aligner, self._aligner.workspace, self._fillers
        search = aligner.settings.align
        settings = search.model_copy(update={"beam": max(search.beam, _MIN_BEAM)})
        graphs = Derived(partial(keyword_graph, units=units, grammar=self._grammar), transcripts)
        found = {}
        for name, path in aligner.engine.align(hmms, features, graphs, settings):
            if isinstance(path, AlignmentError):
                yield name, path
            else:
                found[name] = Found(path, keywords_of(transcripts[name]))

        judge = partial(confidences, Scorer(hmms), garbage_graph(units), settings.scale)
        shards = workspace.map(judge, features.tasks(found))
        sureness = {name: values for shard in shards for name, values in shard.items()}
        paths = {
            n: with_plain_garbage(found[n].path, units, features.settings.frame_shift)
            for n in sureness
        }
        unrefined = {name: to_segmentation(name, path, features) for name, path in paths.items()}
        for name, result in refine(self._aligner.refiners, speech, unrefined, workspace):
            keywords = []
            for keyword, confidence in zip(found[name].keywords, sureness[name], strict=True):
                span = phones_of(keyword, paths[name].nodes)
                label = " ".join(transcripts[name].words[word].spelling for word in keyword)
                start, end = result.times[[span.start, span.stop]].tolist()
                keywords.append(Keyword(name, label, start, end, confidence))
            yield name, (result, keywords)
