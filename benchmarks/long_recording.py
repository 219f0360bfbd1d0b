"""A whole corpus as one recording with one transcript, beside its first tenth."""

from pathlib import Path

from benchmarks.measure import BIN, compile_kernels, print_table, run_command
from htkseg.corpus import find_corpus
from tools.robustness.material import join

_SYSTEMS = ("--language", "en"), ("--model", "english")


def run(librispeech: Path, scratch: Path) -> None:
    everything, minutes = find_corpus(librispeech).utterances, {}
    for name, utterances in ("tenth", everything[: len(everything) // 10]), ("whole", everything):
        recording, text = scratch / f"{name}.wav", " ".join(u.text for u in utterances)
        minutes[recording] = join((u.audio for u in utterances), text, recording)[-1] / 60
    rows = [["Command", "Minutes", "Seconds", "Times the tenth's", "MB"]]
    for options in _SYSTEMS:
        compile_kernels(scratch, *options)
        command = BIN / "htkseg", "align", *options, "-o", scratch / options[1]
        costs = [run_command(*command, recording) for recording in minutes]
        for length, cost in zip(minutes.values(), costs, strict=True):
            figures = (length, cost.seconds, cost.seconds / costs[0].seconds)
            rows.append(
                [" ".join(options), *(f"{x:.1f}" for x in figures), f"{cost.megabytes:.0f}"]
            )
    print_table("One long recording", rows)
