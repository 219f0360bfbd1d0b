"""The workspace of one command: its workers, its folders, and what it has already finished."""

import shutil
from collections.abc import Callable, Collection, Iterable, Iterator, Sized
from pathlib import Path
from typing import TypeVar

from htkseg.core.errors import working_files_in
from htkseg.core.progress import Progress
from htkseg.fileio.tree import WORK_MARK
from htkseg.runtime.cache import JOURNAL, Slot
from htkseg.runtime.fingerprint import code_fingerprint, file_fingerprints, fingerprint
from htkseg.runtime.journal import Journal
from htkseg.runtime.mapping import Map
from htkseg.runtime.workers import Workers

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_FILES_A_TASK = 32
_STEPS, _LOST = "steps", "lost"


class _Noting(Progress):
    """Passes everything on, and remembers the notes, which a resumed run must give again."""

    def __init__(self, shown: Progress) -> None:
        self._shown = shown
        self.notes: list[str] = []
        self.stage = ""

    def start(self, stage: str, total: float) -> None:
        self.stage = stage
        self._shown.start(stage, total)

    def advance(self, amount: float) -> None:
        self._shown.advance(amount)

    def note(self, message: str) -> None:
        self.notes.append(message)
        self._shown.note(message)


class Run:
    """A `Workspace`. Steps' folders go in `work_dir`, or else in the slot; without one, nowhere."""

    def __init__(
        self, workers: Workers, progress: Progress, slot: Slot | None, work_dir: Path | None
    ) -> None:
        self._noting = _Noting(progress)
        self.progress: Progress = self._noting
        self.lost: dict[str, str] = {}
        self._workers, self._slot, self._work_dir = workers, slot, work_dir
        self._journal: Journal | None = None
        self._folder = work_dir or (slot.folder if slot else None)
        self._folders_made = 0

    @property
    def jobs(self) -> int:
        return self._workers.count

    @property
    def stage(self) -> str:
        return self._noting.stage

    @property
    def resumable(self) -> bool:
        """Whether it keeps checkpoints. A run in memory does not."""
        return self._slot is not None

    def depends_on(self, files: Iterable[Path], *values: object) -> None:
        """Name all that the results come from. Work done before with just the same is reused."""
        assert self._slot and self._journal is None
        paths = list(dict.fromkeys(path.absolute() for path in files))
        tasks = [paths[i : i + _FILES_A_TASK] for i in range(0, len(paths), _FILES_A_TASK)]
        self.progress.start("Checking the recordings", 1)
        contents = self.map(file_fingerprints, tasks)
        ours = code_fingerprint(), fingerprint(values)
        folder = self._slot.folder_for(fingerprint((ours, list(contents))))
        self._folder, self._journal = self._work_dir or folder, Journal(folder / JOURNAL)
        if self._journal:
            self.progress.note("Resuming a run that was interrupted")
            self.lost.update(self._journal.items(_LOST))

    def from_here_depends_on(self, stage: str, *values: object) -> None:
        """As `depends_on`, once a stage, for what only the later work comes from."""
        if self._journal is None:
            return
        if not self._journal.has(section := f"inputs of {stage}", key := fingerprint(values)):
            self._journal.cut_at(section)
            self._keep(section, key, None)

    def map(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task], units: float = 1
    ) -> Iterator[_Result]:
        share = units / max(len(tasks), 1) if isinstance(tasks, Sized) else 0

        def advance() -> None:
            self.progress.advance(share)

        return Map(self._workers, function, tasks, self.lost, advance)

    def new_folder(self, name: str) -> Path | None:
        if self._folder is None:
            return None
        with working_files_in(self._folder):
            self._folders_made += 1
            if self._work_dir:  # numbers go on from other runs', whose folders stay as they are
                self._folders_made = 1 + _highest_number(self._work_dir)
            folder = self._folder / f"{self._folders_made:02}-{name}"
            try:
                folder.mkdir(exist_ok=not self._work_dir)
            except FileExistsError:  # another run has just made it
                return self.new_folder(name)
            (folder / WORK_MARK).touch()
        return folder

    def release(self, folder: Path) -> None:
        if not self._work_dir:
            shutil.rmtree(folder, ignore_errors=True)

    def once(self, name: str, work: Callable[[], _Result]) -> _Result:
        if self._journal is None:
            return work()
        if self._journal.has(_STEPS, name):
            result, notes, self._folders_made = self._journal.get(_STEPS, name)
            for note in notes:
                self.progress.note(note)
            return result
        before = len(self._noting.notes)
        result = work()
        self._keep(_STEPS, name, (result, self._noting.notes[before:], self._folders_made))
        return result

    def once_each(
        self,
        name: str,
        keys: Collection[str],
        work: Callable[[list[str]], Iterable[tuple[str, _Result]]],
        lasting: Callable[[_Result], bool] | None = None,
    ) -> Iterator[tuple[str, _Result]]:
        if (journal := self._journal) is None:
            yield from work(list(keys))
            return
        section, wanted = f"each {name}", set(keys)
        yield from ((key, result) for key, result in journal.items(section) if key in wanted)
        if waiting := [key for key in keys if not journal.has(section, key)]:
            for key, result in work(waiting):
                if lasting is None or lasting(result):
                    self._keep(section, key, result)
                yield key, result

    def close(self) -> None:
        if self._journal is not None:
            self._journal.close()

    def _keep(self, section: str, key: str, value: object) -> None:
        """Losses are kept only with a result, since a broken worker may fail every recording."""
        assert self._journal is not None
        for name, reason in self.lost.items():
            if not self._journal.has(_LOST, name):
                self._journal.add(_LOST, name, reason)
        self._journal.add(section, key, value)


def _highest_number(folder: Path) -> int:
    numbers = (path.name.partition("-")[0] for path in folder.iterdir())
    return max((int(number) for number in numbers if number.isdecimal()), default=0)
