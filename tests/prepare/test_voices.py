from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.progress import Progress
from htkseg.features.settings import FeatureSettings
from htkseg.prepare.voices import note_mixed_voices
from tests.builders import SerialWorkspace, features_of


class Notes(Progress, list):
    note = list.append


@pytest.mark.parametrize(("between_voices", "count"), [(0.1, 0), (1, 1)])
def test_recordings_that_differ_as_voices_do_are_named(between_voices, count):
    rng, notes = np.random.default_rng(0), Notes()
    arrays = [rng.normal(size=(200, 13)) + rng.normal(0, between_voices, 13) for _ in range(20)]
    settings = FeatureSettings(kind="MFCC_0", normalise="speaker")
    features = replace(features_of(arrays), settings=settings)
    workspace = SerialWorkspace()
    workspace.progress = notes
    note_mixed_voices(features, features.recordings, workspace)
    assert sum("--speakers" in note for note in notes) == count
