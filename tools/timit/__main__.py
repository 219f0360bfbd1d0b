"""Prints the accuracy and time of each recipe on TIMIT, with its phones given."""

import argparse
import tempfile
from pathlib import Path

import htkseg
from benchmarks.measure import print_table
from tools.timit.curve import curve_table
from tools.timit.papers import bonafonte_table, jarifi_table
from tools.timit.protocol import prepare
from tools.timit.systems import recipe_table

_HOW_TO_GET_IT = """\
Give its folder with: make recipe-timit TIMIT=path
The full corpus is LDC93S1, from the Linguistic Data Consortium (catalog.ldc.upenn.edu).
A free sample comes with NLTK: pip install nltk && python -m nltk.downloader timit
puts it in ~/nltk_data/corpora/timit."""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.timit", description=__doc__)
    parser.add_argument("timit", type=Path)
    timit = parser.parse_args().timit
    if not timit.is_dir():
        raise SystemExit(f"There is no TIMIT at {timit}.\n{_HOW_TO_GET_IT}")
    with tempfile.TemporaryDirectory(prefix="htkseg-timit-") as folder:
        scratch = Path(folder)
        try:
            protocol = prepare(timit, scratch)
            htkseg.run_demo(scratch / "demo")  # so that no row pays for compiling
            rows, models = recipe_table(protocol)
            print_table(f"{protocol.description}.", rows)
            print_table("Bonafonte's criteria", bonafonte_table(protocol, models["bonafonte"]))
            print_table("Jarifi's systems and fusions", jarifi_table(protocol, models["jarifi"]))
            print_table("The default recipe with fewer labels", curve_table(protocol, scratch))
        except htkseg.HtksegError as error:
            raise SystemExit(f"Error: {error}") from None


main()
