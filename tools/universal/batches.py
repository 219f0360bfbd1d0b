"""Random stretches of the training speech, augmented, with the target of each frame."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator

from htkseg.core.arrays import Floats, Ints
from htkseg.features.network_input import SHIFT, WINDOW, mel_power, normalised, speech_level
from htkseg.phones.network_units import PARTS
from tools.universal import rooms
from tools.universal.augment import LENGTH, Augmenter
from tools.universal.clips import RATE
from tools.universal.targets import Target
from tools.universal.units import SILENCE_OUTPUT, outputs_of

FRAMES = 204
_SPEEDS = (0.8, 0.87, 0.93, 1, 1, 1, 1, 1.07, 1.15, 1.25)
_WARPS = (0.88, 0.92, 0.96, 1, 1, 1.04, 1.08, 1.12)
_BOUNDARY_SPREAD = 0.6  # in frames: the model-labelled boundaries are no surer than that
_SHORTEST_PAUSE = RATE // 2
_AT_PAUSES = 0.2  # the share of stretches around a pause's edge, where noise misleads most


class Example(NamedTuple):
    """A labelled recording. `outputs` has a row a phone, and `level` is the speech's RMS."""

    samples: Ints
    edges: Floats  # of the phones, in samples
    outputs: Ints
    level: float

    @classmethod
    def of(cls, samples: Ints, target: Target) -> "Example":
        frames = samples[: len(samples) // WINDOW * WINDOW].reshape(-1, WINDOW).astype(np.float32)
        power = np.einsum("ij,ij->i", frames, frames) / WINDOW
        level = float(np.sqrt(power[power >= np.median(power)].mean()))
        outputs = np.array([outputs_of(phone) for phone in target.phones])
        return cls(samples, np.array(target.times) * RATE, outputs, level)

    @property
    def spoken(self) -> Ints:
        """The numbers of the phones that are not silence."""
        return np.flatnonzero(self.outputs[:, 0] != SILENCE_OUTPUT)

    @property
    def beside_pauses(self) -> Ints:
        """The numbers of the edges at which speech begins or ends."""
        is_spoken = self.outputs[:, 0] != SILENCE_OUTPUT
        return np.flatnonzero(np.diff(is_spoken, prepend=False, append=False))

    @property
    def pauses(self) -> list[Ints]:
        """The background noise of its long silences, clear of the speech."""
        silences = np.flatnonzero(self.outputs[:, 0] == SILENCE_OUTPUT)
        parts = (
            self.samples[
                int(self.edges[i]) + RATE // 5 : max(0, int(self.edges[i + 1]) - RATE // 8)
            ]
            for i in silences
        )
        return [part for part in parts if len(part) >= _SHORTEST_PAUSE and part.std() > 20]


class Batch(NamedTuple):
    """For each stretch and frame: the input, the output, and how much of a boundary is there."""

    inputs: Floats
    outputs: Ints
    boundaries: Floats


def draw_batch(random: Generator, examples: Sequence[Example], augment: Augmenter) -> Batch:
    """One stretch of each example."""
    stretches = [_stretch(random, example, augment) for example in examples]
    return Batch(*map(np.stack, zip(*stretches, strict=True)))


def _stretch(random: Generator, example: Example, augment: Augmenter) -> Batch:
    speed, kind = random.choice(_SPEEDS), random.uniform()
    if kind < 0.12:
        example = _excerpt(random, example, keep_speech=kind > 0.02)
    span = int(LENGTH * speed)
    places = example.beside_pauses if random.uniform() < _AT_PAUSES else example.spoken
    middle = example.edges[random.choice(places)] if len(places) else 0
    start = int(middle - span * random.uniform(0.45, 0.75))
    if kind >= 0.12:  # keep within the recording, whose own background is the real one
        latest = len(example.samples) - span
        start = max(min(start, latest), min(latest, -int(rooms.LENGTH * speed)))
    speech = np.zeros(span + WINDOW, np.float32)
    part = example.samples[max(0, start) : start + len(speech)]
    speech[max(0, -start) :][: len(part)] = part / np.float32(example.level)
    if speed != 1:
        speech = soxr.resample(speech, RATE * speed, RATE, "LQ")
    warp = random.choice(_WARPS)
    # A change of speed has moved the formants already.
    warp = warp if 0.82 < warp * speed < 1.22 else round(speed**-0.5, 2)
    power = mel_power(augment(random, speech[:LENGTH]), warp)[:FRAMES]
    # In a whole recording, the loudest speech nearby is often louder than in two seconds of it.
    louder = random.normal(0.3, 0.5) + (random.uniform() < 0.25) * random.uniform(0, 4)
    inputs = normalised(power, speech_level(power) + np.float32(louder))
    if random.uniform() < 0.25:
        first = random.integers(38)
        inputs[:, first : min(40, first + random.integers(2, 7))] = inputs[:, :40].mean()
    edges = ((example.edges - start) / speed - rooms.LENGTH - (WINDOW - SHIFT) / 2) / SHIFT
    return Batch(inputs, *_frame_targets(edges, example.outputs))


def _excerpt(random: Generator, example: Example, keep_speech: bool) -> Example:
    """A few phones with nothing around them, as in edited audio; or else nothing at all."""
    silence = np.full((1, PARTS), SILENCE_OUTPUT)
    if not keep_speech:
        return Example(example.samples[:0], np.array([0.0, 1.0]), silence, 1.0)
    first = random.choice(example.spoken)
    stop = min(first + random.integers(4, 16), example.spoken[-1] + 1)
    stop -= example.outputs[stop - 1, 0] == SILENCE_OUTPUT
    edges = example.edges[first : stop + 1]
    samples = example.samples[int(edges[0]) : int(edges[-1])]
    return Example(samples, edges - edges[0], example.outputs[first:stop], example.level)


def _frame_targets(edges: Floats, outputs: Ints) -> tuple[Ints, Floats]:
    """`edges` count frames. Beyond them is silence."""
    silence = np.full((1, PARTS), SILENCE_OUTPUT)
    outputs = np.concatenate((silence, outputs, silence))
    edges = np.concatenate(([edges[0] - 1e6], edges, [edges[-1] + 1e6]))
    frames = np.arange(FRAMES)
    phone = np.searchsorted(edges, frames + 0.5) - 1
    share = (frames + 0.5 - edges[phone]) / np.diff(edges)[phone]
    is_silent = outputs[:, 0] == SILENCE_OUTPUT
    real = edges[1:-1][~(is_silent[:-1] & is_silent[1:])]
    near = np.exp(-0.5 * ((frames[:, None] - real) / _BOUNDARY_SPREAD) ** 2).sum(axis=1)
    boundaries = np.minimum(1, near / (np.sqrt(2 * np.pi) * _BOUNDARY_SPREAD)).astype(np.float32)
    return outputs[phone, np.minimum(PARTS * share, PARTS - 1).astype(int)], boundaries
