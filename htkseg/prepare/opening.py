"""Opens a session with its result folder and its workers, and closes them in the right order."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from os import PathLike

from htkseg.core.progress import Progress
from htkseg.corpus import Corpus
from htkseg.output.g2p_lexicon import write_g2p_lexicon
from htkseg.output.results import ResultFolder
from htkseg.prepare.session import Session
from htkseg.prepare.setup import Setup
from htkseg.runtime.opening import RunOptions, open_run


@dataclass(frozen=True)
class OutputOptions:
    """The result folder, or None to keep the results in memory, and what is written there."""

    folder: str | PathLike[str] | None = None
    formats: str | Iterable[str] = "textgrid"
    overwrite: bool = False


@contextmanager
def open_session(
    corpus: Corpus,
    setup: Setup,
    engine: str,
    run: RunOptions,
    output: OutputOptions,
    progress: Progress,
) -> Iterator[Session]:
    """Yield a session.

    Its tables are written before its checkpoints go, in case the disk is full.
    """
    with ExitStack() as stack:
        folder = None
        if output.folder is not None:
            folder = ResultFolder(
                output.folder,
                overwrite=output.overwrite,
                formats=output.formats,
                phones=setup.text.phones,
                progress=progress,
            )
            stack.enter_context(folder)
        session = Session(
            corpus, setup, stack.enter_context(open_run(run, progress)), engine, folder
        )
        with session.explaining_dead_ends():
            yield session
        if folder:
            guessed, in_use = setup.pronouncer.guessed, setup.text.lexicons
            write_g2p_lexicon(guessed, folder.folder, in_use, output.overwrite, progress)
            folder.finish()
