"""How codebooks are spelt as HTK's tied mixtures."""

import re
from dataclasses import replace

import numpy as np

from htkseg.core.hmm import Codebook, HmmSet, power_last

_BEST = re.compile(r"book\d+_best([1-9]\d{0,8})_")


def codebook_name(number: int, codebook: Codebook) -> str:
    """What its `~m` macros begin with. HTK has no other place for `best`."""
    return f"book{number}_best{int(codebook.best)}_"


def best_in(name: str, size: int) -> int:
    return int(match[1]) if (match := _BEST.fullmatch(name)) else size


def with_idle_acceleration(hmms: HmmSet) -> HmmSet:
    """HTK's kinds cannot drop the acceleration of power.

    So it joins the last stream, alike in every Gaussian, and favours none. HVite still needs
    features with the two derivatives of power moved to the end.
    """
    last, floor = hmms.gaussian_streams[-1], hmms.variance_floor
    ones = np.ones((len(last.means), 1))
    last = replace(
        last, means=np.hstack((last.means, 0 * ones)), variances=np.hstack((last.variances, ones))
    )
    streams = (*hmms.gaussian_streams[:-1], last)
    return replace(hmms, streams=streams, variance_floor=np.roll(floor, -1), order=None)


def without_idle_acceleration(hmms: HmmSet, kind: str) -> HmmSet:
    """Undo `with_idle_acceleration`, if it was done."""
    last, floor = hmms.gaussian_streams[-1], hmms.variance_floor
    if not ({"N", "A"} <= set(kind.split("_")) and last.means.shape[1] == 2):
        return hmms
    if last.means[:, 1].any() or (last.variances[:, 1] != 1).any():
        return hmms
    last = replace(last, means=last.means[:, :1], variances=last.variances[:, :1])
    streams, order = (*hmms.gaussian_streams[:-1], last), power_last(len(floor))
    return replace(hmms, streams=streams, variance_floor=np.roll(floor, 1), order=order)
