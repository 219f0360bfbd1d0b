"""A wide-band spectrogram, in the greys that phoneticians know from Praat."""

import numpy as np
from matplotlib.axes import Axes
from numpy.lib.stride_tricks import sliding_window_view

from htkseg.core.audio import Audio

RATE = 16000
TOP_KHZ = RATE / 2000

_WINDOW = 0.008  # seconds
_FFT_SIZE = 512
_RANGE_DB = 55
_COLUMNS = 1000


def draw_spectrogram(axes: Axes, audio: Audio, start: float) -> None:
    """Draw a stretch that begins `start` seconds into its recording, in seconds and kHz."""
    width = 2 * round(_WINDOW * audio.rate / 2) + 1
    step = max(1, len(audio.samples) // _COLUMNS)
    emphasised = np.diff(audio.samples, prepend=audio.samples[:1])
    frames = sliding_window_view(np.pad(emphasised, width // 2), width)[::step]
    power = np.abs(np.fft.rfft(frames * np.hanning(width), _FFT_SIZE)) ** 2
    levels = 10 * np.log10(power + 1e-12)
    loudest = max(levels.max(), -50.0)  # digital silence stays white
    first, seconds = start - step / audio.rate / 2, len(frames) * step / audio.rate
    axes.imshow(
        levels.T,
        cmap="Greys",
        vmin=loudest - _RANGE_DB,
        vmax=loudest,
        origin="lower",
        aspect="auto",
        extent=(first, first + seconds, 0, audio.rate / 2000),
    )
