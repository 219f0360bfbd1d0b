"""Aligning a corpus with the network, by `--language en`, beside the Gaussian model `english`."""

from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.measure import BIN, Cost, compile_kernels, in_turns, print_table, run_command

_SYSTEMS = ("--model", "english"), ("--language", "en")


def run(librispeech: Path, scratch: Path) -> None:
    outputs = (scratch / f"aligned{number}" for number in count())

    def align(*options: str) -> Cost:
        return run_command(BIN / "htkseg", "align", librispeech, "-o", next(outputs), *options)

    for options in _SYSTEMS:
        compile_kernels(scratch, *options)
    costs = in_turns([partial(align, *options) for options in _SYSTEMS])
    rows = [["Command", "Seconds", "Times english's", "Processor seconds", "MB", "Times english's"]]
    for options, cost in zip(_SYSTEMS, costs, strict=True):
        time = f"{cost.seconds:.1f}", f"{cost.seconds / costs[0].seconds:.2f}"
        memory = f"{cost.megabytes:.0f}", f"{cost.megabytes / costs[0].megabytes:.2f}"
        rows.append([" ".join(options), *time, f"{cost.processor_seconds:.1f}", *memory])
    print_table("Aligning the corpus without training", rows)
