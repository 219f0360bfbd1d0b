"""Improves the boundaries in any aligner's label files."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from os import PathLike

from htkseg.alignment.refinement import refine
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.derived import part_of
from htkseg.core.errors import AlignmentError, InputError
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.corpus import Corpus, find_corpus
from htkseg.output.ledger import Ledger
from htkseg.output.report import Report
from htkseg.pipeline.model import Model
from htkseg.pipeline.relabel.label_inputs import read_labellings, require_corrections
from htkseg.pipeline.relabel.refine_plan import Plan, fitted, plan_for, spellings
from htkseg.pipeline.relabel.retimed_results import Draft, Recorder, RetimedFolder, as_corrected
from htkseg.pipeline.relabel.retiming import Retiming
from htkseg.prepare.labelling import Labelling
from htkseg.prepare.load_audio import decode_utterances
from htkseg.runtime.log import open_log
from htkseg.runtime.opening import RunOptions, open_run
from htkseg.runtime.results import each_result
from htkseg.runtime.run import Run
from htkseg.training.fitting import Labelled, folds_of


@dataclass
class _Inputs:
    """Every recording is in `failures`, or else in `given`, `corrected` or both."""

    corpus: Corpus
    given: dict[str, Labelling]
    corrected: dict[str, Labelling] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    @property
    def usable(self) -> dict[str, Labelling]:
        return self.corrected | self.given

    def fail(self, reasons: Mapping[str, str]) -> None:
        for name, reason in reasons.items():
            self.given.pop(name, None)
            self.corrected.pop(name, None)
            self.failures[name] = reason


def refine_labels(
    corpus: str | PathLike[str],
    aligned: str | PathLike[str],
    output: str | PathLike[str] | None = None,
    *,
    method: str | None = None,
    model: Model | str | PathLike[str] | None = None,
    labels: str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    speakers: str = "folder",
    encoding: str | None = None,
    channel: int | None = None,
    track: int | None = None,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Report:
    """Improve the boundaries in any aligner's label files.

    Parameters
    ----------
    corpus : str or path
        A folder of recordings, or one recording. It needs no transcripts.
    aligned : str or path
        A folder or file of labels in any format, at the same relative paths.
    method : str, optional
        The name of a refiner. By default it is ``"segmental"``, or ``"learned"`` with `labels`.
    model : Model, str or path, optional
        Use this model's refiners, and what they have learned.
    recipe : str or path, optional
        Use this recipe's refiners, phone classes and symbols for silence.
    channel : int, optional
        One audio channel, counted from 1.
    output, labels, speakers, encoding, track, formats, overwrite, jobs, scheduler
        As for `align_corpus`.
    work_dir, progress
        As for `align_corpus`.

    Returns
    -------
    Report
        What became of each recording. One that fails does not stop the others.

    Examples
    --------
    >>> report = htkseg.refine_labels("corpus", "aligned", "refined", method="gaussian")
    >>> report.failed
    ()
    """
    plan = plan_for(method, model, recipe, labels is not None)
    found = find_corpus(corpus, speakers=speakers, transcripts=False, track=track)
    with open_log(output, progress) as progress, ExitStack() as stack:
        inputs, folder = _read(found, aligned, labels, encoding, progress), None
        if output is not None:
            folder = RetimedFolder(output, (aligned, labels), overwrite, formats, progress)
            stack.enter_context(folder)
            refusals = {name: folder.blocked(name) or "" for name in inputs.usable}
            if all(refusals.values()):  # spare the wait
                inputs.fail(refusals)
        options = RunOptions("refine", corpus, output, jobs, scheduler, work_dir)
        run = stack.enter_context(open_run(options, progress))
        speech, recorder = _load_audio(inputs, plan, channel, run), Recorder(folder)
        if not inputs.usable:
            ledger = Ledger(found, {})
            ledger.fail(inputs.failures)
            raise ledger.dead_end("no recording can be used")
        if labels is not None:
            both = inputs.corrected.keys() & inputs.given.keys()
            require_corrections(labels, both, inputs.failures)
            total = len(inputs.usable)
            run.progress.note(f"Using the labels of {len(both)} of {total} recordings")
        audio = {utterance.name: utterance.audio for utterance in found.utterances}
        for name, draft in _refined(inputs, plan, speech, run):
            recorder.add(name, draft, audio[name])
        for name, reason in inputs.failures.items():
            recorder.fail(name, reason)
        if folder:
            folder.finish()
        return recorder.report()


def _read(
    corpus: Corpus,
    aligned: str | PathLike[str],
    labels: str | PathLike[str] | None,
    encoding: str | None,
    progress: Progress,
) -> _Inputs:
    for note in corpus.notes:
        progress.note(note)
    refused = {row.file: row.reason for row in corpus.failures}
    names = [*(utterance.name for utterance in corpus.utterances), *refused]
    given, unreadable = read_labellings(aligned, names, encoding, progress)
    inputs = _Inputs(corpus, given)
    if labels is not None:
        inputs.corrected, broken = read_labellings(labels, names, encoding, progress)
        unreadable = {n: why for n, why in unreadable.items() if n not in inputs.corrected} | broken
    usable = inputs.usable
    lacking = {name: f"has no labels in {aligned}" for name in names if name not in usable}
    inputs.fail(lacking | unreadable | refused)
    return inputs


def _track(name: str, voice: int) -> str:
    """Name one speaker of a recording, who is refined as a recording of their own."""
    return f"{name}#{voice}"


def _recording(track: str) -> str:
    return track.rpartition("#")[0]


def _load_audio(inputs: _Inputs, plan: Plan, channel: int | None, run: Run) -> CorpusAudio:
    """Decode the audio, and fit the labels to it."""
    usable, tracks = inputs.usable, []
    for utterance in inputs.corpus.utterances:
        voices = usable[utterance.name].voices if utterance.name in usable else ()
        for number, voice in enumerate(voices):
            speaker = utterance.speaker
            if len(voices) > 1:
                speaker = f"{speaker}/{voice.speaker}"
            name = _track(utterance.name, number)
            track = replace(utterance, name=name, speaker=speaker, channel=channel)
            tracks.append((track, len(voice.phones.segments)))
    run.depends_on((track.audio for track, _ in tracks), list(map(repr, tracks)), plan)
    speech, failures = decode_utterances(tracks, plan.recipe.features.rate, run)
    inputs.fail({_recording(track): reason for track, reason in failures.items()})
    audio = {utterance.name: utterance.audio for utterance in inputs.corpus.utterances}
    for name, duration in {_recording(r.name): r.duration for r in speech.recordings}.items():
        try:
            for labellings in inputs.given, inputs.corrected:
                if name in labellings:
                    labellings[name] = labellings[name].fitted_to_audio(audio[name], duration)
        except InputError as error:
            inputs.fail({name: str(error)})
    return speech


def _refined(
    inputs: _Inputs, plan: Plan, speech: CorpusAudio, run: Run
) -> Iterator[tuple[str, Draft]]:
    silence, given, truths = plan.recipe.silence, {}, {}
    for name, labelling in inputs.given.items():
        corrected = inputs.corrected.get(name)
        for number, voice in enumerate(labelling.voices):
            given[_track(name, number)] = voice.segmentation(labelling.end, silence)
            if corrected and (partner := corrected.partner_of(voice, labelling)):
                truths[_track(name, number)] = partner.segmentation(labelling.end, silence)
    phones = {label for each in (*given.values(), *truths.values()) for label in each.labels}
    names = spellings(plan, phones - {""}, run)

    def respelt(segmentation: Segmentation) -> Segmentation:
        return replace(segmentation, labels=tuple(names.get(p, p) for p in segmentation.labels))

    spoken = {track: respelt(each) for track, each in given.items() if any(each.labels)}
    everyone = [recording for recording in speech.recordings if recording.name in spoken]
    folds = folds_of([recording for recording in everyone if recording.name in truths], everyone)
    labelled = {n: Labelled(respelt(truths[n]), spoken[n], fold) for n, fold in folds.items()}
    run.from_here_depends_on("refining", spoken, labelled, list(inputs.corrected))
    open_ended = {t: s for t, s in spoken.items() if _recording(t) not in inputs.corrected}

    def work(tracks: list[str]) -> Iterator[tuple[str, Segmentation]]:
        refiners = run.once("refiners", partial(fitted, plan, speech, spoken, labelled, run))
        run.progress.start("Refining", 1)
        return refine(refiners, speech, part_of(open_ended, tracks), run)

    for name, corrected in inputs.corrected.items():
        yield name, as_corrected(corrected, inputs.given.get(name), silence)
    silent = [(t, s) for t, s in given.items() if t not in spoken]
    arrived: dict[str, Segmentation] = {}
    for track, result in chain(silent, each_result("refined", open_ended, work, run)):
        name = _recording(track)
        if isinstance(result, AlignmentError):
            inputs.failures[name] = str(result)
        elif name not in inputs.corrected:
            arrived[track], labelling = result, inputs.given[name]
            tracks = [_track(name, number) for number in range(len(labelling.voices))]
            if all(each in arrived for each in tracks):
                pairs = zip(labelling.voices, tracks, strict=True)
                retimings = [Retiming(voice, given[t], arrived.pop(t)) for voice, t in pairs]
                yield name, Draft(retimings, labelling.others)
