"""Ways to disturb a run, and to see what it left."""

import os
import signal
from pathlib import Path

import pytest

import htkseg


def contents(folder):
    """Every file below it, hidden ones too, except the log."""
    paths = (
        path for path in Path(folder).rglob("*") if path.is_file() and path.name != "htkseg.log"
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


class Watcher(htkseg.Progress):
    """Keeps the stages and notes, and calls `act` at that many advances into the stage `at`."""

    def __init__(self, at=None, act=None, advances=1):
        self.stages, self.notes = [], []
        self._at, self._act, self._left = at, act, advances

    def start(self, stage, total):
        self.stages.append(stage)

    def advance(self, amount):
        if self._at and self.stages[-1].startswith(self._at):
            self._left -= 1
            if not self._left:
                self._act()

    def note(self, message):
        self.notes.append(message)

    @property
    def resumed(self):
        return any(note.startswith("Resuming") for note in self.notes)


def press_ctrl_c():
    raise KeyboardInterrupt


def interrupt(command, *arguments, at, advances=1, **options):
    with pytest.raises(KeyboardInterrupt):
        command(*arguments, progress=Watcher(at, press_ctrl_c, advances), **options)


def poison(name, fault):
    """Make reading the audio of this name call `fault`, in this process."""
    from htkseg.prepare import load_audio

    read = load_audio.read_utterance

    def poisoned(utterance, *arguments):
        if utterance.audio.name == name:
            fault()
        return read(utterance, *arguments)

    load_audio.read_utterance = poisoned


def segfault():
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.kill(os.getpid(), signal.SIGSEGV)
    signal.pause()
