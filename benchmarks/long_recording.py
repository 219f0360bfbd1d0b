"""A whole corpus as one recording with one transcript, beside its first tenth."""

from pathlib import Path

from benchmarks.measure import BIN, compile_kernels, print_table, run_command
from htkseg.corpus import find_corpus
from tools.robustness.material import join


def run(librispeech: Path, scratch: Path) -> None:
    compile_kernels(scratch, "--model", "english")
    everything, rows, costs = find_corpus(librispeech).utterances, [], []
    for name, utterances in ("tenth", everything[: len(everything) // 10]), ("whole", everything):
        recording, text = scratch / f"{name}.wav", " ".join(u.text for u in utterances)
        minutes = join((u.audio for u in utterances), text, recording)[-1] / 60
        command = (BIN / "htkseg", "align", recording, "--model", "english", "-o", scratch / name)
        costs.append(run_command(*command))
        figures = (minutes, costs[-1].seconds, costs[-1].seconds / costs[0].seconds)
        rows.append([*(f"{figure:.1f}" for figure in figures), f"{costs[-1].megabytes:.0f}"])
    print_table("One long recording", [["Minutes", "Seconds", "Times the tenth's", "MB"], *rows])
