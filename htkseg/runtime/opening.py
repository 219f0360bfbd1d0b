"""Starts a run on the right workers, and keeps or removes its working files when it ends."""

import faulthandler
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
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


@dataclass(frozen=True)
class RunOptions:
    """The same command, corpus and output find the work of a run that did not finish."""

    command: str
    corpus: _Place
    output: _Place | None = None
    jobs: int | None = None
    scheduler: str | None = None
    work_dir: _Place | None = None


@contextmanager
def open_run(options: RunOptions, progress: Progress) -> Iterator[Run]:
    """Start the workers. The working files are kept if the block is interrupted."""
    jobs, scheduler = options.jobs, options.scheduler
    if jobs is not None and jobs < 1:
        raise HtksegError(f"jobs must be at least 1, not {jobs}")
    steps = Path(options.work_dir).absolute() if options.work_dir else None
    places = [Path(p).absolute() for p in (options.corpus, options.output) if p is not None]
    slot, keep = Slot(fingerprint((options.command, places)), steps), False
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
def open_run_in_memory(progress: Progress | None = None) -> Iterator[Run]:
    """Start a run for one short recording: one worker, no files and no checkpoints."""
    with limit_blas(), open_threads(1) as workers:
        yield Run(workers, progress or Progress(), None, None)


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
