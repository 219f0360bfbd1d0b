"""Runs the benchmarks on a LibriSpeech tree and prints their tables."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import (
    against_english,
    against_htk,
    against_viter,
    first_minute,
    long_recording,
    refiners,
    scale,
)

BENCHMARKS = {
    "first": first_minute.run,
    "english": against_english.run,
    "viter": against_viter.run,
    "htk": against_htk.run,
    "refiners": refiners.run,
    "long": long_recording.run,
    "scale": scale.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("librispeech", type=Path)
    parser.add_argument("only", nargs="*", help=f"any of: {', '.join(BENCHMARKS)}")
    arguments = parser.parse_args()
    if not arguments.librispeech.is_dir():
        parser.error(f"no folder {arguments.librispeech}; give one with LIBRISPEECH=path")
    if unknown := set(arguments.only) - BENCHMARKS.keys():
        parser.error(f"no benchmark {', '.join(unknown)}; there are {', '.join(BENCHMARKS)}")
    for name in arguments.only or BENCHMARKS:
        with tempfile.TemporaryDirectory(prefix="htkseg-bench-") as scratch:
            BENCHMARKS[name](arguments.librispeech.resolve(), Path(scratch))


main()
