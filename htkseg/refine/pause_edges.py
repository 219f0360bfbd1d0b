"""Gives the phones beside a pause what most phoneticians give them: a fade, and a closure.

A network that has learned to ignore echoes also ignores the quiet end of a last phone, and
cannot hear the closure of a first stop.
"""

from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from htkseg.core.arrays import Floats
from htkseg.core.consistency import require_array
from htkseg.core.segmentation import Segmentation
from htkseg.phones.alphabets import alphabet_of
from htkseg.refine.grid import in_order
from htkseg.refine.landmarks import Landmarks
from htkseg.refine.levels import clarity
from htkseg.refine.parameters import SILENCE_CLASS, class_numbers, class_table, validate_class_table
from htkseg.refine.protocol import Parameters, Refiner, TrainingSet, Waveform

# In seconds.
_SHIFT, _WINDOW = 0.005, 0.02
_BACKGROUND = 0.6  # of the pause, from which its level is measured
_LOUDEST_PART = 0.4  # of the phone, in which its peak is sought
_SHORTEST_PAUSE = 0.02

_VOICE_HZ = (130, 1700)
_ABOVE_BACKGROUND_DB = 6
# A voiced stop's closure can often be heard, and is then part of the phone already.
_CLOSURE_SHARES = {"unvoiced_stop": 1.0, "stop": 1.0, "affricate": 1.0, "voiced_stop": 0.4}


class PauseEdges(Refiner):
    """A phone before a pause lasts until it is `fade_db` below its peak, or lost in the background.

    A stop after a pause begins `closure_ms` before it is heard.

    Users of ARPAbet follow TIMIT, where a first stop begins with its burst and a last phone ends
    sooner. They get `landmarks` instead, if the recording's clarity is over `clarity_db`: in noise
    and in rooms, the steps in level that it looks for are not where the phones change.
    """

    name: ClassVar[str] = "pause_edges"
    later: ClassVar[bool] = True

    reach_ms: float = Field(default=300, ge=0, le=500)
    fade_db: float = Field(default=25, ge=0, le=100)
    closure_ms: float = Field(default=25, ge=0, le=200)
    clarity_db: float = Field(default=7, ge=0, le=100)

    def learn(self, training_set: TrainingSet) -> Parameters:
        is_arpabet = alphabet_of(training_set.classes) == "arpabet"
        return class_table(training_set.classes) | {"arpabet": np.array([int(is_arpabet)])}

    def validate_parameters(self, parameters: Parameters) -> None:
        validate_class_table(parameters)
        require_array(parameters.get("arpabet"), "pause edges", (1,), "int")

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        if parameters["arpabet"][0]:
            return self._as_in_timit(waveform, segmentation, parameters)
        classes = parameters["class_names"][class_numbers(parameters, segmentation.labels)].tolist()
        samples, times = waveform.samples, segmentation.times.copy()
        for i in range(1, len(classes)):
            left, right = classes[i - 1 : i + 1]
            start, here, end = times[i - 1 : i + 2]
            if right == SILENCE_CLASS and left != SILENCE_CLASS:
                times[i] = self._faded(samples, waveform.rate, start, here, end)
            elif left == SILENCE_CLASS and right in _CLOSURE_SHARES:
                closure = _CLOSURE_SHARES[right] * self.closure_ms / 1000
                times[i] = min(here, max(here - closure, start + _SHORTEST_PAUSE))
        return in_order(segmentation, times)

    def _as_in_timit(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        has_closures = "closure" in parameters["class_names"]  # which `landmarks` does not expect
        if has_closures or clarity(waveform.samples, waveform.rate) <= self.clarity_db:
            return segmentation
        return Landmarks().refine(waveform, segmentation, parameters)

    def _faded(self, samples: Floats, rate: int, start: float, here: float, end: float) -> float:
        """When the phone from `start` to `here` has died away, in the pause until `end`."""
        first, last = max(start, here - _LOUDEST_PART), min(end, here + _BACKGROUND)
        times, levels = _voice_levels(samples, rate, first, last)
        phone, pause = levels[times < here], levels[times >= here]
        if not len(phone) or not len(pause):
            return here
        threshold = max(np.quantile(pause, 0.35) + _ABOVE_BACKGROUND_DB, phone.max() - self.fade_db)
        audible = int(np.argmax(pause <= threshold)) * _SHIFT
        return here + max(0, min(audible, self.reach_ms / 1000, end - here - _SHORTEST_PAUSE))


def _voice_levels(samples: Floats, rate: int, start: float, end: float) -> tuple[Floats, Floats]:
    """Return the times of frames in this stretch, and their levels in dB in the band of voicing."""
    size, shift, first = round(_WINDOW * rate), round(_SHIFT * rate), max(0, round(start * rate))
    part = samples[first : round(end * rate)]
    if len(part) < size:
        return np.empty(0), np.empty(0)
    spectra = np.fft.rfft(sliding_window_view(part, size)[::shift] * np.hanning(size))
    low, high = (round(hertz * _WINDOW) for hertz in _VOICE_HZ)
    levels = 10 * np.log10((abs(spectra[:, low:high]) ** 2).sum(axis=1) + 1e-12)
    return (first + size / 2 + shift * np.arange(len(levels))) / rate, levels
