"""The index of a work folder, and the one script that runs all its HTK commands again."""

import shlex
from pathlib import Path

from htkseg.core.errors import working_files_in
from htkseg.engines.htk.tools import COMMANDS

INDEX, SCRIPT = "index.tsv", "rerun.sh"

_PURPOSES = {
    "features": "HCopy computes the features, or htkseg writes them as HTK's files",
    "streams": "htkseg writes the features in the order of the models' streams",
    "flat_start": "HCompV gives every model the mean and variance of the corpus",
    "reestimate": "HERest makes one pass of Baum-Welch re-estimation",
    "isolated": "HInit and HRest train each phone on its own segments",
    "add_short_pause": "HHEd adds the tee model sp",
    "mixtures": "HHEd splits the Gaussians",
    "clone": "HHEd clones the monophones for each context",
    "tie": "HHEd ties states by decision trees",
    "choose": "HVite chooses the pronunciations and pauses to train on",
    "align": "HVite aligns the recordings",
}
_HEADERS = {
    INDEX: "folder\tstage in the log\twhat it does\n",
    SCRIPT: f"""#!/bin/sh
# Runs again, in order, every HTK command that htkseg ran here. {INDEX} describes the folders.
set -e
cd "$(dirname "$0")"
step() {{ echo "$1"; (cd "$1" && sh -e {COMMANDS}); }}
""",
}


def add_to_index(folder: Path, operation: str, stage: str) -> list[Path]:
    """List a new folder in the index and the script beside it.

    Return those of the two files that were left alone, because they are somebody else's.
    """
    lines = {
        INDEX: f"{folder.name}\t{stage}\t{_PURPOSES.get(operation, operation)}\n",
        SCRIPT: f"step {shlex.quote(folder.name)}\n",
    }
    foreign = []
    for name, line in lines.items():
        path, header = folder.parent / name, _HEADERS[name].encode()
        with working_files_in(folder.parent), path.open("a+b") as file:
            file.seek(0)
            if (start := file.read(len(header))) in (b"", header):
                file.write((b"" if start else header) + line.encode())
            else:
                foreign.append(path)
    return foreign
