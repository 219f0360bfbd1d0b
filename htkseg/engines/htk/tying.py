"""Tied-state triphones and biphones: HHEd clones, HERest counts, and HHEd grows the trees."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.arrays import Ints
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE, Contexts, Hmm, HmmSet, Mixtures
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.engines.htk.editing import edit
from htkseg.engines.htk.features import Stored
from htkseg.engines.htk.models import DEFINITIONS, Saved, output_of, phone_key, save, still_possible
from htkseg.engines.htk.names import NO_NEIGHBOUR, phone_ids
from htkseg.engines.htk.paths import InContext
from htkseg.engines.htk.reestimation import run_pass, write_batches
from htkseg.engines.htk.runner import Runner, Step
from htkseg.engines.htk.trees import Question, questions_about, read_leaves
from htkseg.engines.protocol import Tying
from htkseg.formats.mmf import read_mmf
from htkseg.hmm.topology import own_gaussians

_CONTEXT_FREE = (SILENCE, SHORT_PAUSE, SPOKEN_NOISE)
_SIDES = {"left": (0,), "right": (1,), "both": (0, 1)}


class StateTying:
    """Clones monophones, re-estimates the clones and ties their states, each in its own folder."""

    def __init__(self, runner: Runner, hmms: HmmSet, tying: Tying) -> None:
        self._runner, self._hmms, self._tying = runner, hmms, tying
        self._ids = [*phone_ids(hmms), NO_NEIGHBOUR]  # NO_CONTEXT indexes the last
        self._models = list(hmms.phones.values())
        self._sides = _SIDES[tying.context]
        free = (*_CONTEXT_FREE, *tying.noises)
        self._free = {n for phone, n in hmms.phone_numbers.items() if phone in free}

    def tie(
        self, stored: Stored, transcripts: Mapping[str, Sequence[InContext]], beam: float
    ) -> HmmSet:
        key, cloned = phone_key(self._hmms), self._seen(transcripts.values())
        if not cloned:
            return self._hmms
        saved = self._clone(self._runner.step("clone", key), stored.kind, cloned)

        step = self._runner.step("reestimate", key | stored.key(transcripts))
        labels = {name: list(map(self._name, phones)) for name, phones in transcripts.items()}
        scores = run_pass(step, saved, write_batches(step, stored, labels), beam).scores
        trained = {
            context.phone for context in self._seen([transcripts[n] for n in scores]).values()
        }
        if not trained:
            return self._hmms  # the passes around this step say why

        seen = {name: context for name, context in cloned.items() if context.phone in trained}
        saved, statistics = saved._replace(definitions=output_of(step)), step.folder
        step, questions = self._runner.step("tie", key), self._questions(seen.values())
        script = [f"RO {max(self._tying.min_frames, 1):f} {step.beside(statistics)}/stats"]
        script += [f'QS "{name}" {{{question.items}}}' for name, question in questions.items()]
        for phone in sorted(trained):
            for state in range(2, len(self._models[phone].states) + 2):
                macro, items = f"ST_{self._ids[phone]}_{state}_", self._states(phone, str(state))
                script.append(f'TB {self._tying.min_gain:f} "{macro}" {items}')
        edit(step, saved, "trees", [*script, "ST trees"], units=0)
        leaves = read_leaves((step.folder / "trees").read_text(), questions, len(self._ids))
        return self._assemble(read_mmf([step.folder / DEFINITIONS]), seen, leaves)

    def _seen(self, transcripts: Collection[Sequence[InContext]]) -> dict[str, InContext]:
        contexts = sorted(
            {c for phones in transcripts for c in phones if c.phone not in self._free}
        )
        return {self._name(context): context for context in contexts}

    def _name(self, context: InContext) -> str:
        if context.phone in self._free:
            return self._ids[context.phone]
        return self._joined(*(self._ids[number] for number in context))

    def _joined(self, left: str, phone: str, right: str) -> str:
        return f"{left}-" * (0 in self._sides) + phone + f"+{right}" * (1 in self._sides)

    def _states(self, phone: int, states: str) -> str:
        return f"{{({self._joined('*', self._ids[phone], '*')}).state[{states}]}}"

    def _clone(self, step: Step, kind: str, cloned: Mapping[str, InContext]) -> Saved:
        """Clone the monophones for each context.

        A clone shares its phone's transitions, not its states.
        """
        phones = sorted({context.phone for context in cloned.values()})
        states = [state for phone in phones for state in self._models[phone].states]
        streams = tuple(_merged(stream, states) for stream in own_gaussians(self._hmms))
        saved = save(step, replace(self._hmms, streams=streams), kind)
        listing = step.write("hmmlist", [*self._ids[:-1], *cloned])
        script = [f"UT {self._states(p, f'2-{len(self._models[p].states) + 1}')}" for p in phones]
        edit(step, saved, "clone", [f"CL {listing}", *script], units=0)
        return saved._replace(definitions=step.folder / DEFINITIONS, listing=step.folder / listing)

    def _questions(self, contexts: Collection[InContext]) -> dict[str, Question]:
        neighbours = [*self._hmms.phones, None]
        groups = [np.array([n in group for n in neighbours]) for group in self._tying.questions]
        questions: dict[str, Question] = {}
        for side in self._sides:
            seen = np.zeros(len(neighbours), bool)
            seen[[context.right if side else context.left for context in contexts]] = True
            questions |= questions_about(side, groups, seen, self._ids)
        if not all(question.fits for question in questions.values()):
            self._runner.remark("The largest groups of phones are too long for HHEd to ask about")
        return {name: question for name, question in questions.items() if question.fits}

    def _assemble(
        self, tied: HmmSet, seen: Mapping[str, InContext], leaves: Mapping[tuple[str, int], Ints]
    ) -> HmmSet:
        """Build the tied models.

        A leaf's state is that of any context seen in training that reaches it.
        """
        count = len(self._models)
        phones: dict[str, Hmm] = {}
        units: list[Hmm] = []
        table = np.empty((count + 1, count, count + 1), np.int32)
        for number, (phone, id_) in enumerate(zip(self._hmms.phones, self._ids, strict=False)):
            phones[phone], table[:, number] = tied.phones[id_], number
            if not (own := {name: c for name, c in seen.items() if c.phone == number}):
                continue
            lefts, _, rights = np.array(list(own.values())).T
            columns = []
            for place, states in enumerate(np.array([tied.phones[n].states for n in own]).T):
                leaf = leaves[id_, place + 2]
                state_of_leaf = np.zeros(leaf.max() + 1, int)
                state_of_leaf[leaf[lefts, rights]] = states
                columns.append(state_of_leaf[leaf].ravel())
            distinct, which = np.unique(np.column_stack(columns), axis=0, return_inverse=True)
            which = which.reshape(count + 1, count + 1)
            models = [Hmm(tuple(states), phones[phone].transitions) for states in distinct.tolist()]
            phones[phone] = models[which[NO_CONTEXT, NO_CONTEXT]]
            if len(models) > 1:
                table[:, number] = count + len(units) + which
                units += models

        used = sorted({state for model in (*phones.values(), *units) for state in model.states})
        number_of = {state: number for number, state in enumerate(used)}

        def renumbered(model: Hmm) -> Hmm:
            return model._replace(states=tuple(number_of[state] for state in model.states))

        transitions = list(tied.transitions)
        for new, old in zip(phones.values(), self._models, strict=True):
            before = self._hmms.transitions[old.transitions]
            transitions[new.transitions] = still_possible(transitions[new.transitions], before)
        return HmmSet(
            {phone: renumbered(model) for phone, model in phones.items()},
            tuple(transitions),
            tuple(stream.select(np.array(used)) for stream in tied.streams),
            self._hmms.variance_floor,
            Contexts(table, tuple(map(renumbered, units))),
        )


def _merged(mixtures: Mixtures, states: Sequence[int]) -> Mixtures:
    """Return the models with one Gaussian in each of these states, as HHEd's trees require."""
    if len(mixtures.weights) == mixtures.state_count:
        return mixtures
    weights, starts = mixtures.weights[:, None], mixtures.offsets[:-1]
    means = np.add.reduceat(weights * mixtures.means, starts)
    spread = mixtures.variances + (mixtures.means - means[mixtures.owners]) ** 2
    singles = Mixtures.single(means, np.add.reduceat(weights * spread, starts))
    chosen = np.arange(mixtures.state_count)
    chosen[states] += mixtures.state_count
    return mixtures.followed_by(singles).select(chosen)
