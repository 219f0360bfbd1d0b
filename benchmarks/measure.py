"""Timing whole commands, and printing tables."""

import compileall
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import htkseg
from htkseg.core.resources import DATA

BIN = Path(sys.executable).parent

# A child's peak memory starts from its parent's, so the parent has to be this small program.
_MEASURE = """
import os, sys, time
began = time.perf_counter()
to_stderr = [(os.POSIX_SPAWN_DUP2, 2, 1)]
child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=to_stderr)
_, status, usage = os.wait4(child, 0)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
sys.exit(status != 0)
"""


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def run_command(*arguments: object, **variables: object) -> Cost:
    """Time and peak memory, from start to exit. A failure stops the benchmark.

    The keywords are set in the command's environment.
    """
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    command = [str(argument) for argument in arguments]
    done = subprocess.run(
        [sys.executable, "-c", _MEASURE, *command], capture_output=True, text=True, env=environment
    )
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr[-2000:]}")
    seconds, processor_seconds, peak = map(float, done.stdout.split())
    return Cost(seconds, processor_seconds, peak / (1e6 if sys.platform == "darwin" else 1e3))


def in_turns(commands: Sequence[Callable[[], Cost]], rounds: int = 3) -> list[Cost]:
    """Return each one's middle run. By taking turns they meet the same load on the machine."""
    costs = [[command() for command in commands] for _ in range(rounds)]
    return [sorted(own)[rounds // 2] for own in zip(*costs, strict=True)]


def compile_kernels(scratch: Path, *options: str) -> None:
    """Align the example corpus with these options, so that no figure pays for compiling."""
    compileall.compile_dir(Path(htkseg.__file__).parent, quiet=1)  # as pip does, unless editable
    command = BIN / "htkseg", "align", DATA / "example/corpus", "--engine", "builtin"
    run_command(*command, *options, "-o", scratch / "warm", "--overwrite")
    # One kernel is compiled only once a run has made thousands of calls to it.
    (busy := scratch / "busy.yaml").write_text(
        "train: [flat_start, reestimate: 60, reestimate: 60]\n"
    )
    run_command(*command, "--recipe", busy, "-o", scratch / "warm", "--overwrite")


def format_table(title: str, rows: Sequence[Sequence[str]]) -> str:
    """Return a Markdown table under its title. The first row is the heading."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [rows[0], ["-" * width for width in widths], *rows[1:]]
    cells = (" | ".join(map(str.ljust, line, widths)) for line in lines)
    return "\n".join([f"\n{title}\n", *(f"| {line} |" for line in cells)])


def print_table(title: str, rows: Sequence[Sequence[str]]) -> None:
    print(format_table(title, rows), flush=True)
