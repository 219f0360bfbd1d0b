"""The results of refine and fuse: the user's own label files, with other boundaries."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.annotation import Annotation, Tier
from htkseg.core.progress import Progress
from htkseg.core.utterance import Outcome, Status
from htkseg.formats.registry import choose_formats
from htkseg.output.report import Report
from htkseg.output.results import ResultFolder
from htkseg.pipeline.relabel.retiming import Retiming, retimed, words_following
from htkseg.prepare.labelling import Labelling


class Draft(NamedTuple):
    """One recording's result, before it is written."""

    retimings: Sequence[Retiming]
    others: tuple[Tier, ...]
    reason: str = ""
    status: Status = "ok"


class RetimedFolder(ResultFolder):
    """A result folder that may also hold the `inputs`, which a failure must then not remove."""

    def __init__(
        self,
        folder: str | PathLike[str],
        inputs: Iterable[str | PathLike[str] | None],
        overwrite: bool,
        formats: str | Iterable[str],
        progress: Progress | None,
    ) -> None:
        formats = [formats] if isinstance(formats, str) else list(formats)
        super().__init__(folder, overwrite=overwrite, formats=formats, progress=progress)
        self.holds_overlap = all(each.holds_speakers for each in choose_formats(formats))
        own, paths = self.folder.resolve(), [Path(path).resolve() for path in inputs if path]
        self._holds_inputs = any(path.is_relative_to(own) for path in paths)

    def _withdraw(self, failure: Outcome) -> Outcome:
        return failure if self._holds_inputs else super()._withdraw(failure)


class Recorder:
    """Writes each result to the folder or, without one, keeps it for the report."""

    def __init__(self, folder: RetimedFolder | None) -> None:
        self._folder = folder
        self._outcomes: list[Outcome] = []

    def fail(self, name: str, reason: str) -> None:
        self._keep(Outcome(name, "failed", reason))

    def add(self, name: str, draft: Draft, audio: Path | None = None) -> None:
        result = retimed(draft.retimings)
        if result.overlap and self._folder and not self._folder.holds_overlap:
            self.fail(
                name, "its speakers overlap, which only --format textgrid, table or eaf can hold"
            )
            return
        others = Annotation(0.0, result.duration, draft.others)
        self._keep(Outcome(name, draft.status, draft.reason, result), others, audio)

    def report(self) -> Report:
        return Report(tuple(sorted(self._outcomes, key=lambda outcome: outcome.file)), {})

    def _keep(
        self, outcome: Outcome, others: Annotation | None = None, audio: Path | None = None
    ) -> None:
        self._outcomes.append(self._folder.add(outcome, others, audio) if self._folder else outcome)


def as_corrected(corrected: Labelling, given: Labelling | None, silence: Collection[str]) -> Draft:
    """Return the user's boundaries as set, with any tiers that only the aligner's file has."""
    retimings, reason = [], "kept as labelled"
    for voice in corrected.voices:
        as_set = voice.segmentation(corrected.end, silence)
        as_set = replace(as_set, confidence=np.ones(len(as_set.times)))
        words = voice.words
        if given and (partner := given.partner_of(voice, corrected)):
            proposal = partner.segmentation(corrected.end, silence)
            words = words or words_following(Retiming(partner, proposal, as_set))
            if list(filter(None, proposal.labels)) != list(filter(None, as_set.labels)):
                reason = "kept as labelled; its phones differ from the aligner's"
        retimings.append(Retiming(voice._replace(words=words), as_set, as_set))
    others = corrected.others
    if given:
        unpaired = (v for v in given.voices if not corrected.partner_of(v, given))
        spare = [*(tier for v in unpaired for tier in (*v.words, v.phones)), *given.others]
        names = {tier.name for tier in others}
        others += tuple(tier for tier in spare if tier.name not in names)
    return Draft(retimings, others, reason)
