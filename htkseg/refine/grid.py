"""Between seconds and the frames that refiners search."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import bare_kernel
from htkseg.core.segmentation import Segmentation
from htkseg.features.settings import FeatureSettings

_MIN_DURATION = 0.002


def to_frames(segmentation: Segmentation, settings: FeatureSettings, count: int) -> Ints | None:
    """Return the nearest boundaries that give each phone a frame, or None if frames are too few."""
    phones = len(segmentation.labels)
    if count < phones:
        return None
    frames = np.rint((segmentation.times - settings.origin) / settings.frame_shift).astype(np.int64)
    frames[0], frames[-1] = 0, count
    minimum = np.arange(phones + 1)
    return minimum + np.maximum.accumulate(np.clip(frames - minimum, 0, count - phones))


def from_frames(
    segmentation: Segmentation, settings: FeatureSettings, frames: Floats | Ints
) -> Segmentation:
    """Move the inner boundaries to these frames."""
    times = settings.origin + frames * settings.frame_shift
    times[[0, -1]] = segmentation.times[[0, -1]]
    # Labels that stop short of the audio may leave no room for the frames at their ends.
    return segmentation.moved_to(times) if (np.diff(times) > 0).all() else segmentation


def in_order(segmentation: Segmentation, times: Floats) -> Segmentation:
    """Move the inner boundaries to these times, or as near as leaves every phone some time."""
    old = segmentation.times
    minimum = np.append(0, np.cumsum(np.minimum(np.diff(old), _MIN_DURATION)))
    spare = np.clip(times - minimum, old[0], max(old[0], old[-1] - minimum[-1]))
    spare[[0, -1]] = old[0], old[-1] - minimum[-1]
    # Boundaries that cross meet halfway.
    even = (np.maximum.accumulate(spare) + np.minimum.accumulate(spare[::-1])[::-1]) / 2
    ordered = np.where(even == times - minimum, times, even + minimum)
    ordered[[0, -1]] = old[[0, -1]]
    return segmentation.moved_to(ordered) if (np.diff(ordered) > 0).all() else segmentation


def running_sums(rows: Floats) -> Floats:
    """Return sums whose row `t` adds up the rows before `t`, so any span's sum is one
    subtraction."""
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    _accumulate(rows, sums)
    return sums


@bare_kernel
def _accumulate(rows: Floats, sums: Floats) -> None:
    """Fill in the running sums, several times as fast as `np.cumsum` down the columns."""
    for t in range(len(rows)):
        before, after, row = sums[t], sums[t + 1], rows[t]
        for i in range(len(row)):
            after[i] = before[i] + row[i]
