from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.hmm import Hmm, Mixtures
from htkseg.hmm.topology import left_to_right
from tests.builders import hmms_of

MATRIX = left_to_right(1, 0.5)
HMMS = hmms_of({"": [0], "a": [1]}, {"": MATRIX, "a": MATRIX})


def with_stream(**changes):
    return {"streams": (replace(HMMS.streams[0], **changes),)}


def test_selecting_states_copies_their_gaussians_in_order():
    rows = np.arange(6.0)
    chosen = Mixtures(rows[:, None], rows[:, None], rows, np.array([0, 1, 4, 6])).select(
        np.array([2, 0, 2])
    )
    assert chosen.means[:, 0].tolist() == [4, 5, 0, 4, 5]
    assert chosen.owners.tolist() == [0, 0, 1, 2, 2]


@pytest.mark.parametrize(
    ("changes", "part"),
    [
        ({"phones": {"a": Hmm((0,), 0)}}, "silence"),
        ({"phones": {"": Hmm((2,), 0)}}, "states"),
        ({"phones": {"": Hmm((0,), 2)}}, "transitions"),
        ({"phones": {"": Hmm((0, 1), 0)}}, "transitions"),
        ({"transitions": (MATRIX, -MATRIX)}, "transitions"),
        ({"transitions": (MATRIX, MATRIX * np.nan)}, "transitions"),
        ({"variance_floor": np.ones(2)}, "feature sizes"),
        (with_stream(means=np.full((2, 1), np.nan)), "Gaussians"),
        (with_stream(variances=np.zeros((2, 1))), "Gaussians"),
        (with_stream(offsets=np.array([0, 0, 2])), "mixtures"),
    ],
)
def test_parts_that_do_not_fit_are_refused(changes, part):
    HMMS.validate(1)
    with pytest.raises(ValueError, match=part):
        replace(HMMS, **changes).validate(1)
