"""Starts a run on the right workers, and keeps or removes its working files when it ends."""

import faulthandler
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from os import PathLike
from pathlib import Path

from htkseg.core.errors import HtksegError, InputError, working_files_in
from htkseg.core.progress import Progress
from htkseg.runtime.cache import Slot
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.processes import open_processes
from htkseg.runtime.run import Run
from htkseg.runtime.workers import Workers, cores, limit_blas, open_threads

_Place = str | PathLike[str]


@contextmanager
def open_run(
    command: str,
    corpus: _Place,
    output: _Place | None,
    jobs: int | None = None,
    scheduler: str | None = None,
    work_dir: _Place | None = None,
    progress: Progress | None = None,
) -> Iterator[Run]:
    """The same command, corpus and output find the work of a run that did not finish."""
    if jobs is not None and jobs < 1:
        raise HtksegError(f"jobs must be at least 1, not {jobs}")
    progress, steps = progress or Progress(), Path(work_dir).absolute() if work_dir else None
    places = [Path(place).absolute() for place in (corpus, output) if place is not None]
    slot, keep = Slot(fingerprint((command, places)), steps), False
    inherited = slot.holds_work
    try:
        with ExitStack() as stack:
            stack.enter_context(limit_blas())
            if scheduler:
                opened = _open_cluster(scheduler, slot.folder, places[:1], progress)
            else:
                opened = _open_local(jobs or cores(), slot.folder, progress)
            run = Run(stack.enter_context(opened), progress, slot, steps)
            stack.callback(run.close)
            yield run
    except BaseException as error:
        # Faulty input has to change, which voids this run's work. A typo must not cost another's.
        keep = inherited or not isinstance(error, InputError)
        raise
    finally:
        keep = keep and slot.holds_work
        slot.close(keep=keep)
        if keep:
            progress.note(f"The same command will resume from the work kept in {slot.folder}")


@contextmanager
def open_run_in_memory() -> Iterator[Run]:
    """For one short recording: one worker, and no files."""
    with limit_blas(), open_threads(1) as workers:
        yield Run(workers, Progress(), None, None)


def _open_cluster(
    address: str, folder: Path, needed: Sequence[Path], progress: Progress
) -> AbstractContextManager[Workers]:
    try:
        from htkseg.runtime.cluster import open_cluster
    except ImportError as error:
        raise HtksegError(
            f"--scheduler needs Dask ({error}); install htkseg with its extra: "
            "pip install '.[cluster]' in its checkout"
        ) from error
    return open_cluster(address, folder, needed, progress)


@contextmanager
def _open_local(count: int, folder: Path, progress: Progress) -> Iterator[Workers]:
    """Threads, unless this command's last run left word that it died of a fault."""
    with ExitStack() as stack:
        with working_files_in(folder):
            log = stack.enter_context((folder / "crash.log").open("ab"))
        if log.tell():
            progress.note("The last run crashed, so each worker now has a process of its own")
            yield stack.enter_context(open_processes(count, folder))
            return
        if not faulthandler.is_enabled():  # or else it is the caller's
            faulthandler.enable(log)
            stack.callback(faulthandler.disable)
        yield stack.enter_context(open_threads(count))
