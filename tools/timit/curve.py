"""How the default recipe gains from more labelled sentences."""

import random
from pathlib import Path

from tools.timit.protocol import Protocol, link_labels
from tools.timit.runs import align, score, train_each_split

_SENTENCES = (10, 30, 60)


def curve_table(protocol: Protocol, scratch: Path) -> list[list[str]]:
    rows = [["Labelled sentences", "10 ms (%)", "20 ms (%)", "MAE (ms)"]]
    for count in _SENTENCES:
        splits = []
        for number, split in enumerate(protocol.splits):
            few = random.Random(number).sample(split.labelled, min(count, len(split.labelled)))
            splits.append(
                split._replace(labels=link_labels(few, scratch / f"few-{count}-{number}"))
            )
        models = train_each_split(protocol._replace(splits=splits), "default")
        found = score(protocol, [align(protocol, model) for model in models])
        figures = (found.within[10], found.within[20], found.mae_ms)
        rows.append([str(count), *(f"{figure:.1f}" for figure in figures)])
    return rows
