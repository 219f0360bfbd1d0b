"""HHEd's questions, and the decision trees that it grows from them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Bools, Ints

_LONGEST_ITEM_LIST = 1000  # HHEd's buffer has 1,024 bytes
_TREE = re.compile(r'^ *(\w+)\[(\d+)\]\s+(\{[^}]*\}|"\w+")', re.MULTILINE)
_BRANCH = re.compile(r"""(-?\d+)\s+['"]?(\w+)['"]?\s+"?([-\w]+)"?\s+"?([-\w]+)"?""")


class Question(NamedTuple):
    """A decision tree's question: whether the neighbour on one side is in a set of phones.

    `members` has a place for each phone, then one for no neighbour. Left is `side` 0.
    """

    side: int
    members: Bools
    items: str

    @property
    def fits(self) -> bool:
        return len(self.items) <= _LONGEST_ITEM_LIST


def questions_about(
    side: int, groups: Sequence[Bools], seen: Bools, ids: Sequence[str]
) -> dict[str, Question]:
    """Return a question for each distinct split that the groups make of the neighbours `seen`.

    HHEd is given the smaller part, and only those seen, to keep its lists short.
    """
    questions: dict[bytes, Question] = {}
    for group in groups:
        members = ~group if 2 * (group & seen).sum() > seen.sum() else group
        if (named := np.flatnonzero(members & seen)).size:
            items = ",".join(f"*+{ids[n]}" if side else f"{ids[n]}-*" for n in named.tolist())
            questions.setdefault(named.tobytes(), Question(side, members, items))
    return {f"{'LR'[side]}_{n}": question for n, question in enumerate(questions.values(), 1)}


def read_leaves(
    text: str, questions: Mapping[str, Question], size: int
) -> dict[tuple[str, int], Ints]:
    """Read HHEd's trees.

    Return, for each phone's id and state, the number of the leaf that each pair of left and right
    neighbours reaches.

    This covers unseen contexts without listing the cube of the phones for HHEd's AU.
    """
    tables = {}
    for phone, state, body in _TREE.findall(text):
        table = tables[phone, int(state)] = np.zeros((size, size), int)
        branches = {node: rest for node, *rest in _BRANCH.findall(body)}
        leaves: dict[str, int] = {}
        waiting = [("0", np.ones((size, size), bool))]
        while waiting:
            node, where = waiting.pop()
            if node in branches:
                name, no, yes = branches[node]
                inside = np.expand_dims(questions[name].members, 1 - questions[name].side)
                waiting += [(no, where & ~inside), (yes, where & inside)]
            else:
                table[where] = leaves.setdefault(node, len(leaves))
    return tables
