from dataclasses import replace

import numpy as np
import pytest

from htkseg.alignment.quality import check_quality
from htkseg.core.audio import Audio
from htkseg.hmm.settings import FitScale
from tests.builders import segmentation_of, transcript_of


@pytest.mark.parametrize(
    ("fit", "background", "reason"),
    [(4, 0.3, ""), (0.5, 0.003, "the transcript does not fit"), (0.5, 0.3, "the sound is poor")],
)
def test_poor_sound_is_told_from_a_wrong_text(fit, background, reason):
    found = replace(segmentation_of("ab" * 10, np.arange(21) / 10), fit=fit)
    samples = np.random.default_rng(0).normal(size=32000) * np.repeat([background, 1], 16000)
    why = check_quality(
        found, transcript_of("a b"), FitScale(1, 5), lambda: Audio(samples, 16000, 2)
    )
    assert why.partition(":")[0] == reason
