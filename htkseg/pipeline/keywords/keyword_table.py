"""keywords.tsv: where each keyword is, and how well it fits there."""

from collections.abc import Collection, Sequence
from operator import itemgetter

from htkseg.formats.table import format_rows, read_table
from htkseg.output.guard import GuardedFolder
from htkseg.output.report import Keyword
from htkseg.output.results import ResultFolder

KEYWORDS = "keywords.tsv"
COLUMNS = ("file", "keyword", "start", "end", "confidence")


class KeywordTable:
    """Like the other tables, it keeps an earlier run's rows while their results are there."""

    def __init__(self, results: ResultFolder, overwrite: bool) -> None:
        self._results, self._overwrite = results, overwrite
        self._guard()  # refuse before the work, not after

    def write(self, keywords: Sequence[Keyword], redone: Collection[str]) -> None:
        guard = self._guard()
        rows = [
            (k.file, k.label, f"{k.start:.6f}", f"{k.end:.6f}", f"{k.confidence:.3f}")
            for k in keywords
        ]
        if guard.manifest.owns(KEYWORDS):
            rows += [
                itemgetter(*COLUMNS)(row)
                for row in read_table(guard.path / KEYWORDS, COLUMNS)
                if row["file"] not in redone and self._results.holds(row["file"])
            ]
        guard.write(KEYWORDS, [format_rows([COLUMNS, *sorted(rows, key=itemgetter(0))])])

    def _guard(self) -> GuardedFolder:
        guard = GuardedFolder(self._results.folder, overwrite=self._overwrite, phones=False)
        guard.require_writable(KEYWORDS)
        return guard
