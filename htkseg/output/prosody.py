"""Gives each result its stress and syllables, just before it is written."""

from htkseg.core.segmentation import Segmentation
from htkseg.output.ledger import Ledger
from htkseg.runtime.results import Results
from htkseg.text.prosody import with_prosody, with_syllables
from htkseg.text.settings import TextSettings


def add_prosody(ledger: Ledger, results: Results, settings: TextSettings) -> Results:
    """Return the results with stress and syllables. The user's labels get only the syllables."""
    if settings.syllables:
        corrections = ledger.corrections.items()
        ledger.correct(
            {n: own._replace(whole=with_syllables(own.whole, settings)) for n, own in corrections}
        )
    return (
        (name, with_prosody(result, ledger.transcripts[name], settings))
        if isinstance(result, Segmentation)
        else (name, result)
        for name, result in results
    )
