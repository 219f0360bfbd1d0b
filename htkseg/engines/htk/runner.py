"""Runs HTK's tools, each step in a folder from which it can be run again by hand."""

import os
import shlex
import subprocess
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

import numpy as np

from htkseg.core.errors import HtksegError
from htkseg.core.workspace import Workspace
from htkseg.engines.htk.logs import Log
from htkseg.formats.atomic import writing_to
from htkseg.formats.table import format_rows

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_COMMANDS = "commands.sh"
_PREAMBLE = "# What this step ran. To repeat it, from this folder: sh commands.sh"


class Runner:
    """The binaries, the workspace, and what the user has been told."""

    def __init__(self, binaries: Path, workspace: Workspace) -> None:
        self.binaries, self.workspace = binaries, workspace
        self.remarks: list[str] = []
        self._told: set[object] = set()

    def step(self, name: str, key: Mapping[str, str]) -> "Step":
        """`key` gives the user's name for each id that the step uses."""
        folder = self.workspace.new_folder(name)
        if folder is None:
            raise HtksegError("the htk engine needs a folder to work in")
        return Step(self, folder, key)

    def remark(self, message: str, topic: object = None) -> None:
        """Tell the user, once for each topic, and remember it for the model."""
        if (topic or message) not in self._told:
            self._told.add(topic or message)
            self.remarks.append(message)
            self.workspace.progress.note(message)


class Step:
    """A folder, and the processes that run in it. They see only relative paths."""

    def __init__(self, runner: Runner, folder: Path, key: Mapping[str, str]) -> None:
        self.folder = folder
        self._runner, self._key = runner, key
        self._lock, self._stopped = threading.Lock(), False
        self._running: set[subprocess.Popen[bytes]] = set()
        self._warnings: dict[int, str] = {}
        # HCONFIG would slip the user's own settings into every tool.
        self._environment = {k: v for k, v in os.environ.items() if k != "HCONFIG"}
        self.write(_COMMANDS, [_PREAMBLE, "unset HCONFIG"])
        self.write_bytes("key.tsv", format_rows([("id", "name"), *key.items()]))

    def write(self, name: str, lines: Iterable[str]) -> str:
        """A text file, with the final newline that HTK needs. Returns `name`."""
        return self.write_bytes(name, "\n".join([*lines, ""]).encode())

    def write_bytes(self, name: str, data: bytes) -> str:
        path = self.folder / name
        with writing_to(path):
            path.write_bytes(data)
        return name

    def subfolder(self, name: str) -> str:
        with writing_to(self.folder / name):
            (self.folder / name).mkdir(parents=True, exist_ok=True)
        return name

    def beside(self, path: Path) -> str:
        """How this step's tools reach a file of another step."""
        return Path(os.path.relpath(path, self.folder)).as_posix()

    def map(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task], units: float = 1
    ) -> list[_Result]:
        """Share out work that calls `attempt`. However this ends, no process outlives it."""
        try:
            results = list(self._runner.workspace.map(function, tasks, units))
        except BaseException:
            self._stop()
            raise
        for code, warning in sorted(self._warnings.items()):
            self._runner.remark(warning, code)
        return results

    def run(self, tool: str, arguments: Sequence[object], log: str, units: float = 0) -> None:
        """Run one tool that has to succeed."""
        # On a worker, where Ctrl-C cannot fall between starting a process and noting it.
        (result,) = self.map(lambda _: self.attempt(tool, arguments, log), [None], units)
        if result.failed:
            raise HtksegError(result.explanation())

    def attempt(self, tool: str, arguments: Sequence[object], log: str) -> Log:
        """Run a tool from within `map`, and hand back what it printed, come what may."""
        command = [str(self._runner.binaries / tool), "-T", "1", *map(_argument, arguments)]
        path = self.folder / f"{log}.log"
        with self._lock:
            if self._stopped:
                raise HtksegError("the run was stopped")
            process = self._start(command, path)
            self._running.add(process)
        status = process.wait()
        result = Log(tool, status, path.read_text("ascii", "replace"), path, self._key)
        warnings = result.warnings()
        with self._lock:
            self._running.discard(process)
            self._warnings = warnings | self._warnings
        return result

    def _start(self, command: list[str], log: Path) -> subprocess.Popen[bytes]:
        with writing_to(log):
            with (self.folder / _COMMANDS).open("ab") as commands:
                commands.write(os.fsencode(f"{shlex.join(command)} > {log.name} 2>&1\n"))
            output = log.open("wb")
        try:
            with output:
                return subprocess.Popen(
                    command,
                    cwd=self.folder,
                    env=self._environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=subprocess.STDOUT,
                )
        except OSError as error:
            cause = f"cannot be run: {error.strerror}. Was it built for this machine?"
            raise HtksegError(f"{command[0]}: {cause}") from error

    def _stop(self) -> None:
        with self._lock:
            self._stopped = True
            for process in self._running:
                process.kill()


def _argument(value: object) -> str:
    """HTK does not take 1e-08 for a number."""
    return np.format_float_positional(value, trim="0") if isinstance(value, float) else str(value)
