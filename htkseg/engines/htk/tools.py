"""HTK's processes: starting them, and making sure that none outlives its run."""

import errno
import os
import shlex
import shutil
import subprocess
import threading
from pathlib import Path
from typing import Any

from htkseg.core.errors import HtksegError, working_files_in

COMMANDS = "commands.sh"

_FROM_OUTSIDE = (-2, -9, -15)  # SIGINT, SIGKILL and SIGTERM, which say nothing of the recording
_MIN_ROOM = 1 << 16  # bytes


class Tools:
    """The HTK processes that this process runs in one folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock, self._stopped = threading.Lock(), False
        self._running: set[subprocess.Popen[bytes]] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return Tools, (self._folder,)

    def run(self, command: list[str], log: Path) -> tuple[int, str]:
        """Run a command and record it. Return its exit status and its output, which `log` keeps."""
        with working_files_in(self._folder):
            status, printed = self._run(command)
            if status in _FROM_OUTSIDE:
                status, printed = self._run(command)
            log.write_bytes(printed)
            ending = " || true  # this failed in htkseg's run too" if status else ""
            with (self._folder / COMMANDS).open("ab") as commands:
                commands.write(os.fsencode(f"{shlex.join(command)} > {log.name} 2>&1{ending}\n"))
            # HTK would blame the recording for a write that failed, or not notice it at all.
            room = shutil.disk_usage(self._folder)
            if room.total and room.free < _MIN_ROOM:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return status, printed.decode("ascii", "replace").replace("\r\n", "\n")

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            for process in self._running:
                process.kill()

    def _run(self, command: list[str]) -> tuple[int, bytes]:
        with self._lock:
            if self._stopped:
                raise HtksegError("the run was stopped")
            process = self._start(command)
            self._running.add(process)
        printed = process.communicate()[0]
        with self._lock:
            self._running.discard(process)
        return process.returncode, printed

    def _start(self, command: list[str]) -> subprocess.Popen[bytes]:
        try:
            return subprocess.Popen(
                command,
                cwd=self._folder,
                # HCONFIG would slip the user's own settings into every tool.
                env={name: value for name, value in os.environ.items() if name != "HCONFIG"},
                stdin=subprocess.DEVNULL,
                # If we are killed outright, the broken pipe ends the tool at its next line.
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            cause = f"cannot be run: {error.strerror}. Was it built for this machine?"
            raise HtksegError(f"{command[0]}: {cause}") from error
