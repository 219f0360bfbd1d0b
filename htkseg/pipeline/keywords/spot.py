"""Segments keywords in recordings whose transcripts hold nothing else."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from os import PathLike

from htkseg.core.errors import AlignmentError, HtksegError, InputError
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.core.speech import Speech
from htkseg.core.transcript import Transcript
from htkseg.core.workspace import Workspace
from htkseg.engines.builtin.scoring import Scorer
from htkseg.engines.fillers import Fillers, with_fillers
from htkseg.engines.protocol import Engine
from htkseg.pipeline import refinement
from htkseg.pipeline.alignment import align_graphs
from htkseg.pipeline.engines import open_engine
from htkseg.pipeline.jobs import open_workspace
from htkseg.pipeline.keywords.keyword_paths import Found, confidences, phones_of, with_plain_garbage
from htkseg.pipeline.keywords.keyword_table import KeywordTable
from htkseg.pipeline.material import Material, decode, keep_to_phones, transcribe_corpus
from htkseg.pipeline.model import Model, load_model
from htkseg.pipeline.output.guesses import note_guesses, write_guesses
from htkseg.pipeline.output.results import ResultFolder
from htkseg.pipeline.parts.joining import record, record_failures
from htkseg.pipeline.reading import Lexicons, open_corpus, open_pronouncer
from htkseg.pipeline.report import Keyword, Report
from htkseg.pipeline.trained import Trained
from htkseg.text.grammars import GRAMMARS, garbage_graph, keyword_graph, keywords_of

# A path that has passed a badly spoken keyword lags far behind one that is still in garbage.
_LEAST_BEAM = 2000.0


def spot_keywords(
    corpus: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    model: Model | str | PathLike[str],
    garbage: str = "phone-loop",
    grammar: int = 2,
    engine: str = "auto",
    phones: bool = False,
    lexicon: Lexicons = None,
    refine: bool = True,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: int | None = None,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    jobs: int | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Place each transcript's keywords in its recording, and write the results to `output`.

    Without `output` nothing is written, and the report's outcomes hold the segmentations.
    """
    if grammar not in GRAMMARS:
        raise HtksegError(f"there is no grammar {grammar!r}; choose 1, 2 or 3")
    found = open_corpus(corpus, phones, speakers, encoding, channel)
    trained = (model if isinstance(model, Model) else load_model(model))._trained
    fillers = _fillers_of(trained, garbage, progress or Progress())
    plan, words = open_pronouncer(
        trained.recipe,
        trained,
        phones=phones,
        lexicons=lexicon,
        encoding=encoding,
        progress=progress,
    )
    trained = replace(trained, recipe=plan, refiners=trained.refiners if refine else ())

    with ExitStack() as stack:
        workspace = stack.enter_context(open_workspace(jobs, progress, work_dir))
        folder = table = None
        if output is not None:
            folder = ResultFolder(output, overwrite=overwrite, formats=formats, phones=phones)
            table = KeywordTable(stack.enter_context(folder), overwrite)
        worker = open_engine(engine, plan, workspace)
        material = transcribe_corpus(found, words, workspace.progress)
        note_guesses(words, material, workspace.progress)
        keep_to_phones(material, trained.hmms.phones)
        speech = decode(material, plan.features.rate, workspace)
        try:
            material.require_any()
        except InputError:
            record_failures(material, folder)
            raise
        spotter = _Spotter(trained, fillers, grammar, worker, workspace)
        report = record(material, {}, spotter.run(speech, material.transcripts), folder)
        keywords = _by_recording(spotter.keywords, material, report)
        if folder and table:
            # A result that could not be replaced keeps its rows.
            table.write(keywords, {keyword.file for keyword in keywords})
            write_guesses(words.guessed, folder.folder, lexicon, overwrite, workspace.progress)
        return replace(report, guessed=words.guessed, keywords=keywords)


class _Spotter:
    def __init__(
        self, trained: Trained, fillers: Fillers, grammar: int, engine: Engine, workspace: Workspace
    ) -> None:
        self._trained, self._fillers, self._grammar = trained, fillers, grammar
        self._engine, self._workspace = engine, workspace
        self.keywords: dict[str, list[Keyword]] = {}

    def run(
        self, speech: Speech, transcripts: Mapping[str, Transcript]
    ) -> Iterator[tuple[str, Segmentation | AlignmentError]]:
        """Each utterance's result, by which time its `keywords` are known."""
        recipe, workspace, (hmms, units) = self._trained.recipe, self._workspace, self._fillers
        how = recipe.align.model_copy(update={"beam": max(recipe.align.beam, _LEAST_BEAM)})
        origin, step = recipe.features.origin, recipe.features.step
        workspace.progress.start("Spotting", 3)
        features = self._engine.extract(speech, recipe.features)
        graphs = {n: keyword_graph(t, units, self._grammar) for n, t in transcripts.items()}
        aligned = align_graphs(self._engine, hmms, features, graphs, how)
        yield from aligned.failures.items()

        found = {n: Found(path, keywords_of(transcripts[n])) for n, path in aligned.paths.items()}
        judge = partial(confidences, Scorer(hmms), garbage_graph(units), how.scale)
        shards = workspace.map(judge, features.tasks(found))
        sureness = {name: values for shard in shards for name, values in shard.items()}
        paths = {n: with_plain_garbage(path, units, step) for n, path in aligned.paths.items()}
        unrefined = {
            name: paths[name].to_segmentation(graphs[name].words, origin, step, raw.duration)
            for name, raw in aligned.segmentations.items()
        }
        if self._trained.refiners:
            workspace.progress.start("Refining", 1)
        for name, result in refinement.refine(self._trained.refiners, speech, unrefined, workspace):
            own = self.keywords[name] = []
            for keyword, confidence in zip(found[name].keywords, sureness[name], strict=True):
                span = phones_of(keyword, paths[name].nodes)
                label = " ".join(transcripts[name].words[word].spelling for word in keyword)
                start, end = result.times[[span.start, span.stop]].tolist()
                own.append(Keyword(name, label, start, end, confidence))
            yield name, result


def _fillers_of(trained: Trained, kind: str, progress: Progress) -> Fillers:
    classes = trained.recipe.classes_of(trained.hmms.phones)
    if kind == "one-state" and not trained.fillers:
        progress.note("The model holds no one-state garbage model, so its phones were pooled")
    if kind == "classes" and not classes:
        progress.note("The model's phones have no classes, so they make one garbage model")
    return with_fillers(trained.hmms, kind, classes, trained.fillers)


def _by_recording(
    keywords: Mapping[str, list[Keyword]], material: Material, report: Report
) -> tuple[Keyword, ...]:
    """On the clock of the whole recording, where an utterance is only part of one."""
    failed, placed = {outcome.file for outcome in report.failed}, []
    for utterance in material.corpus.utterances:
        shift = utterance.part.start if utterance.part else 0.0
        if utterance.file not in failed:
            placed += [
                k._replace(file=utterance.file, start=k.start + shift, end=k.end + shift)
                for k in keywords.get(utterance.name, ())
            ]
    return tuple(sorted(placed, key=lambda keyword: (keyword.file, keyword.start)))
