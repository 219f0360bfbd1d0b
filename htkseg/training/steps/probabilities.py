"""The step that estimates the probabilities of pronunciation variants and pauses."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import ClassVar

from pydantic import Field

from htkseg.core.graph import NO_WORD
from htkseg.core.transcript import Pronunciation
from htkseg.formats.lexicon import Entry
from htkseg.text.lexicon import Lexicon
from htkseg.text.tokens import caseless_spelling
from htkseg.training.state import LearnedPauses, TrainingState
from htkseg.training.step import Step
from htkseg.training.trainer import Trainer

_PAUSE_PRIOR = 10  # a word's own probability starts from this many cases at the overall one


class Probabilities(Step):
    """Count which pronunciations were chosen, and after which words a pause fell.

    A word that occurs fewer than `least_count` times keeps the lexicon's probabilities.
    """

    name: ClassVar[str] = "probabilities"

    least_count: int = Field(default=5, ge=1)

    def run(self, trainer: Trainer, state: TrainingState) -> TrainingState:
        state = trainer.choose_pronunciations(state)
        said: defaultdict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
        followed, paused = Counter[str](), Counter[str]()
        for name, nodes in state.spoken.items():
            words = trainer.transcripts[name].words
            for node, after in pairwise([*nodes, None]):
                if (
                    node
                    and node.word != NO_WORD
                    and not node.tag
                    and (label := words[node.word].label)
                ):
                    word = caseless_spelling(label)
                    said[word].update(
                        {variant.phones: 0 for variant in words[node.word].pronunciations}
                    )
                    said[word][node.phones] += 1
                    if after and node.word + 1 < len(words):
                        followed[word] += 1
                        paused[word] += after.phones == ("",)
        if not followed:
            return state
        lexicon = state.lexicon
        # Rewriting rules would be applied to these a second time.
        if trainer.recipe.rewrite is None:
            lexicon = Lexicon(
                Entry(
                    word,
                    Pronunciation(phones, round((count + 1) / (max(variants.values()) + 1), 3)),
                )
                for word, variants in sorted(said.items())
                if len(variants) > 1 and variants.total() >= self.least_count
                for phones, count in variants.most_common()
            )
        overall = (paused.total() + 1) / (followed.total() + 2)
        after_words = {
            word: round((paused[word] + _PAUSE_PRIOR * overall) / (count + _PAUSE_PRIOR), 4)
            for word, count in sorted(followed.items())
            if count >= max(self.least_count, _PAUSE_PRIOR)
        }
        return replace(state, lexicon=lexicon, pauses=LearnedPauses(round(overall, 4), after_words))
