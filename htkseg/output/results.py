"""The output folder: each recording's labels, report.tsv and boundaries.tsv."""

import errno
import math
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from functools import partial
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path
from typing import Self

from htkseg.core.annotation import Annotation
from htkseg.core.errors import HtksegError, OutputError
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.core.timeline import Conversation
from htkseg.core.utterance import Outcome
from htkseg.fileio.atomic import writing_to
from htkseg.fileio.locks import Lock
from htkseg.formats.registry import choose_formats
from htkseg.formats.table import format_rows, read_table
from htkseg.output.guard import GuardedFolder
from htkseg.output.result_files import ResultFiles
from htkseg.output.spool import Spool

REPORT = "report.tsv"
BOUNDARIES = "boundaries.tsv"
REPORT_COLUMNS = ("file", "status", "reason")
BOUNDARY_COLUMNS = ("file", "time", "left", "right", "confidence", "rule", "moved_ms", "speaker")

_LOCK = ".htkseg-lock"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class ResultFolder:
    """Writes each result as it arrives, and the tables and any MLF when the `with` block ends.

    The tables describe the folder: they keep the rows of an earlier run's recordings for as
    long as those results are there. `phones` says that the transcripts are phones.
    Until then, another run that opens the folder waits. Use it from one thread.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        overwrite: bool = False,
        formats: str | Iterable[str] = "textgrid",
        phones: bool = False,
        progress: Progress | None = None,
    ) -> None:
        self.folder = Path(folder)
        chosen = choose_formats(formats)
        with writing_to(self.folder), ExitStack() as held:
            if self.folder.exists() and not self.folder.is_dir():
                raise OutputError(f"{self.folder}: is a file, but the results need a folder")
            self.folder.mkdir(parents=True, exist_ok=True)
            lock, waiting = Lock(self.folder / _LOCK), f"Waiting for another run to leave {folder}"
            lock.wait(partial((progress or Progress()).note, waiting))
            held.callback(lock.release)
            self._guard = GuardedFolder(self.folder, overwrite=overwrite, phones=phones)
            self._check_tables()
            self._files = held.enter_context(closing(ResultFiles(self._guard, chosen)))
            self._boundaries = held.enter_context(closing(Spool(self.folder / BOUNDARIES)))
            self._held = held.pop_all()
        self._rows: dict[str, Sequence[str]] = {}
        self._finished = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._held:
            if error is None:
                self.finish()
            elif self._rows:  # a run that never started leaves the last one's tables alone
                try:
                    self.finish()
                except HtksegError as failure:
                    error.add_note(str(failure))

    def finish(self) -> None:
        """Write the tables now, so that a run can keep its work until they are safe."""
        if not self._finished:
            self._finished = True
            self._write_tables()

    def blocked(self, name: str) -> str | None:
        """Why the result for the recording `name` may not be written, or None if it may."""
        if Path(name).anchor or ".." in Path(name).parts or not Path(name).name:
            return f"the result for '{name}' would lie outside {self.folder}"
        return self._files.blocked(name)

    def holds(self, name: str) -> bool:
        """Whether there is already a result for the recording `name`."""
        return self._files.holds(name)

    def add(
        self,
        outcome: Outcome,
        original: Annotation | None = None,
        audio: Path | None = None,
        speaker: str = "",
    ) -> Outcome:
        """Write one result. In a TextGrid the user's `original` tiers follow it.

        TIMIT's samples count at the rate of `audio`, or else at 16 kHz. `speaker` names the
        only one, if known. Returns the outcome without its segmentation, and failed if it could
        not be written. A full disk raises OutputError.
        """
        name, segmentation = outcome.file, outcome.segmentation
        refusal = self.blocked(name)
        if outcome.status == "failed" or segmentation is None:
            outcome = Outcome(name, "failed", outcome.reason or refusal or "was not aligned")
        elif refusal:
            outcome = Outcome(name, "failed", refusal)
        else:
            try:
                self._boundaries.hold(
                    name, format_rows(_boundary_rows(name, segmentation, speaker))
                )
                remark = self._files.write(name, segmentation, outcome.status, original, audio)
                reason = "; ".join(filter(None, [outcome.reason, remark]))
                outcome = replace(outcome, reason=reason, segmentation=None)
            except HtksegError as error:
                # It would fail every later recording too, and withdraw their earlier results.
                if getattr(error.__cause__, "errno", None) in _NO_ROOM:
                    self._boundaries.drop(name)
                    raise
                outcome = Outcome(name, "failed", str(error))
        if outcome.status == "failed":
            self._boundaries.drop(name)
            if not refusal:
                outcome = self._withdraw(outcome)
        self._rows[name] = (name, outcome.status, outcome.reason)
        return outcome

    def _check_tables(self) -> None:
        for table in (REPORT, BOUNDARIES):
            self._guard.require_writable(table)

    def _withdraw(self, failure: Outcome) -> Outcome:
        try:
            self._files.withdraw(failure.file)
        except HtksegError:
            return replace(failure, reason=f"{failure.reason}; its result is from an earlier run")
        return failure

    def _write_tables(self) -> None:
        manifest = self._guard.manifest
        manifest.reload()
        self._check_tables()
        self._files.finish()
        earlier = self._keep_earlier_rows()
        rows = [self._rows[name] for name in sorted(self._rows)]
        self._guard.write(REPORT, [format_rows([REPORT_COLUMNS, *rows])])
        if earlier and manifest.owns(BOUNDARIES):
            table = read_table(self.folder / BOUNDARIES, ["file"])
            for name, group in groupby(table, itemgetter("file")):
                if name in earlier:
                    cells = ([row.get(column, "") for column in BOUNDARY_COLUMNS] for row in group)
                    self._boundaries.hold(name, format_rows(cells))
        held = self._boundaries.sorted_parts(self._rows)
        self._guard.write(BOUNDARIES, chain([format_rows([BOUNDARY_COLUMNS])], held))
        with suppress(OutputError):  # the journal is as good, only longer
            manifest.compact()

    def _keep_earlier_rows(self) -> set[str]:
        """Add the report rows of other recordings whose results are still here, and name them."""
        if not self._guard.manifest.owns(REPORT):
            return set()
        kept = set()
        for row in read_table(self.folder / REPORT, REPORT_COLUMNS):
            name = row["file"]
            if name in self._rows or row["status"] == "failed":
                continue
            if not self._files.taken_over(name) and self._files.holds(name):
                self._rows[name] = itemgetter(*REPORT_COLUMNS)(row)
                kept.add(name)
        return kept


def _boundary_rows(name: str, segmentation: Segmentation, speaker: str) -> Iterator[Sequence[str]]:
    if isinstance(segmentation, Conversation):
        for each, own in segmentation.speakers.items():
            yield from _boundary_rows(name, own, each)
        return
    labels = segmentation.labels
    times, confidence = segmentation.times.tolist(), segmentation.confidence.tolist()
    traces = {}
    for boundary, group in groupby(sorted(segmentation.moves, key=itemgetter(0)), itemgetter(0)):
        _, rules, seconds = zip(*group, strict=True)  # several, if rule files follow one another
        traces[boundary] = ", ".join(rules), f"{1000 * sum(seconds):z.1f}"
    for i in range(1, len(labels)):
        certainty = "" if math.isnan(confidence[i]) else f"{confidence[i]:.3f}"
        trace = traces.get(i, ("", ""))
        yield name, f"{times[i]:.6f}", labels[i - 1], labels[i], certainty, *trace, speaker
