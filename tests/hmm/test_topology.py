import numpy as np
import pytest

from htkseg.core.hmm import SHORT_PAUSE
from htkseg.hmm.topology import (
    Topology,
    left_to_right,
    prototypes,
    short_pause_probability,
    stand_in_for,
)
from tests.builders import hmms_of


@pytest.mark.parametrize("skips", [False, True])
@pytest.mark.parametrize("states", [1, 2, 3, 5])
def test_left_to_right_rows_sum_to_one_and_never_lead_back(states, skips):
    matrix = left_to_right(states, 0.6, skips)
    np.testing.assert_allclose(matrix.sum(axis=1), [1] * (states + 1) + [0])
    assert not np.tril(matrix, -1).any()
    assert np.count_nonzero(np.triu(matrix, 2)) == (max(0, states - 2) if skips else 0)


def test_prototypes_have_their_own_states_and_include_silence():
    hmms = prototypes(["b", "a", "b"], Topology(states=2, phones={"sil": 4, "b": 1}), 5)
    hmms.validate(5)
    states = {phone: model.states for phone, model in hmms.phones.items()}
    assert states == {"": (0, 1, 2, 3), "a": (4, 5), "b": (6,)}


def test_short_pause_chance():
    tee = np.array([[0, 0.7, 0.3], [0, 0.5, 0.5], [0, 0, 0]])
    assert short_pause_probability(
        hmms_of({SHORT_PAUSE: [0]}, {SHORT_PAUSE: tee})
    ) == pytest.approx(0.7)
    assert short_pause_probability(prototypes("a", Topology(), 1)) == 0


def test_an_unheard_phone_is_as_broad_as_its_class_or_as_all_speech():
    means = {"": [-99], "a": [0], "e": [4], "s": [11], "i": [50], "spn": [50]}
    hmms = hmms_of(means, dict.fromkeys(means, left_to_right(1, 0.5)))
    (stream,) = stand_in_for(hmms, ["i", "spn"], dict.fromkeys("aei", "vowel")).streams
    np.testing.assert_allclose(stream.means[:, 0], [-99, 0, 4, 11, 2, 5])
    np.testing.assert_allclose(stream.variances[4:, 0], [5, 1 + np.var([0, 4, 11])])
