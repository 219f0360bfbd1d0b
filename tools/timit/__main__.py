"""Runs recipes on TIMIT, with its phones given, and keeps their tables, TextGrids and work."""

import argparse
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import htkseg
from benchmarks.measure import format_table
from tools.timit.papers import bonafonte_table, jarifi_table
from tools.timit.protocol import Protocol, prepare
from tools.timit.systems import System, chosen_systems, recipe_table

_HOW_TO_GET_IT = """\
Give its folder with: make recipe-timit TIMIT=path
The full corpus is LDC93S1, from the Linguistic Data Consortium (catalog.ldc.upenn.edu).
A free sample comes with NLTK: pip install nltk && python -m nltk.downloader timit
puts it in ~/nltk_data/corpora/timit."""
_TABLES, _REPORT = "tables.md", "report.html"
_TITLE = "# Recipes on TIMIT\n"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.timit", description=__doc__)
    parser.add_argument("timit", type=Path)
    parser.add_argument(
        "recipes", nargs="*", help="names or files; by default the papers' and ours"
    )
    parser.add_argument("-o", "--output", type=Path, default=Path("build/timit"))
    given = parser.parse_args(arguments)
    if not given.timit.is_dir():
        raise SystemExit(f"There is no TIMIT at {given.timit}.\n{_HOW_TO_GET_IT}")
    try:
        _run(given.timit, chosen_systems(given.recipes), given.output)
    except (htkseg.HtksegError, OSError) as error:
        raise SystemExit(f"Error: {error}") from None


def _run(timit: Path, systems: Sequence[System], output: Path) -> None:
    _clear(output, systems)
    protocol = prepare(timit, output / "input")
    with tempfile.TemporaryDirectory(prefix="htkseg-timit-") as scratch:
        htkseg.run_demo(Path(scratch, "demo"))  # so that no row pays for compiling
    for table in _tables(protocol, systems, output):
        print(table, flush=True)
        with (output / _TABLES).open("a", encoding="utf-8") as file:
            print(table, file=file)
    htkseg.analyse_labels(
        protocol.reference,
        *(output / "aligned" / system.name for system in systems),
        html=output / _REPORT,
        audio=protocol.corpus,
        overwrite=True,
    )
    print(f"\n{output} has these tables, {_REPORT}, the TextGrids, and the work of any HTK run.")


def _clear(output: Path, systems: Sequence[System]) -> None:
    """Remove what an earlier run left of these systems. A folder of other files is refused."""
    tables = output / _TABLES
    is_ours = tables.is_file() and tables.read_bytes().startswith(_TITLE.strip().encode())
    if not is_ours and output.exists() and any(output.iterdir()):
        raise htkseg.OutputError(f"{output}: holds other files; name a new folder with OUTPUT=path")
    own = [output / part / system.name for part in ("aligned", "work") for system in systems]
    for folder in (output / "input", *own):
        shutil.rmtree(folder, ignore_errors=True)
    output.mkdir(parents=True, exist_ok=True)
    tables.write_text(_TITLE, "utf-8")


def _tables(protocol: Protocol, systems: Sequence[System], output: Path) -> Iterator[str]:
    """Yield the table of the systems, then the further table of each recipe that has one."""
    rows, models = recipe_table(protocol, systems, output)
    yield format_table(f"{protocol.description}.", rows)
    if "bonafonte" in models:
        yield format_table("Bonafonte's criteria", bonafonte_table(protocol, models["bonafonte"]))
    if "jarifi" in models:
        yield format_table("Jarifi's systems and fusions", jarifi_table(protocol, models["jarifi"]))


if __name__ == "__main__":
    main()
