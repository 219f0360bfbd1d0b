"""The output folder: a TextGrid for each recording, report.tsv and boundaries.tsv."""

import hashlib
import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import Self

from htkseg.core.annotation import Annotation, Tier
from htkseg.core.errors import HtksegError, OutputError
from htkseg.core.segmentation import Segmentation
from htkseg.core.utterance import Outcome
from htkseg.formats.atomic import open_atomically, writing_to
from htkseg.formats.table import format_rows, read_table
from htkseg.formats.textgrid import format_textgrid, parse_textgrid, read_textgrid
from htkseg.pipeline.manifest import Manifest
from htkseg.pipeline.tiers import combine, tier_digest, users_part

REPORT = "report.tsv"
BOUNDARIES = "boundaries.tsv"
REPORT_COLUMNS = ("file", "status", "reason")
BOUNDARY_COLUMNS = ("file", "time", "left", "right", "confidence")
_OTHER_TRANSCRIPTS = (".lab", ".txt", ".phn", ".LAB", ".TXT", ".PHN")


class ResultFolder:
    """Writes each result as it arrives, and the two tables when the `with` block ends.

    The tables describe the folder: they keep the rows of an earlier run's recordings for as
    long as those TextGrids are there. Use it from one thread.
    """

    def __init__(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        self.folder = Path(folder)
        self._overwrite = overwrite
        with writing_to(self.folder):
            if self.folder.exists() and not self.folder.is_dir():
                raise OutputError(f"{self.folder}: is a file, but the results need a folder")
            self.folder.mkdir(parents=True, exist_ok=True)
            self._manifest = Manifest(self.folder)
            self._check_tables()
            # Boundary rows wait here to be sorted. Unbuffered, so that a full disk fails the
            # recording that met it.
            self._spool = tempfile.TemporaryFile(buffering=0, dir=self.folder)  # noqa: SIM115
        self._spooled: dict[str, tuple[int, int]] = {}  # recording: offset and size
        self._rows: dict[str, Sequence[str]] = {}
        self._written: dict[str, str] = {}  # TextGrid: its recording

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._spool:
            if error is None:
                self._finish()
            elif self._rows:  # a run that never started leaves the last one's tables alone
                try:
                    self._finish()
                except HtksegError as failure:
                    error.add_note(str(failure))

    def blocked(self, name: str) -> str | None:
        """Why the result for the recording `name` may not be written, or None if it may."""
        if Path(name).anchor or ".." in Path(name).parts or not Path(name).name:
            return f"the result for '{name}' would lie outside {self.folder}"
        result = _result_name(name)
        if (other := self._written.get(result, name)) != name:
            return f"{result} is already the result for {other}; rename one of the recordings"
        return self._protection(result)

    def holds(self, name: str) -> bool:
        """Whether there is already a result for the recording `name`, whoever wrote it."""
        return os.path.lexists(self.folder / _result_name(name))

    def add(self, outcome: Outcome, original: Annotation | None = None) -> Outcome:
        """Write one result, followed by the user's `original` tiers.

        Returns the outcome without its segmentation, and failed if it could not be written.
        """
        name, segmentation = outcome.file, outcome.segmentation
        refusal = self.blocked(name)
        if outcome.status == "failed" or segmentation is None:
            outcome = Outcome(name, "failed", outcome.reason or refusal or "was not aligned")
        elif refusal:
            outcome = Outcome(name, "failed", refusal)
        else:
            try:
                self._write_result(name, segmentation, original)
                outcome = replace(outcome, segmentation=None)
            except HtksegError as error:
                outcome = Outcome(name, "failed", str(error))
        if outcome.status == "failed":
            self._spooled.pop(name, None)
            if not refusal:
                outcome = self._withdraw(outcome)
        self._rows[name] = (name, outcome.status, outcome.reason)
        return outcome

    def _protection(self, file: str) -> str | None:
        if self._overwrite or not os.path.lexists(self.folder / file) or self._manifest.owns(file):
            return None
        if self._manifest.lists(file):
            return f"{file} was edited since htkseg wrote it; use --overwrite to replace it"
        return f"{file} exists and htkseg did not write it; use --overwrite to replace it"

    def _check_tables(self) -> None:
        for table in (REPORT, BOUNDARIES):
            if (self.folder / table).is_dir():
                raise OutputError(f"{self.folder / table}: cannot be written: it is a folder")
            if refusal := self._protection(table):
                raise OutputError(f"{self.folder}: {refusal}")

    def _write_result(
        self, name: str, segmentation: Segmentation, original: Annotation | None
    ) -> None:
        result = _result_name(name)
        if original is None and self._is_in_corpus(name) and self._manifest.owns(result):
            original = read_textgrid(self.folder / result)
        ours = whole = segmentation.to_annotation()
        if original is not None:
            whole = combine(ours, users_part(original, self._manifest.tiers(result)))
        text, our_tiers = format_textgrid(whole), ours.tiers
        if whole is not ours:  # ours are padded with silence where the user's reach farther
            our_tiers = parse_textgrid(text, result).tiers[: len(ours.tiers)]
        self._hold_boundaries(name, _boundary_rows(name, segmentation))
        self._write(result, [text.encode()], our_tiers)
        self._written[result] = name

    def _withdraw(self, failure: Outcome) -> Outcome:
        """Remove our untouched result for a recording that now fails, but nothing of the user's."""
        result = _result_name(failure.file)
        path = self.folder / result
        if not self._manifest.owns(result):
            return failure
        try:
            if self._is_in_corpus(failure.file):
                users = users_part(read_textgrid(path), self._manifest.tiers(result))
                if users.tiers:
                    self._write(result, [format_textgrid(users).encode()])
                    return failure
                if not any(path.with_suffix(suffix).exists() for suffix in _OTHER_TRANSCRIPTS):
                    return failure  # it may be the only transcript
            path.unlink()
            self._manifest.settle(result, None)
        except (HtksegError, OSError):
            return replace(failure, reason=f"{failure.reason}; {result} is from an earlier run")
        return failure

    def _is_in_corpus(self, name: str) -> bool:
        """Whether the result lies beside its recording, and so may hold the user's only tiers."""
        return os.path.lexists(self.folder / name)

    def _write(self, file: str, chunks: Iterable[bytes], our_tiers: Sequence[Tier] = ()) -> None:
        digest = hashlib.sha256()
        with open_atomically(self.folder / file) as output:
            for chunk in chunks:
                digest.update(chunk)
                output.write(chunk)
            self._manifest.claim(file, digest.hexdigest(), [tier_digest(t) for t in our_tiers])
        self._manifest.settle(file, digest.hexdigest())

    def _hold_boundaries(self, name: str, rows: Iterable[Sequence[str]]) -> None:
        data = format_rows(rows)
        with writing_to(self.folder / BOUNDARIES):
            offset, done = self._spool.seek(0, os.SEEK_END), 0
            while done < len(data):
                done += self._spool.write(data[done:])
        self._spooled[name] = (offset, len(data))

    def _held_boundaries(self) -> Iterator[bytes]:
        for name in sorted(self._spooled.keys() & self._rows.keys()):
            offset, size = self._spooled[name]
            self._spool.seek(offset)
            yield self._spool.read(size)

    def _finish(self) -> None:
        self._manifest.reload()
        self._check_tables()
        earlier = self._keep_earlier_rows()
        rows = [self._rows[name] for name in sorted(self._rows)]
        self._write(REPORT, [format_rows([REPORT_COLUMNS, *rows])])
        if earlier and self._manifest.owns(BOUNDARIES):
            table = read_table(self.folder / BOUNDARIES, BOUNDARY_COLUMNS)
            for name, group in groupby(table, itemgetter("file")):
                if name in earlier:
                    self._hold_boundaries(name, map(itemgetter(*BOUNDARY_COLUMNS), group))
        self._write(BOUNDARIES, chain([format_rows([BOUNDARY_COLUMNS])], self._held_boundaries()))
        with suppress(OutputError):  # the journal is as good, only longer
            self._manifest.compact()

    def _keep_earlier_rows(self) -> set[str]:
        """Add the report rows of other recordings whose results are still here, and name them."""
        if not self._manifest.owns(REPORT):
            return set()
        kept = set()
        for row in read_table(self.folder / REPORT, REPORT_COLUMNS):
            name = row["file"]
            if name in self._rows or row["status"] == "failed":
                continue
            result = _result_name(name)
            if result not in self._written and os.path.lexists(self.folder / result):
                self._rows[name] = itemgetter(*REPORT_COLUMNS)(row)
                kept.add(name)
        return kept


def _result_name(recording: str) -> str:
    return str(PurePosixPath(recording).with_suffix(".TextGrid"))


def _boundary_rows(name: str, segmentation: Segmentation) -> Iterator[Sequence[str]]:
    labels = segmentation.labels
    times, confidence = segmentation.times.tolist(), segmentation.confidence.tolist()
    for i in range(1, len(labels)):
        certainty = "" if math.isnan(confidence[i]) else f"{confidence[i]:.3f}"
        yield name, f"{times[i]:.6f}", labels[i - 1], labels[i], certainty
