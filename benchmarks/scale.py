"""Whole commands on a corpus, and on ten times that corpus."""

from pathlib import Path

from benchmarks.measure import BIN, compile_kernels, print_table, run_command
from htkseg.corpus import find_corpus
from htkseg.formats.audio import audio_duration

_COPIES = 10


def run(librispeech: Path, scratch: Path) -> None:
    for options in (), ("--model", "english"), ("--language", "en"):
        compile_kernels(scratch, *options)
    once, many = (multiplied(librispeech, scratch / f"{n}", n) for n in (1, _COPIES))
    hours = _COPIES * sum(audio_duration(u.audio) for u in find_corpus(once).utterances) / 3600
    model = scratch / "default.model"
    commands = {
        "train": ("train",),
        "align": ("align", "--model", model),
        "align --model english": ("align", "--model", "english"),
        "align --language en": ("align", "--language", "en"),
    }
    rows = [["Command", "Once (s)", "Ten times (s)", "Ratio", "Once (MB)", "Ten times (MB)"]]
    rows[0].append("Processor seconds an hour")
    for name, command in commands.items():
        outputs = [model if name == "train" else scratch / f"{name} {n}" for n in (1, _COPIES)]
        small, large = (
            run_command(BIN / "htkseg", *command, corpus, "-o", output)
            for corpus, output in zip((once, many), outputs, strict=True)
        )
        times = small.seconds, large.seconds, large.seconds / small.seconds
        memory = (f"{cost.megabytes:.0f}" for cost in (small, large))
        rate = f"{large.processor_seconds / hours:.1f}"
        rows.append([name, *(f"{x:.1f}" for x in times), *memory, rate])
    print_table(f"The corpus once, and ten times: {hours:.1f} hours", rows)


def multiplied(corpus: Path, folder: Path, copies: int) -> Path:
    """By a link to each file, since a folder that is linked twice is read once."""
    files = [path for path in corpus.rglob("*") if path.is_file()]
    for copy in range(copies):
        for path in files:
            link = folder / f"copy{copy}" / path.relative_to(corpus)
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(path)
    return folder
