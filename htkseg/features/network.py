"""The neural front end: a small convolutional network, run with numpy alone.

Residual blocks work at 10 ms, then at 20 ms to hear half a second either way cheaply, then at
10 ms again to place boundaries. Each frame comes out as an embedding, from which
`hmm/neural.py` reads phone states, followed by the log odds that a phone begins there.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from htkseg.core.arrays import Floats
from htkseg.core.consistency import require, require_array
from htkseg.features.network_input import INPUT_SIZE, mel_power, normalised, speech_level

STAGES = ("early", "coarse", "late")
TAPS = 3

_BLOCK = 2000  # frames at a time, so that memory does not grow with the recording
_MOST_BLOCKS, _WIDEST_DILATION, _MOST_CHANNELS = 32, 32, 2048
_WEIGHTS = (-1000, 1000)
_OUTPUTS = (-1000.0, 1000.0)


@dataclass(frozen=True, eq=False)
class Layer:
    """A convolution over time. `weights` has the shape taps × inputs × outputs."""

    weights: Floats
    bias: Floats
    dilation: int = 1

    def __call__(self, frames: Floats) -> Floats:
        """As many frames come out as go in; those beyond the ends count as zero."""
        result = frames @ self.weights[len(self.weights) // 2]
        result += self.bias
        if len(self.weights) == TAPS:
            result[self.dilation :] += frames[: -self.dilation] @ self.weights[0]
            result[: -self.dilation] += frames[self.dilation :] @ self.weights[2]
        return result


_Block = tuple[Layer, Layer]


@dataclass(frozen=True, eq=False)
class NeuralFrontEnd:
    """`arrays` are what a model file stores; the other fields are views of them."""

    arrays: dict[str, NDArray[Any]]
    first: Layer
    down: Layer
    up: Layer
    last: Layer
    stages: dict[str, tuple[_Block, ...]]

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> Self:
        """Raise ValueError unless every layer is there, and fits the one before it."""

        def layer(name: str, taps: int, inputs: int, outputs: int | None, step: int = 1) -> Layer:
            shape = (taps, inputs, outputs)
            weights = require_array(_widened(arrays, name), "network", shape, within=_WEIGHTS)
            require(0 < weights.shape[2] <= _MOST_CHANNELS, "network")
            bias = _widened(arrays, f"{name}.bias")
            require_array(bias, "network", weights.shape[2:], within=_WEIGHTS)
            return Layer(weights, bias, step)

        def blocks(stage: str, width: int) -> tuple[_Block, ...]:
            dilations = require_array(
                arrays.get(f"{stage}.dilations"), "network", (None,), "int", (1, _WIDEST_DILATION)
            )
            require(len(dilations) <= _MOST_BLOCKS, "network")
            made = []
            for number, dilation in enumerate(dilations.tolist()):
                wide = layer(f"{stage}.{number}.wide", TAPS, width, None, dilation)
                made.append((wide, layer(f"{stage}.{number}.mix", 1, len(wide.bias), width)))
            return tuple(made)

        first = layer("first", TAPS, INPUT_SIZE, None)
        fine = len(first.bias)
        down = layer("down", 1, 2 * fine, None)
        coarse = len(down.bias)
        stages = {name: blocks(name, coarse if name == "coarse" else fine) for name in STAGES}
        up, last = layer("up", 1, coarse, 2 * fine), layer("last", 1, fine, None)
        return cls(arrays, first, down, up, last, stages)

    @property
    def size(self) -> int:
        """The number of columns that `extract` returns."""
        return len(self.last.bias)

    @property
    def weight_count(self) -> int:
        return sum(array.size for array in self.arrays.values())

    def extract(self, samples: Floats) -> Floats:
        """One float32 row for each 10 ms of samples at 16 kHz, full scale at 1."""
        power = mel_power(samples)
        features = np.empty((len(power), self.size), np.float32)
        if not len(power):
            return features
        level, context = speech_level(power), self._context
        for first in range(0, len(power), _BLOCK):
            around = slice(max(0, first - context), first + _BLOCK + context)
            outputs = self.forward(normalised(power[around], level[around]))
            features[first : first + _BLOCK] = outputs[first - around.start :][:_BLOCK]
        return features

    def forward(self, inputs: Floats) -> Floats:
        """Return the network's output for each row of normalised input."""
        count = len(inputs)
        padded = np.concatenate((inputs, inputs[-1:])) if count % 2 else inputs
        # A stranger's weights may overflow, and the search must still be given numbers.
        with np.errstate(over="ignore", invalid="ignore"):
            fine = self._run("early", self.first(padded))
            coarse = self._run("coarse", self.down(fine.reshape(len(fine) // 2, -1)))
            fine += self.up(coarse).reshape(fine.shape)
            outputs = self.last(self._run("late", fine))[:count]
        return np.fmax(np.fmin(outputs, _OUTPUTS[1]), _OUTPUTS[0])

    def _run(self, stage: str, frames: Floats) -> Floats:
        for wide, mix in self.stages[stage]:
            hidden = wide(frames)
            frames += mix(np.maximum(hidden, 0, out=hidden))
        return frames

    @property
    def _context(self) -> int:
        """How many frames on either side an output depends on, rounded up to a whole pair."""
        reach = {name: sum(wide.dilation for wide, _ in self.stages[name]) for name in STAGES}
        return 2 * (reach["coarse"] + (reach["early"] + reach["late"]) // 2 + 2)


def _widened(arrays: dict[str, NDArray[Any]], name: str) -> Floats:
    """Weights are stored in half precision, and used in single."""
    require(name in arrays and arrays[name].dtype.kind == "f", "network")
    return arrays[name].astype(np.float32)
