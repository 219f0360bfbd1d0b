"""Muon (Jordan and others, 2024): momentum whose matrices are orthogonalised before each step.

It needs far fewer steps than Adam. PyTorch's own always works in bfloat16, which most CPUs lack.
"""

from collections.abc import Iterable

import torch
from torch import Tensor

from tools.universal.network import HAS_BFLOAT16

_MOMENTUM = 0.95
# A quintic whose repetition takes every singular value to about 1.
_LINEAR, _CUBIC, _QUINTIC = 3.4445, -4.775, 2.0315
_ROUNDS = 4
_PRECISION = torch.bfloat16 if HAS_BFLOAT16 else torch.float32


class Muon(torch.optim.Optimizer):
    """Steps are scaled to the size of Adam's, so both can have one learning rate."""

    def __init__(self, weights: Iterable[Tensor], lr: float, weight_decay: float) -> None:
        super().__init__(weights, {"lr": lr, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for weight in group["params"]:
                gradient = weight.grad.flatten(1)
                momentum = self.state[weight].setdefault("momentum", torch.zeros_like(gradient))
                momentum.lerp_(gradient, 1 - _MOMENTUM)
                direction = _orthogonalised(gradient.lerp(momentum, _MOMENTUM))
                size = 0.2 * max(direction.shape) ** 0.5 * group["lr"]
                weight.mul_(1 - group["lr"] * group["weight_decay"])
                weight.sub_(direction.reshape(weight.shape), alpha=size)


def _orthogonalised(matrix: Tensor) -> Tensor:
    if len(matrix) > matrix.shape[1]:
        return _orthogonalised(matrix.T).T
    matrix = (matrix / (matrix.norm() + 1e-12)).to(_PRECISION)
    for _ in range(_ROUNDS):
        gram = matrix @ matrix.T
        polynomial = torch.addmm(gram, gram, gram, beta=_CUBIC, alpha=_QUINTIC)
        matrix = torch.addmm(matrix, polynomial, matrix, beta=_LINEAR)
    return matrix
