"""The two engines on the recipe htk-baseline: step by step, and as whole commands."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from timeit import timeit

import numpy as np

import htkseg
from benchmarks.measure import BIN, compile_kernels, in_turns, print_table, run_command
from benchmarks.session import open_corpus_for
from htkseg.core.graph import Alignment
from htkseg.core.hmm import Mixtures
from htkseg.engines.htk.locate import HOW_TO_GET_HTK, find_htk
from htkseg.engines.protocol import Estimation
from htkseg.hmm.garbage import pooled
from htkseg.hmm.topology import own_gaussians, short_pause_probability
from htkseg.text.graph import fixed_graph

_ENGINES = ("builtin", "htk")
_REPEATS = 5

_Step = Callable[[], object]


def run(librispeech: Path, scratch: Path) -> None:
    if find_htk() is None:
        print(f"\nSkipped the comparison with HTK, which is not installed. {HOW_TO_GET_HTK}")
        return
    compile_kernels(scratch, "--recipe", "htk-baseline")
    train = (BIN / "htkseg", "train", librispeech, "--recipe", "htk-baseline", "--engine")
    commands = [partial(run_command, *train, name, "-o", scratch / name) for name in _ENGINES]
    whole = [cost.seconds for cost in in_turns(commands)]
    # Both engines' steps use the model that HTK trained.
    model = htkseg.load_model(scratch / "htk")
    with _steps("builtin", model, librispeech) as ours, _steps("htk", model, librispeech) as theirs:
        times = {step: _warm(ours[step], theirs[step]) for step in ours}
    times["whole train command"] = whole
    rows = [[step, f"{a:.2f}", f"{b:.2f}", f"{b / a:.1f}"] for step, (a, b) in times.items()]
    heading = ["Step", "builtin (s)", "HTK (s)", "Times as fast"]
    print_table("The recipe htk-baseline on both engines", [heading, *rows])


@contextmanager
def _steps(name: str, model: htkseg.Model, librispeech: Path) -> Iterator[dict[str, _Step]]:
    recipe, hmms = model._trained.recipe, model._trained.hmms
    with open_corpus_for(model, librispeech, name) as session:
        engine, speech, transcripts = session.engine, session.speech, session.ledger.transcripts
        features = engine.extract(speech, recipe.features)
        graphs = dict(model._trained.aligner(engine, session.run).graphs(transcripts))
        chosen = {
            recording: fixed_graph(
                transcripts[recording], path.nodes, short_pause_probability(hmms)
            )
            for recording, path in engine.align(hmms, features, graphs, recipe.align)
            if isinstance(path, Alignment)
        }
        estimation = Estimation(recipe.align.beam)
        each_state = np.eye(hmms.state_count)
        single = (Mixtures.single(*pooled(stream, each_state)) for stream in own_gaussians(hmms))
        one = replace(hmms, streams=tuple(single))
        yield {
            "features": lambda: engine.extract(speech, recipe.features),
            "training pass, 1 mixture": lambda: engine.reestimate(
                one, features, chosen, estimation
            ),
            "training pass, 2 mixtures": lambda: engine.reestimate(
                hmms, features, chosen, estimation
            ),
            "alignment": lambda: list(engine.align(hmms, features, graphs, recipe.align)),
        }


def _warm(*steps: _Step) -> list[float]:
    """Each one's median, after a run that is not counted. They take turns, as in `in_turns`."""
    rounds = [
        [timeit(step, "gc.enable()", number=1) for step in steps] for _ in range(_REPEATS + 1)
    ]
    return [median(own) for own in zip(*rounds[1:], strict=True)]
