"""How often a fusion is right where one of its three inputs is wrong: Jarifi's table 6."""

from collections.abc import Sequence

import numpy as np

from htkseg.evaluate.points import ScoredPoint, errors_of
from htkseg.evaluate.scores import ROUNDING_MS, Table

_RIGHT_MS = 20 + ROUNDING_MS


def fusion_table(fusion: Sequence[ScoredPoint], inputs: Sequence[Sequence[ScoredPoint]]) -> Table:
    """Count the fused boundaries by how their inputs lie around the reference.

    A mark exactly on the reference is on neither side, so it straddles nothing.
    """
    marks = np.array([errors_of(points) for points in inputs])
    lacking = np.isnan(marks).any(axis=0)
    wrong = (np.abs(marks) > _RIGHT_MS).any(axis=0) & ~lacking
    straddle = (marks < -ROUNDING_MS).any(axis=0) & (marks > ROUNDING_MS).any(axis=0)
    right = np.abs(errors_of(fusion)) <= _RIGHT_MS
    cases = {
        "same side": wrong & ~straddle,
        "both sides": wrong & straddle,
        "all right": ~wrong & ~lacking,
        "one or more missed": lacking,
    }
    return tuple(
        {
            "inputs": name,
            "points": int(chosen.sum()),
            "percent": 100 * float(chosen.mean()),
            "within_20ms": 100 * float(right[chosen].mean()) if chosen.any() else None,
        }
        for name, chosen in cases.items()
    )
