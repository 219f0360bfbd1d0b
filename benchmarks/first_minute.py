"""The first alignment after an install, and a warm one of one short file, beside version 0.1.0."""

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.measure import Cost, in_turns, print_table, run_command
from htkseg.corpus import find_corpus
from htkseg.formats.audio import audio_duration

_CHECKOUT = Path(__file__).resolve().parents[1]
_RELEASE = "db9c646"  # the commit of version 0.1.0
_SHORT_SECONDS = 3
_WARM_ROUNDS = 9


def run(librispeech: Path, scratch: Path) -> None:
    corpus, released = _one_short_file(librispeech, scratch / "corpus"), _released(scratch)
    if released is None:
        print(
            f"\nSKIPPED: git has no commit {_RELEASE} here; name 0.1.0's source with RELEASED=path"
        )
        return
    systems = {
        "0.1.0, --model english": (released, "--model", "english"),
        "--language en": (_CHECKOUT, "--language", "en"),
        "--model english": (_CHECKOUT, "--model", "english"),
    }
    for source in released, _CHECKOUT:
        compileall.compile_dir(source / "htkseg", quiet=1)  # as pip does
    outputs = (scratch / f"aligned{number}" for number in count())

    def align(name: str, *, first: bool) -> Cost:
        """Both versions run on this interpreter and its packages."""
        (source, *options), kernels = systems[name], scratch / "kernels" / name
        if first:
            shutil.rmtree(kernels, ignore_errors=True)
        command = sys.executable, "-P", "-m", "htkseg", "align", corpus, "-o", next(outputs)
        return run_command(*command, *options, PYTHONPATH=source, NUMBA_CACHE_DIR=kernels)

    first = in_turns([partial(align, name, first=True) for name in systems])
    warm = in_turns([partial(align, name, first=False) for name in systems], _WARM_ROUNDS)
    rows = [["Command", "First run (s)", "Times 0.1.0's", "Warm run (s)", "Times 0.1.0's"]]
    for name, cold, again in zip(systems, first, warm, strict=True):
        times = [f"{cold.seconds:.1f}", f"{cold.seconds / first[0].seconds:.2f}"]
        rows.append(
            [name, *times, f"{again.seconds:.2f}", f"{again.seconds / warm[0].seconds:.2f}"]
        )
    print_table(f"Aligning one recording of about {_SHORT_SECONDS} seconds", rows)


def _one_short_file(librispeech: Path, folder: Path) -> Path:
    utterances = find_corpus(librispeech).utterances
    chosen = min(utterances, key=lambda each: abs(audio_duration(each.audio) - _SHORT_SECONDS))
    folder.mkdir()
    Path(shutil.copy(chosen.audio, folder)).with_suffix(".txt").write_text(chosen.text)
    return folder


def _released(scratch: Path) -> Path | None:
    """Return the source of version 0.1.0: the folder that RELEASED names, or a copy from git."""
    if named := os.environ.get("RELEASED"):
        if not Path(named, "htkseg").is_dir():
            raise SystemExit(f"RELEASED names {named}, which is not a checkout of htkseg")
        return Path(named).resolve()
    command = ["git", "archive", _RELEASE, "htkseg", "data", "recipes"]
    try:
        archive = subprocess.run(command, cwd=_CHECKOUT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / "released", filter="data")
    return scratch / "released"
