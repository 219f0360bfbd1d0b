"""What the scorer sees at each candidate of each boundary."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.jit import kernel
from htkseg.features.frames import cut_frames, fft_size, mel_spectra
from htkseg.features.settings import FeatureSettings
from htkseg.refine.grid import running_sums
from htkseg.refine.lattice import medians

_SPANS = (1, 4, 10)  # frames on each side, for steps in band energy
_DISTANCE_SPANS = (2, 4, 10)
_BLOCK = 2048


class _Track:
    """Means of a stream of vectors, over any spans of frames."""

    def __init__(self, rows: Floats) -> None:
        self._sums = running_sums(np.ascontiguousarray(rows))
        self._edges = np.arange(len(self._sums))

    def between(self, starts: Ints, ends: Ints) -> Floats:
        return _means(self._sums, starts, ends)

    def around(self, start: int, end: int) -> Floats:
        """Return, for every frame edge, the mean from `start` to `end` frames after it."""
        return self.between(self._edges + start, self._edges + end)


@kernel
def _means(sums: Floats, starts: Ints, ends: Ints) -> Floats:
    """Return the means of spans from running sums.

    A span is held inside the frames, and has at least one.
    """
    means, last = np.empty((len(starts), sums.shape[1]), np.float32), len(sums) - 1
    for span in range(len(starts)):
        start = max(0, min(starts[span], last - 1))
        end = min(max(ends[span], start + 1), last)
        for i in range(sums.shape[1]):
            means[span, i] = (sums[end, i] - sums[start, i]) / (end - start)
    return means


def acoustic_cues(
    samples: Floats,
    settings: FeatureSettings,
    cepstra: Floats,
    scale: Floats,
    edges: Ints,
    frames: Ints,
) -> Floats:
    """Return a vector for each of `edges`, the candidates by boundary.

    `frames` are the best so far.

    `cepstra` are raw, and `scale` normalises them for the speaker.
    """
    bands = _Track(_band_energies(samples, settings, len(cepstra)))
    raw, normalised = _Track(cepstra), _Track(cepstra * scale)
    steps = [bands.around(0, span) - bands.around(-span, 0) for span in _SPANS]
    before, after = bands.around(-4, 0), bands.around(0, 4)
    trends = [(before + after) / 2, bands.around(4, 8) - after, before - bands.around(-8, -4)]
    changes = [
        np.linalg.norm(track.around(0, span) - track.around(-span, 0), axis=1)
        for span in _DISTANCE_SPANS
        for track in (normalised, raw)
    ]
    distances = np.log(np.column_stack(changes) + 1e-3)[edges]
    distances -= distances.max(axis=1, keepdims=True)
    positions = [_position(track, edges, frames) for track in (normalised, bands)]
    return np.concatenate((np.hstack(steps + trends)[edges], distances, *positions), axis=2)


def posterior_cues(posteriors: Floats) -> Floats:
    """Return another system's log posterior, offset from its median, and cumulative
    distribution."""
    logs = np.log(posteriors + 1e-5)
    offsets = np.arange(posteriors.shape[1]) - medians(posteriors)[:, None]
    below = np.cumsum(posteriors, axis=1) - posteriors / 2
    return np.stack((logs - logs.max(axis=1, keepdims=True), offsets, below), axis=2)


def proposal_cues(edges: Ints, proposed: Floats) -> Floats:
    """Return each candidate's offset from another system's boundary, and whether it is that
    boundary."""
    offsets = edges - proposed[:, None]
    return np.stack((np.clip(offsets, -20, 20), np.exp(-(offsets**2) / 8)), axis=2)


def duration_cues(edges: Ints, frames: Floats) -> Floats:
    """Return the log durations that the two phones would get."""
    left = edges - np.append(0, frames[:-1])[:, None]
    right = np.append(frames[1:], frames[-1])[:, None] - edges
    return np.log(np.maximum(np.stack((left, right), axis=2), 1))


def _position(track: _Track, edges: Ints, frames: Ints) -> Floats:
    """Return how far the sound has gone, from the middle of the left phone (0) to the right's
    (1)."""
    quarter = np.diff(frames) // 4
    middles = track.between(frames[:-1] + quarter, frames[1:] - quarter)
    left, right = np.vstack((middles[:1], middles)), np.vstack((middles, middles[-1:]))
    direction = right - left
    direction /= (direction * direction).sum(axis=1, keepdims=True) + 1e-3
    moved = [track.around(*span)[edges] - left[:, None] for span in ((-4, 0), (0, 4), (-1, 1))]
    return np.clip(np.concatenate([each @ direction[:, :, None] for each in moved], axis=2), -1, 2)


def _band_energies(samples: Floats, grid: FeatureSettings, count: int) -> Floats:
    """Return eight wide bands and the total in a 5 ms window, and the voice bar in a 20 ms one."""
    short = grid.model_copy(update={"window_ms": 5, "channels": 8, "use_power": True})
    low = {"window_ms": 20, "channels": 3, "high_hz": 900, "preemphasis": 0}
    wide, total = _spectra(samples, short, grid, count)
    voicing, _ = _spectra(samples, short.model_copy(update=low), grid, count)
    energies = np.log1p(np.column_stack((wide, total, voicing[:, :2])))
    return energies - np.percentile(energies, 95, axis=0)


def _spectra(
    samples: Floats, settings: FeatureSettings, grid: FeatureSettings, count: int
) -> tuple[Floats, Floats]:
    """Return mel spectra and energies, in frames centred on those of the grid."""
    padded = np.pad(samples, settings.window)[
        settings.window + (grid.window - settings.window) // 2 :
    ]
    frames, energy = np.zeros((_BLOCK, fft_size(settings)), np.float32), np.empty(count, np.float32)
    spectra = []
    for first in range(0, count, _BLOCK):
        cut_frames(padded, first, frames[: count - first], energy[first:], settings)
        spectra.append(mel_spectra(frames[: count - first], settings))
    return np.concatenate(spectra), energy
