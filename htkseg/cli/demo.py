"""The demo command."""

from pathlib import Path

import htkseg
from htkseg.cli import options
from htkseg.cli.display import say, showing_progress
from htkseg.cli.evaluate import print_scores


def demo(
    output: options.OutputFolder = Path("htkseg-demo"),
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = None,
) -> None:
    """Try htkseg on a small corpus of synthetic speech.

    This trains a model, aligns the corpus, and scores the result against the true boundaries.
    """
    from htkseg.pipeline.demo import EXAMPLE

    with showing_progress() as progress:
        score = htkseg.run_demo(output, overwrite=overwrite, jobs=jobs, progress=progress)
    say("\nPhone boundaries on synthetic speech, against the true ones:\n", err=False)
    print_scores([score])
    say(f"\nTextGrids for Praat are in {output / 'aligned'}", err=False)
    say(f"Their audio is in {EXAMPLE / 'corpus'}", err=False)
    say("For your own recordings: htkseg align FOLDER --language CODE -o aligned", err=False)
