"""Timing whole commands, and printing tables."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import htkseg
from htkseg.core.resources import DATA

BIN = Path(sys.executable).parent


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run_command(*arguments: object) -> Cost:
    """Wall time and peak memory, from start to exit. A failure stops the benchmark."""
    command = [str(argument) for argument in arguments]
    with tempfile.TemporaryFile("w+") as log:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise SystemExit(f"{' '.join(command)} failed:\n{log.read()[-2000:]}")
    return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def compile_kernels(scratch: Path, recipe: str = "default") -> None:
    """Compiling happens once after installing, so it is left out of every figure."""
    compileall.compile_dir(Path(htkseg.__file__).parent, quiet=1)  # as pip does, unless editable
    options = ("--recipe", recipe, "--engine", "builtin", "-o", scratch / "warm")
    run_command(BIN / "htkseg", "align", DATA / "example/corpus", *options)


def print_table(title: str, rows: Sequence[Sequence[str]]) -> None:
    """As Markdown. The first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    print(f"\n{title}\n")
    for line in lines:
        print(f"| {' | '.join(map(str.ljust, line, widths))} |", flush=True)
