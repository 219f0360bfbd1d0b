"""TIMIT for a shipped model: its words, and the model's own phones moved to TIMIT's times."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.pairing import pair_labels
from htkseg.core.segmentation import Segmentation
from htkseg.core.stress import split_stress
from htkseg.core.utterance import Utterance
from htkseg.evaluate.phone_map import apply_rules
from htkseg.evaluate.points import spoken_units
from htkseg.evaluate.timit_maps import timit_cmu
from htkseg.formats.labels import read_labels
from htkseg.refine.grid import in_order
from tools.timit.protocol import Protocol, link
from tools.timit.runs import Results


def word_corpus(protocol: Protocol, folder: Path) -> Path:
    """Return a copy of the protocol's corpus whose transcripts are the words of the .wrd files."""
    for each in {u.name: u for s in protocol.splits for u in (*s.labelled, *s.tested)}.values():
        link(each.audio, folder / each.name)
        suffix = ".WRD" if each.audio.suffix.isupper() else ".wrd"
        words = (word.label for word in read_labels(each.audio.with_suffix(suffix), "words"))
        (folder / each.name).with_suffix(".lab").write_text(" ".join(words))
    return folder


def write_corrections(utterances: Iterable[Utterance], results: Results, folder: Path) -> None:
    """Write the results of these utterances as a user would have corrected them."""
    for each in utterances:
        assert each.transcript is not None
        corrected = moved_to_reference(results[each.name], each.transcript)
        corrected.save((folder / each.name).with_suffix(".TextGrid"))


def moved_to_reference(result: Segmentation, reference: Path) -> Segmentation:
    """Return `result` with each phone's start, and its end before a pause, where TIMIT has it.

    The boundaries of phones that TIMIT lacks keep their place between their neighbours.
    """
    units = spoken_units(read_labels(reference, "phones"), "phones")
    units = apply_rules(units, timit_cmu({unit.label for unit in units}))
    spoken = [index for index, label in enumerate(result.labels) if label != SILENCE]
    phones = [split_stress(result.labels[index])[0].lower() for index in spoken]
    times = {}
    for theirs, own in pair_labels([unit.label for unit in units], phones).items():
        index = spoken[own]
        times[index] = units[theirs].start
        if result.labels[index + 1 : index + 2] == (SILENCE,):
            times[index + 1] = units[theirs].end
    times |= {0: result.times[0], len(result.labels): result.times[-1]}
    known = sorted(times)
    moved = np.interp(result.times, result.times[known], [times[index] for index in known])
    return in_order(result, moved)
