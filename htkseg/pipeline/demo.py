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
    """Train on the example corpus of synthetic speech, align it, and score the phones.

    Parameters
    ----------
    output : str or path
        The folder for ``example.model`` and for the results, which go into ``aligned``.
    overwrite, jobs, progress
        As for `align_corpus`.

    Returns
    -------
    Score

    Examples
    --------
    >>> htkseg.run_demo("demo").missed
    0
    """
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
