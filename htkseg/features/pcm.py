"""The 16-bit samples that both engines work from."""

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.audio import Audio

_QUIET_PEAK = 1 / 64
_BLOCKS_A_SECOND = 100
_QUIETEST_PERCENT = 2
_LOUDEST_FILL = 1 / 300  # of the loudest block: 50 dB down


def to_pcm(audio: Audio) -> Ints:
    """Convert samples to 16 bits.

    Ordinary 16-bit audio comes through unchanged. What would clip, or drown in rounding, is scaled
    first.
    """
    peak = max(float(audio.samples.max()), -float(audio.samples.min()))
    if peak > 1.1 or 0 < peak < _QUIET_PEAK:
        scaled = audio.samples / np.float32(peak) * 16384  # one gain could overflow float32
    else:
        scaled = audio.samples * 32768
    np.rint(scaled, out=scaled)
    _fill_digital_silence(scaled, audio.rate // _BLOCKS_A_SECOND)
    return np.clip(scaled, -32768, 32767, out=scaled).astype(np.int16)


def _fill_digital_silence(samples: Floats, block: int) -> None:
    """Put noise as loud as the recording's own background where there are only zeros.

    The spectrum of exact silence lies so far from all others that it would bend the
    speaker's normalisation and the silence model.
    """
    blocks = samples[: len(samples) // block * block].reshape(-1, block)
    levels = np.sqrt(np.einsum("ij,ij->i", blocks, blocks) / block)
    silent = levels == 0
    if not silent.any() or silent.all():
        return
    background = np.percentile(levels[~silent], _QUIETEST_PERCENT)
    level = max(1.0, min(background, levels.max() * _LOUDEST_FILL))
    noise = np.random.default_rng(0).standard_normal((silent.sum(), block), np.float32)
    blocks[silent] = np.rint(noise * level)
