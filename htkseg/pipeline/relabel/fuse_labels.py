"""Merges several aligners' label files."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple, cast, get_args

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import HtksegError, InputError
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.formats.label_format import key_of
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import LabelSource
from htkseg.formats.registry import TEXTGRID
from htkseg.formats.table import read_table
from htkseg.output.report import Report
from htkseg.output.results import REPORT
from htkseg.pipeline.relabel.agreement import Calibration, agreement, comparable, times_in
from htkseg.pipeline.relabel.label_inputs import label_sources, read_labellings, require_corrections
from htkseg.pipeline.relabel.retimed_results import Draft, Recorder, RetimedFolder, as_corrected
from htkseg.pipeline.relabel.retiming import Retiming
from htkseg.prepare.labelling import Labelling, Voice, read_labelling
from htkseg.recipe.loading import load_recipe
from htkseg.recipe.schema import Recipe
from htkseg.refine.fusion import WEIGHTED, FusionMethod, fuse, learn_accuracies
from htkseg.refine.protocol import Example, Parameters, Waveform
from htkseg.runtime.log import open_log

_NO_AUDIO = Waveform(np.zeros(0, np.float32), 0)  # fusion never listens


class _Input(NamedTuple):
    path: str | PathLike[str]
    sources: Mapping[str, LabelSource]  # by the key that all inputs share


class _Votes(NamedTuple):
    """`times` has a row for each input, with NaN where it lacks a boundary of `segmentation`."""

    voice: Voice
    segmentation: Segmentation
    times: Floats


class _Poll(NamedTuple):
    """One recording. `base` is from the first input that has it, and gives the labels."""

    base: Labelling
    votes: list[_Votes]
    remarks: list[str]


@dataclass(frozen=True)
class _Merger:
    method: FusionMethod
    parameters: Parameters
    calibration: Calibration | None = None

    def merged(self, votes: _Votes) -> Segmentation:
        confidence = agreement(votes.times)
        if self.calibration:
            confidence = self.calibration.probability(confidence)
        fused = fuse(votes.segmentation, votes.times, self.method, self.parameters)
        return replace(fused, confidence=confidence)

    def draft(self, poll: _Poll) -> Draft:
        retimings = [
            Retiming(each.voice, each.segmentation, self.merged(each)) for each in poll.votes
        ]
        fused = np.concatenate(
            [np.isfinite(retiming.after.confidence[1:-1]) for retiming in retimings]
        )
        remarks = poll.remarks
        if not fused.all():
            remarks = [*remarks, f"{fused.sum()} of {len(fused)} boundaries were fused"]
        doubtful = 2 * fused.sum() < len(fused)
        return Draft(
            retimings, poll.base.others, "; ".join(remarks), "suspect" if doubtful else "ok"
        )


def fuse_labels(
    inputs: Iterable[str | PathLike[str]],
    output: str | PathLike[str] | None = None,
    *,
    method: str | None = None,
    labels: str | PathLike[str] | None = None,
    recipe: str | PathLike[str] | None = None,
    encoding: str | None = None,
    formats: str | Iterable[str] = "textgrid",
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Report:
    """Merge the boundaries of several aligners. No audio is read.

    Parameters
    ----------
    inputs : list of str or path
        Two or more folders or files of labels. The first that has a recording gives its labels.
    method : {"median", "isobarycentre", "soft", "hard"}, optional
        By default it is ``"median"``, or ``"soft"`` with `labels`. The last two need `labels`.
    labels : str or path, optional
        Corrected boundaries for some recordings, which show which input to trust where.
    recipe : str or path, optional
        Use this recipe's phone classes and symbols for silence.
    output, encoding, formats, overwrite, progress
        As for `align_corpus`.

    Returns
    -------
    Report
        What became of each recording. One that fails does not stop the others.

    Examples
    --------
    >>> report = htkseg.fuse_labels(["aligned", "data/example/reference"], "fused")
    >>> len(report.outcomes)
    4
    """
    paths = [inputs] if isinstance(inputs, str | PathLike) else list(inputs)
    if len(paths) < 2:
        raise HtksegError("Fusion needs the results of at least two aligners.")
    merger, progress = _Merger(_method(method, labels is not None), {}), progress or Progress()
    settings = load_recipe("default" if recipe is None else recipe)
    systems = _paired(paths, encoding, progress)
    names = _recordings(systems)
    corrected: dict[str, Labelling] = {}
    failures: dict[str, str] = {}
    if labels is not None:
        corrected, failures = read_labellings(labels, names, encoding, progress)
        polls = {}
        for name in corrected:
            with suppress(InputError):
                polls[name] = _poll(name, systems, settings)
        require_corrections(labels, polls, failures)
        progress.note(f"Using the labels of {len(polls)} of {len(names)} recordings")
        merger = _fitted(merger.method, polls, corrected, settings, labels)

    with open_log(output, progress) as progress, ExitStack() as stack:
        folder = None
        if output is not None:
            folder = RetimedFolder(output, (*paths, labels), overwrite, formats, progress)
            stack.enter_context(folder)
            if all(map(folder.blocked, names)):
                raise InputError(output, f"no result can be written: {folder.blocked(names[0])}")
        recorder = Recorder(folder)
        progress.start("Fusing", len(names))
        for name in names:
            progress.advance(1)
            poll = None
            if name not in failures:
                try:
                    poll = _poll(name, systems, settings)
                except InputError as error:
                    failures[name] = str(error)
            if name in corrected:
                failures.pop(name, None)
                recorder.add(name, _kept(corrected[name], poll, settings))
            elif poll:
                recorder.add(name, merger.draft(poll))
        if len(failures) == len(names):
            raise HtksegError(f"No recording can be fused. {failures[names[0]]}")
        for name, reason in failures.items():
            recorder.fail(name, reason)
        return recorder.report()


def _method(name: str | None, labelled: bool) -> FusionMethod:
    if name is None:
        return "soft" if labelled else "median"
    if name not in get_args(FusionMethod):
        choices = ", ".join(get_args(FusionMethod))
        raise HtksegError(f"There is no method '{name}'. The methods are {choices}.")
    if name in WEIGHTED and not labelled:
        raise HtksegError(
            f"'{name}' fusion learns its weights from --labels; "
            "give some, or use median or isobarycentre."
        )
    return cast(FusionMethod, name)


def _paired(
    paths: Sequence[str | PathLike[str]], encoding: str | None, progress: Progress
) -> list[_Input]:
    found = [label_sources(path, encoding, progress) for path in paths]
    if all(Path(path).is_file() for path in paths) and all(len(each) == 1 for each in found):
        (key,) = found[0]  # single files are of one recording, whatever their names
        return [
            _Input(p, {key: s}) for p, own in zip(paths, found, strict=True) for s in own.values()
        ]
    keys: dict[str, bool] = {}  # whether it is from an MLF or the like, whose folders are vague
    systems = {}
    for number in sorted(
        range(len(found)), key=lambda n: all(s.is_entry for s in found[n].values())
    ):
        sources = found[number]
        matched = match_labels(keys, sources, {key for key, vague in keys.items() if vague})
        taken = {source.key for source in matched.values()}
        spare = {key: source for key, source in sources.items() if key not in taken}
        keys |= {key: source.is_entry for key, source in spare.items()}
        systems[number] = _Input(paths[number], matched | spare)
    for system in systems.values():
        others = (other.sources for other in systems.values() if other is not system)
        if all(system.sources.keys().isdisjoint(other) for other in others):
            cause = "shares no recording with the other inputs; they need the same relative paths"
            raise InputError(system.path, cause)
    return [systems[number] for number in range(len(paths))]


def _recordings(systems: Sequence[_Input]) -> list[str]:
    """Label files do not name their audio. A report beside them may; else it is taken for WAV."""
    files: dict[str, str] = {}
    for system in reversed(systems):
        if (report := Path(system.path) / REPORT).is_file():
            with suppress(HtksegError):  # another program's
                files |= {key_of(row["file"]): row["file"] for row in read_table(report, ["file"])}
    return sorted({files.get(key, f"{key}.wav") for system in systems for key in system.sources})


def _poll(name: str, systems: Sequence[_Input], recipe: Recipe) -> _Poll:
    """Collect every input's times for one recording. Raises if no input's labels can be read."""
    labellings, remarks, errors = {}, [], []
    for number, system in enumerate(systems):
        if source := system.sources.get(key_of(name)):
            try:
                labellings[number] = read_labelling(source)
            except InputError as error:
                errors.append(error)
        else:
            remarks.append(f"missing from {system.path}")
    if not labellings:
        raise errors[0]
    first, base = next(iter(labellings.items()))
    if base.source.format is not TEXTGRID:  # only a TextGrid says how long its recording is
        base = base.lasting(max(each.end for each in labellings.values()))
    del labellings[first]
    votes = []
    for voice in base.voices:
        own = voice.segmentation(base.end, recipe.silence)
        times = np.full((len(systems), len(own.times)), np.nan)
        times[first] = own.times
        for number, other in labellings.items():
            if partner := other.partner_of(voice, base):
                theirs = partner.segmentation(base.end, recipe.silence)
                times[number], same = times_in(theirs, own)
                remarks += [] if same else [f"its phones differ in {systems[number].path}"]
            else:
                remarks.append(f"no tier like '{voice.phones.name}' in {systems[number].path}")
        votes.append(_Votes(voice, own, times))
    return _Poll(base, votes, [*dict.fromkeys(remarks), *map(str, errors)])


def _fitted(
    method: FusionMethod,
    polls: Mapping[str, _Poll],
    corrected: Mapping[str, Labelling],
    recipe: Recipe,
    labels: str | PathLike[str],
) -> _Merger:
    trials = []
    for name, poll in polls.items():
        for votes in poll.votes:
            if partner := corrected[name].partner_of(votes.voice, poll.base):
                own = votes.segmentation
                truth = partner.segmentation(poll.base.end, recipe.silence)
                # The classes go by the first input's spelling, so the labels must take that.
                plain, theirs = comparable([own, truth])
                spelt = dict(zip(plain.labels, own.labels, strict=True))
                pair = [
                    replace(each, labels=tuple(spelt.get(p, p) for p in each.labels))
                    for each in (plain, theirs)
                ]
                trials.append((Example(_NO_AUDIO, pair[0], pair[1]), votes))
    if not any(np.isfinite(votes.times + e.truth).all(axis=0).any() for e, votes in trials):
        raise InputError(labels, "has no boundary that all the inputs have too")
    phones = {label for _, votes in trials for label in votes.segmentation.labels if label}
    weights = learn_accuracies(recipe.classes_of(phones), ((e, v.times) for e, v in trials))
    merger = _Merger(method, weights)
    fused = [(merger.merged(votes), example.truth) for example, votes in trials]
    agreements = np.concatenate([each.confidence for each, _ in fused])
    errors = np.concatenate([each.times - truth for each, truth in fused])
    return replace(merger, calibration=Calibration.learn(agreements, errors))


def _kept(corrected: Labelling, poll: _Poll | None, recipe: Recipe) -> Draft:
    if poll and corrected.end < poll.base.end:
        corrected = corrected.lasting(poll.base.end)
    return as_corrected(corrected, poll.base if poll else None, recipe.silence)
