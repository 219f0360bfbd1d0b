"""Decision trees on the two phones around something, with a diagonal Gaussian at each leaf."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from htkseg.core.arrays import Bools, Floats, Ints
from htkseg.core.gaussians import split_sums


@dataclass(frozen=True, eq=False)
class Grower:
    """Grows a decision tree by the questions that most raise the likelihood.

    `asked[question, phone]` is the answer for a phone, on each of `sides` (0 left, 1 right).

    A split must gain `min_gain` in log likelihood, and leave `min_count` on each side.
    """

    asked: Bools
    sides: Sequence[int]
    min_gain: float
    min_count: float
    floor: Floats

    def grow(self, neighbours: Ints, sums: Floats) -> list[tuple[Bools, Floats]]:
        """Grow a tree. Return each leaf's pairs of phones, seen or not, and its summed moments.

        Row `i` of `sums` was seen between the two phones in row `i` of `neighbours`.
        """
        leaves, size = [], self.asked.shape[1]
        waiting = [(neighbours, sums, np.ones((size, size), bool))]
        while waiting:
            neighbours, sums, where = waiting.pop()
            total = sums.sum(axis=0)
            answers = np.concatenate([self.asked[:, neighbours[:, side]] for side in self.sides])
            yes = answers @ sums
            gains = self._likelihood(yes) + self._likelihood(total - yes) - self._likelihood(total)
            gains[np.minimum(yes[:, -1], total[-1] - yes[:, -1]) < max(self.min_count, 1)] = -np.inf
            best = int(np.argmax(gains))
            if gains[best] < self.min_gain:
                leaves.append((where, total))
                continue
            side, question = divmod(best, len(self.asked))
            inside, chosen = (
                np.expand_dims(self.asked[question], 1 - self.sides[side]),
                answers[best],
            )
            waiting.append((neighbours[~chosen], sums[~chosen], where & ~inside))
            waiting.append((neighbours[chosen], sums[chosen], where & inside))
        return leaves

    def gaussians(self, sums: Floats) -> tuple[Floats, Floats]:
        """Return the means and floored variances of summed moments."""
        plain, squared, count = split_sums(sums)
        means = plain / np.maximum(count, 1e-6)
        return means, np.maximum(squared / np.maximum(count, 1e-6) - means**2, self.floor)

    def _likelihood(self, sums: Floats) -> Floats:
        return -0.5 * sums[..., -1] * np.log(self.gaussians(sums)[1]).sum(axis=-1)


def class_questions(classes: dict[str, str]) -> list[set[str]]:
    """Return the phones of each class, and of each two classes together."""
    members: dict[str, set[str]] = {}
    for phone, name in sorted(classes.items()):
        members.setdefault(name, set()).add(phone)
    groups = list(members.values())
    return groups + [a | b for i, a in enumerate(groups) for b in groups[i + 1 :]]
