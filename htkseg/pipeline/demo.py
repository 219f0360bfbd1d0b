"""Trains on, aligns and scores the synthetic example corpus."""

from os import PathLike
from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.core.progress import Progress
from htkseg.core.resources import DATA
from htkseg.evaluate import Score, evaluate_labels
from htkseg.pipeline.align import align_corpus
from htkseg.pipeline.train import train_model

EXAMPLE = DATA / "example"


def run_demo(
    output: str | PathLike[str] = "htkseg-demo",
    *,
    overwrite: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Score:
    """Write `example.model` and the folder `aligned` into `output`, and score the phones."""
    corpus, folder = EXAMPLE / "corpus", Path(output)
    model = train_model(
        corpus, folder / "example.model", overwrite=overwrite, jobs=jobs, progress=progress
    )
    report = align_corpus(
        corpus, folder / "aligned", model=model, overwrite=overwrite, jobs=jobs, progress=progress
    )
    if report.failed:
        raise OutputError(f"{folder / 'aligned'}: {report.failed[0].reason}")
    return evaluate_labels(EXAMPLE / "reference", folder / "aligned")[0]
