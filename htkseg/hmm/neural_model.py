"""A trained network, and the HMMs that it gives for any set of phones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Floats
from htkseg.core.consistency import require, require_array
from htkseg.core.hmm import Hmm, HmmSet
from htkseg.core.neural_states import NeuralStates
from htkseg.core.resources import MODELS
from htkseg.features.network import NeuralFrontEnd
from htkseg.features.settings import FeatureSettings
from htkseg.formats.array_archive import Archive, open_archive
from htkseg.phones.network_units import PARTS, unit_distances
from htkseg.phones.phonetics import describe_ipa

FEATURES = FeatureSettings(window_ms=20)  # the front end's rate, frame shift and window

_PRIOR_SHARE = 0.35  # of each output's log prior that is taken off its log posterior
_ONSET_WEIGHT = 8.0  # the boundary's odds count once a phone, and the posteriors once a frame
_NEIGHBOURHOOD = 0.45  # the phonetic distance at which a unit counts for 1/e of the nearest
_FLOOR = 1e-4  # the weight of every other output, which bounds what a frame can cost
_UNTRAINED = 1e-4  # the prior below which an output has seen too little speech to be used
_STAY, _RUSH = 0.6, 0.02
_TIMIT_CLOSURES = {"pcl", "tcl", "kcl", "bcl", "dcl", "gcl"}
_FRONT_END, _OUTPUTS = "network/", "outputs/"
_MAX_UNITS = 1000
_WEIGHTS = (-1000, 1000)

_Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class NeuralModel:
    """The front end, and the output layer that reads phones from its embedding.

    The outputs are the first, middle and last third of each of the IPA `units`, then silence.
    `priors` are their shares of the training frames.
    """

    front_end: NeuralFrontEnd
    units: tuple[str, ...]
    output: Floats
    bias: Floats
    priors: Floats

    @classmethod
    def from_arrays(cls, arrays: _Arrays) -> Self:
        """Undo `arrays`, or raise ValueError unless every shape fits."""
        front = NeuralFrontEnd.from_arrays(_under(_FRONT_END, arrays))
        outputs = _under(_OUTPUTS, arrays)
        units = require_array(outputs.get("units"), "units", (None,), "text").tolist()
        require(len(units) <= _MAX_UNITS and all(map(describe_ipa, units)), "units")
        count = PARTS * len(units) + 1
        shape = (count, front.size - 1)
        output = require_array(outputs.get("output"), "output layer", shape, within=_WEIGHTS)
        bias = require_array(outputs.get("bias"), "output layer", (count,), within=_WEIGHTS)
        priors = require_array(outputs.get("priors"), "priors", (count,), within=(1e-12, 1))
        return cls(front, tuple(units), output, bias, priors)

    @classmethod
    def from_archive(cls, archive: Archive) -> Self:
        """Read the network of a model file."""
        names = (name for name in archive.sizes if name.startswith((_FRONT_END, _OUTPUTS)))
        return cls.from_arrays({name.removesuffix(".npy"): archive.array(name) for name in names})

    def arrays(self) -> _Arrays:
        """Return all that it consists of, by the names that a model file uses."""
        outputs = {
            "units": np.array(self.units),
            "output": self.output,
            "bias": self.bias,
            "priors": self.priors,
        }
        named = {_FRONT_END + name: array for name, array in self.front_end.arrays.items()}
        return named | {_OUTPUTS + name: array for name, array in outputs.items()}

    def hmms_for(self, phones: Mapping[str, str]) -> HmmSet:
        """Return HMMs for silence and these phones, each given with its IPA as by `ipa_of`.

        Each has a state for its first frame, where the network's boundary counts, and one for each
        third. A symbol that cannot be read, like spoken noise, matches any speech.
        """
        silence = np.eye(len(self.priors))[[-1] * PARTS]
        speech = np.tile(np.append(self.priors[:-1], 0) / self.priors[:-1].sum(), (PARTS, 1))
        parts: dict[str, Floats] = {SILENCE: silence}
        closures = _has_closures(phones)
        for phone, ipa in phones.items():
            own = self._mixture(ipa)
            parts[phone] = speech if own is None else own[_thirds(ipa, closures)]
        rows = np.concatenate([own[[0, *range(PARTS)]] for own in parts.values()])
        scale = np.maximum(self.priors, _UNTRAINED) ** -_PRIOR_SHARE
        onsets = np.tile([_ONSET_WEIGHT] + [0] * PARTS, len(parts))
        states = NeuralStates(
            self.front_end,
            self.output,
            self.bias,
            (rows + _FLOOR) * scale,
            onsets,
            scale / len(scale),
        )
        numbers = np.arange(len(rows)).reshape(len(parts), -1).tolist()
        models = {phone: Hmm(tuple(own), 0) for phone, own in zip(parts, numbers, strict=True)}
        return HmmSet(models, (_transitions(),), (states,), np.zeros(states.width))

    def _mixture(self, ipa: str) -> Floats | None:
        """Each third of a phone as a blend of the outputs that are phonetically near it."""
        distances = unit_distances(ipa, self.units)
        if distances is None:
            return None
        distances = distances.reshape(PARTS, -1) + 10 * (self.priors[:-1] < _UNTRAINED)
        weights = np.exp((distances.min(axis=1, keepdims=True) - distances) / _NEIGHBOURHOOD)
        return np.column_stack((weights / weights.sum(axis=1, keepdims=True), np.zeros(PARTS)))


def shipped_network() -> NeuralModel:
    """Return the network of the model `universal`."""
    with open_archive(MODELS / "universal.model") as archive:
        return NeuralModel.from_archive(archive)


def _under(folder: str, arrays: _Arrays) -> _Arrays:
    return {name[len(folder) :]: own for name, own in arrays.items() if name.startswith(folder)}


def _has_closures(phones: Mapping[str, str]) -> bool:
    """Whether a stop's closure has a label of its own, as in TIMIT's `pcl p`."""
    return any(phone.lower() in _TIMIT_CLOSURES for phone in phones)


def _thirds(ipa: str, closures: bool) -> list[int]:
    """Which of its unit's thirds a phone consists of."""
    manner = sound.manner if (sound := describe_ipa(ipa)) else ""
    if manner == "closure":
        return [0, 1, 1]
    is_release = closures and manner in ("stop", "affricate") and ipa != "ʔ"
    return [2, 2, 2] if is_release else [0, 1, 2]


def _transitions() -> Floats:
    """The same for silence and every phone, so that none wins by its durations alone.

    The first frame may stand for the whole first third, and a rushed phone may lack its middle.
    """
    matrix = np.zeros((PARTS + 3, PARTS + 3))
    matrix[0, 1] = 1
    matrix[1:3, 2:5] = _STAY, 1 - _STAY - _RUSH, _RUSH
    matrix[3, 3:5] = matrix[4, 4:6] = _STAY, 1 - _STAY
    return matrix
