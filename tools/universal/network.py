"""The network in PyTorch, for training. `htkseg/features/network.py` runs the same layers."""

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from htkseg.features.network import STAGES, TAPS
from htkseg.features.network_input import INPUT_SIZE
from htkseg.hmm.neural_model import NeuralModel
from tools.universal.units import OUTPUTS, UNITS

# A processor that has it trains twice as fast in it, and any other emulates it slowly.
HAS_BFLOAT16 = bool(torch.cpu.get_capabilities().get("avx512_bf16"))

_FINE, _COARSE, _FEATURES = 128, 192, 64
_DILATIONS = {"early": (1,), "coarse": (1, 2, 4, 8, 3, 1), "late": (2, 1)}


class _Layer(nn.Conv2d):
    """Takes stretches × frames × channels: the layout for which the CPU's kernels are quickest."""

    def __init__(self, inputs: int, outputs: int, taps: int = 1, dilation: int = 1) -> None:
        padding = (0, taps // 2 * dilation)
        super().__init__(inputs, outputs, (1, taps), dilation=(1, dilation), padding=padding)

    def forward(self, input: Tensor) -> Tensor:
        return super().forward(input[:, None].permute(0, 3, 1, 2)).permute(0, 2, 3, 1).squeeze(1)


class _Block(nn.Module):
    def __init__(self, width: int, dilation: int) -> None:
        super().__init__()
        self.wide, self.mix = _Layer(width, width, TAPS, dilation), _Layer(width, width)
        nn.init.zeros_(self.mix.weight)  # so it starts as the identity, and needs no norm layer

    def forward(self, frames: Tensor) -> Tensor:
        return frames + self.mix(self.wide(frames).relu())


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = _Layer(INPUT_SIZE, _FINE, TAPS)
        self.early, self.coarse, self.late = (
            nn.Sequential(*(_Block(width, dilation) for dilation in _DILATIONS[stage]))
            for stage, width in zip(STAGES, (_FINE, _COARSE, _FINE), strict=True)
        )
        self.down, self.up = _Layer(2 * _FINE, _COARSE), _Layer(_COARSE, 2 * _FINE)
        self.last = _Layer(_FINE, _FEATURES)
        self.units = nn.Linear(_FEATURES - 1, OUTPUTS)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        """For an even number of frames: the logits of the outputs, and of a boundary."""
        with torch.autocast("cpu", torch.bfloat16, enabled=HAS_BFLOAT16 and self.training):
            fine = self.early(self.first(inputs))
            coarse = self.coarse(self.down(fine.reshape(len(fine), -1, 2 * _FINE)))
            fine = self.late(fine + self.up(coarse).reshape(fine.shape))
        features = self.last(fine.float())
        return self.units(features[..., :-1]), features[..., -1]

    def front_end_arrays(self) -> dict[str, NDArray[Any]]:
        """All but the output layer, as `NeuralFrontEnd.from_arrays` takes it."""
        arrays = {f"{stage}.dilations": np.array(_DILATIONS[stage]) for stage in STAGES}
        for name, layer in self.named_modules():
            if isinstance(layer, _Layer) and layer.bias is not None:
                arrays[name] = _half(layer.weight[:, :, 0].permute(2, 1, 0))
                arrays[f"{name}.bias"] = _half(layer.bias)
        return arrays

    def take_weights(self, model: NeuralModel) -> None:
        """Become the network of a model file. Raise ValueError unless it has our layers."""
        theirs, ours = model.front_end.arrays, self.front_end_arrays()
        shapes = [{name: array.shape for name, array in own.items()} for own in (theirs, ours)]
        same_reach = all(
            tuple(theirs[f"{stage}.dilations"]) == _DILATIONS[stage] for stage in STAGES
        )
        if shapes[0] != shapes[1] or not same_reach or tuple(model.units) != tuple(UNITS):
            raise ValueError("its layers or its phones are not those that this tool trains")
        weights = {"units.weight": model.output, "units.bias": model.bias}
        for name, layer in self.named_modules():
            if isinstance(layer, _Layer):
                weights[f"{name}.weight"] = theirs[name].transpose(2, 1, 0)[:, :, None]
                weights[f"{name}.bias"] = theirs[f"{name}.bias"]
        self.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})


def _half(tensor: Tensor) -> NDArray[Any]:
    return tensor.detach().to(torch.float16).contiguous().numpy()
