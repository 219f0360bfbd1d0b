"""Runs HTK's tools, each step in a folder from which it can be run again by hand."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from htkseg.core.errors import HtksegError, working_files_in
from htkseg.core.workspace import Workspace
from htkseg.engines.htk.index import add_to_index
from htkseg.engines.htk.logs import Log
from htkseg.engines.htk.tools import COMMANDS, Tools
from htkseg.formats.table import format_rows

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_NUMBERED_STAGE = re.compile(r"(\d+)/\d+")  # as in "Training 3/5: reestimate"
_PREAMBLE = f"# What this step ran. To repeat it, from this folder: sh {COMMANDS}"


class Runner:
    """The binaries, the workspace, and what the user has been told."""

    def __init__(self, binaries: Path, workspace: Workspace) -> None:
        self.binaries, self.workspace = binaries, workspace
        self.remarks: dict[str, str] = {}

    def step(self, name: str, key: Mapping[str, str]) -> "Step":
        """Make the folder for one operation, and list it in the work folder's index.

        `key` gives the user's name for each id that the step uses.
        """
        stage = self.workspace.stage
        numbered = _NUMBERED_STAGE.search(stage)
        folder = self.workspace.new_folder(f"step{numbered[1]}-{name}" if numbered else name)
        if folder is None:
            raise HtksegError("the htk engine needs a folder to work in")
        step = Step(self, folder, key)
        for path in add_to_index(folder, name, stage):
            self.remark(f"{path} is not htkseg's own, so the steps are not listed in it")
        return step

    def remark(self, message: str, topic: str = "") -> None:
        """Tell the user, once for each topic, and remember it for the model."""
        if (topic or message) not in self.remarks:
            self.remarks[topic or message] = message
            self.workspace.progress.note(message)


class Step:
    """A folder, and the processes that run in it. They see only relative paths.

    A worker's copy can write and `attempt`, but not share out work.
    """

    def __init__(self, runner: Runner, folder: Path, key: Mapping[str, str]) -> None:
        self.folder = folder
        self._runner, self._binaries, self._key = runner, runner.binaries, key
        self._tools = Tools(folder)
        self._warnings: dict[int, str] = {}
        self.write(COMMANDS, [_PREAMBLE, "unset HCONFIG"])
        self.write_bytes("key.tsv", format_rows([("id", "name"), *key.items()]))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_runner"}

    def write(self, name: str, lines: Iterable[str]) -> str:
        """Write a text file, with the final newline that HTK needs, and return `name`."""
        return self.write_bytes(name, "\n".join([*lines, ""]).encode())

    def append(self, name: str, lines: Iterable[str]) -> None:
        """Add lines to a text file."""
        with working_files_in(self.folder), (self.folder / name).open("ab") as file:
            file.write("".join(f"{line}\n" for line in lines).encode())

    def write_bytes(self, name: str, data: bytes) -> str:
        with working_files_in(self.folder):
            (self.folder / name).write_bytes(data)
        return name

    def subfolder(self, name: str) -> str:
        with working_files_in(self.folder):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        return name

    def beside(self, path: Path) -> str:
        """Return the relative path by which this step's tools reach a file of another step."""
        return Path(os.path.relpath(path, self.folder)).as_posix()

    def release(self) -> None:
        self._runner.workspace.release(self.folder)

    def map(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], units: float = 1
    ) -> list[_Result]:
        """Share out work that calls `attempt`. However this ends, no process outlives it."""
        return list(self.stream(function, tasks, units))

    def stream(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], units: float
    ) -> Iterator[_Result]:
        """Share out work as `map` does, but yield each result as soon as it is known."""
        try:
            work = partial(self._with_warnings, function)
            return self._remarking(self._runner.workspace.map(work, tasks, units))
        except BaseException:
            self._tools.stop()
            raise

    def run(self, tool: str, arguments: Sequence[object], log: str, units: float = 0) -> None:
        """Run one tool that has to succeed."""
        # On a worker, where Ctrl-C cannot fall between starting a process and noting it.
        (result,) = self.map(partial(self.attempt, tool, arguments), [log], units)
        if result.failed:
            raise HtksegError(result.explanation())

    def attempt(self, tool: str, arguments: Sequence[object], log: str) -> Log:
        """Run a tool from within `map`, and hand back what it printed, come what may."""
        command = [str(self._binaries / tool), "-T", "1", *map(_argument, arguments)]
        path = self.folder / f"{log}.log"
        result = Log(tool, *self._tools.run(command, path), path, self._key)
        for code, warning in result.warnings().items():
            self._warnings.setdefault(code, warning)
        return result

    def _with_warnings(
        self, function: Callable[[_Task], _Result], task: _Task
    ) -> tuple[_Result, dict[int, str]]:
        return function(task), self._warnings.copy()

    def _remarking(self, results: Iterable[tuple[_Result, dict[int, str]]]) -> Iterator[_Result]:
        warnings: dict[int, str] = {}
        try:
            for result, own in results:
                warnings = own | warnings
                yield result
        except BaseException:
            self._tools.stop()
            raise
        for code, warning in sorted(warnings.items()):
            self._runner.remark(warning, f"warning {code}")


def _argument(value: object) -> str:
    """Format a command-line argument without an exponent, since HTK does not take 1e-08 for a
    number."""
    return np.format_float_positional(value, trim="0") if isinstance(value, float) else str(value)
