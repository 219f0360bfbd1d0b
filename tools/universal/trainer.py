"""Gradient steps on the network, with checkpoints from which a stopped run goes on unchanged."""

import copy
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional
from torch.utils.data import DataLoader, Dataset

from htkseg.features.network import NeuralFrontEnd
from htkseg.hmm.neural_model import NeuralModel
from tools.universal.augment import Augmenter
from tools.universal.batches import Batch, Example, draw_batch
from tools.universal.muon import Muon
from tools.universal.network import Network
from tools.universal.training_set import TrainingSet
from tools.universal.units import NO_OUTPUT, OUTPUTS, UNITS

_STRETCHES = 28  # in a batch
_LEARNING_RATE, _WEIGHT_DECAY, _WARM_UP = 3e-3, 0.06, 60
_BOUNDARY_WEIGHT = 3.0
_AVERAGED_STEPS = 300
_CHECKPOINT_EVERY = 500


class _Batches(Dataset[Batch]):
    """The batch of each step, which depends on nothing but the seed."""

    def __init__(self, speech: TrainingSet, augment: Augmenter, seed: int) -> None:
        self._examples, self._cumulative = speech.examples, np.cumsum(speech.weights)
        self._augment, self._seed = augment, seed

    def __getitem__(self, step: int) -> Batch:
        random = np.random.default_rng((self._seed, step))
        places = random.uniform(0, self._cumulative[-1], _STRETCHES)
        chosen = np.searchsorted(self._cumulative, places)
        return draw_batch(random, [self._examples[i] for i in chosen], self._augment)


class Trainer:
    """`averaged` is a running mean of the network's weights, and the one to use.

    `counts` says how often each output was a target of late, which gives the priors. The
    weights are random at first, or else those of `start`.
    """

    def __init__(self, checkpoint: Path, seed: int, start: NeuralModel | None = None) -> None:
        torch.manual_seed(seed)
        self._checkpoint, self._seed = checkpoint, seed
        self._network = Network()
        if start is not None:
            self._network.take_weights(start)
        self.averaged = copy.deepcopy(self._network).eval()
        self.step, self.counts = 0, torch.zeros(OUTPUTS)
        named = dict(self._network.named_parameters())
        inner = [n for n, w in named.items() if w.ndim == 4 and not n.startswith("last")]
        others = [weight for name, weight in named.items() if name not in inner]
        self._optimisers = [
            Muon([named[name] for name in inner], _LEARNING_RATE, _WEIGHT_DECAY),
            torch.optim.AdamW(others, _LEARNING_RATE, (0.9, 0.98), weight_decay=0.01),
        ]
        if checkpoint.exists():
            self._restore()

    def train(
        self,
        speech: TrainingSet,
        augment: Augmenter,
        stop: int,
        cooling: int = 0,
        workers: int = 0,
    ) -> None:
        """Go on to step `stop`. Over the last `cooling` steps, the learning rate falls to 0.

        `workers` are processes that prepare the batches meanwhile.
        """
        tests = {
            name: self._test_batch(own, augment) for name, own in speech.held_out.items() if own
        }
        batches, steps = _Batches(speech, augment, self._seed), range(self.step, stop)
        began, losses = time.monotonic(), []
        for batch in DataLoader(batches, batch_size=None, sampler=steps, num_workers=workers):
            share = min(1, (self.step + 1) / _WARM_UP, (stop - self.step) / max(cooling, 1))
            losses.append(self._descend(batch, _LEARNING_RATE * share))
            if self.step % _CHECKPOINT_EVERY == 0 or self.step == stop:
                self._save()
                tested = "".join(f"; {name} {self._test(batch)}" for name, batch in tests.items())
                minutes = (time.monotonic() - began) / 60
                print(f"step {self.step}, {minutes:.1f} min: loss {np.mean(losses):.3f}{tested}")
                losses.clear()

    def neural_model(self) -> NeuralModel:
        """The averaged network, as htkseg runs it."""
        counts, layer = self.counts.double().numpy() + 1, self.averaged.units
        front_end = NeuralFrontEnd.from_arrays(self.averaged.front_end_arrays())
        output, bias = (own.detach().numpy().copy() for own in (layer.weight, layer.bias))
        return NeuralModel(front_end, UNITS, output, bias, counts / counts.sum())

    def _descend(self, batch: Batch, rate: float) -> float:
        units, boundaries = _losses(self._network, batch)
        loss = units + _BOUNDARY_WEIGHT * boundaries
        self._network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 2.0)
        for optimiser in self._optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        self.step += 1
        with torch.no_grad():
            pairs = zip(self.averaged.parameters(), self._network.parameters(), strict=True)
            for mean, weight in pairs:
                mean.lerp_(weight, max(1 / _AVERAGED_STEPS, min(1, 8 / self.step)))
        outputs = torch.as_tensor(batch.outputs)
        seen = torch.bincount(outputs[outputs != NO_OUTPUT], minlength=OUTPUTS)
        self.counts += seen - self.counts / (4 * _AVERAGED_STEPS)
        return loss.item()

    def _test_batch(self, examples: Sequence[Example], augment: Augmenter) -> Batch:
        random = np.random.default_rng(self._seed)
        chosen = random.integers(len(examples), size=4 * _STRETCHES)
        return draw_batch(random, [examples[i] for i in chosen], augment)

    @torch.no_grad()
    def _test(self, batch: Batch) -> str:
        units, boundaries = _losses(self.averaged, batch)
        return f"{units:.3f} and {boundaries:.4f}"

    def _save(self) -> None:
        parts = (self._network, self.averaged, *self._optimisers)
        unfinished = self._checkpoint.with_suffix(".part")
        torch.save((self.step, self.counts, [part.state_dict() for part in parts]), unfinished)
        unfinished.replace(self._checkpoint)

    def _restore(self) -> None:
        self.step, self.counts, states = torch.load(self._checkpoint, weights_only=True)
        parts = (self._network, self.averaged, *self._optimisers)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)


def _losses(network: Network, batch: Batch) -> tuple[Tensor, Tensor]:
    """The cross-entropy of the outputs, and that of the boundaries."""
    inputs, outputs, boundaries = map(torch.as_tensor, batch)
    logits, odds = network(inputs)
    return (
        functional.cross_entropy(logits.flatten(0, 1), outputs.flatten(), ignore_index=NO_OUTPUT),
        functional.binary_cross_entropy_with_logits(odds, boundaries),
    )
