"""A set of HMMs beside the files from which HTK's tools load it."""

import re
import struct
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.hmm import Hmm, HmmSet
from htkseg.engines.htk.names import named_units, phone_ids
from htkseg.engines.htk.runner import Step
from htkseg.formats.mmf import format_mmf, read_mmf

DEFINITIONS = "hmmdefs"

_MIN_TRANSITION = 1e-5
_MIN_PAUSE = 1e-3
# The first row of a one-state model's transitions, as text or in binary.
_ENTRY_ROW = re.compile(rb"<TRANSP> 3\n([^\n]*)|:\x1b\x00\x03(\x00{4}.{8})", re.DOTALL)
_MAX_GAUSSIANS_AS_TEXT = 2000  # beyond this, each shard would spend its time reading them


class Saved(NamedTuple):
    """A set of HMMs, and the files from which HTK's tools load it.

    `definitions` holds `hmms` for features of this `kind`. `listing` names the models.
    """

    hmms: HmmSet
    kind: str
    definitions: Path
    listing: Path

    def arguments(self, step: Step) -> list[str]:
        return ["-H", step.beside(self.definitions)]

    def output_arguments(self) -> list[str]:
        """Return the options that make a tool write new definitions into the step's folder."""
        gaussians = sum(stream.weights.size for stream in self.hmms.streams)
        return [*["-B"] * (gaussians > _MAX_GAUSSIANS_AS_TEXT), "-M", "."]


def phone_key(hmms: HmmSet) -> dict[str, str]:
    """Return the user's phone for each id that HTK sees."""
    names = (phone or "silence" for phone in hmms.phones)
    return dict(zip(phone_ids(hmms), names, strict=True))


def save(step: Step, hmms: HmmSet, kind: str, folder: str = "input") -> Saved:
    """Write the models and their list into a subfolder of the step."""
    models, place = named_units(hmms), step.folder / step.subfolder(folder)
    step.write_bytes(f"{folder}/{DEFINITIONS}", format_mmf(models, hmms, kind).encode())
    step.write(f"{folder}/hmmlist", models)
    return Saved(hmms, kind, place / DEFINITIONS, place / "hmmlist")


def load_output(step: Step, before: Saved, like: HmmSet | None = None) -> Saved:
    """Read the models that a tool made from `before`.

    They get the numbering and sharing of `like`, or else of `before`.
    """
    like, path = like or before.hmms, output_of(step)
    hmms = updated(like, named_units(like), read_mmf([path]))
    matrices = tuple(map(still_possible, hmms.transitions, like.transitions))
    if any(new is not read for new, read in zip(matrices, hmms.transitions, strict=True)):
        return save(step, replace(hmms, transitions=matrices), before.kind, "floored")
    return before._replace(hmms=hmms, definitions=path)


def output_of(step: Step) -> Path:
    """Return the step's new definitions, or a copy in which the short pause can still be entered.

    Where nobody pauses, HERest leaves a tee model that can only be skipped.
    """

    def enterable(row: re.Match[bytes]) -> bytes:
        probability = float(row[1].split()[1]) if row[1] else struct.unpack(">3f", row[2])[1]
        if probability >= _MIN_TRANSITION:
            return row[0]
        values = (0, _MIN_PAUSE, 1 - _MIN_PAUSE)
        written = b" %e %e %e" % values if row[1] else struct.pack(">3f", *values)
        return row[0].removesuffix(row[1] or row[2]) + written

    path = step.folder / DEFINITIONS
    data = path.read_bytes()
    if (mended := _ENTRY_ROW.sub(enterable, data)) == data:
        return path
    return step.folder / step.write_bytes(f"{step.subfolder('floored')}/{DEFINITIONS}", mended)


def updated(hmms: HmmSet, models: Mapping[str, Hmm], read: HmmSet) -> HmmSet:
    """Return `hmms`, where each of `models` has the parameters of its namesake in `read`."""
    states, transitions = np.arange(hmms.state_count), list(hmms.transitions)
    for name, model in models.items():
        new = read.phones[name]
        states[list(model.states)] = np.add(new.states, hmms.state_count)
        transitions[model.transitions] = read.transitions[new.transitions]
    pairs = zip(hmms.streams, read.streams, strict=True)
    streams = tuple(old.followed_by(new).select(states) for old, new in pairs)
    return replace(hmms, streams=streams, transitions=tuple(transitions))


def still_possible(new: Floats, old: Floats) -> Floats:
    """Return the new transition matrix, with a small probability for each arc that it lost.

    HTK drops a transition that it never saw taken, and a rare phone could then never be longer.
    """
    lost = (old > 0) & (new == 0)
    if not lost.any():
        return new
    mended = np.where(lost, _MIN_TRANSITION, new)
    mended[:-1] /= mended[:-1].sum(axis=1, keepdims=True)
    return mended
