import numpy as np
import pytest

from htkseg.engines.builtin.adaptation import adapted
from htkseg.engines.protocol import AdaptSettings
from htkseg.hmm.topology import left_to_right
from htkseg.text.graph import first_variants, fixed_graph
from tests.builders import features_of, hmms_of, transcript_of


def test_a_speakers_transform_reaches_the_phones_that_they_never_said():
    """This speaker says every phone at 1.1 times its mean, plus 1."""
    means = {"": [0], "a": [10], "b": [20], "c": [30]}
    hmms = hmms_of(means, {phone: left_to_right(1, 0.9) for phone in means})
    transcript = transcript_of("a b")
    graphs = {"0": fixed_graph(transcript, first_variants(transcript))}
    tasks = features_of([np.repeat([0, 12, 23, 0], 200)]).tasks(graphs)
    fitted = adapted(hmms, 0.01, AdaptSettings(passes=2, scale=1, transform=0.01), tasks)
    assert fitted.streams[0].means[:, 0] == pytest.approx([0, 12, 23, 34], abs=0.01)
