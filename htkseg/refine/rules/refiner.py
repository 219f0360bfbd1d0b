"""The refiner `rules`."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, ClassVar, Self

from pydantic import model_validator

from htkseg.core.errors import InputError
from htkseg.core.labels import composed
from htkseg.core.resources import RECIPES
from htkseg.core.segmentation import Segmentation
from htkseg.features.cues import compute_cues
from htkseg.fileio.text import read_text
from htkseg.refine.parameters import class_table, validate_class_table
from htkseg.refine.protocol import Parameters, Refiner, TrainingSet, Waveform
from htkseg.refine.rules.apply import apply_rules
from htkseg.refine.rules.classes import BUILT_IN, PhoneClasses
from htkseg.refine.rules.parameters import Tracks
from htkseg.refine.rules.parser import nearest, parse_rules
from htkseg.refine.rules.syntax import Rule, Term
from htkseg.refine.rules.tokens import LONGEST_TEXT, RuleError

SHIPPED_RULES = RECIPES / "broad-classes.rules"


def read_rules(path: Path) -> dict[str, str]:
    """Return the settings for a rule file: its text, and its name without the folder."""
    text, guessed = read_text(path, max_bytes=4 * LONGEST_TEXT)
    for rule in parse_rules(text, str(path)):
        for term in rule.terms:
            # A guessed code page could turn one phone symbol into another.
            if guessed and not term.text.isascii():
                raise RuleError(str(path), "the file is not Unicode; save it as UTF-8", term.place)
    return {"file": path.name, "text": text}


class Rules(Refiner):
    """Moves boundaries and sets cut points by rules over acoustic cues.

    `text` holds the rules. `file` only names them in messages, and is never opened.
    """

    name: ClassVar[str] = "rules"
    shorthand: ClassVar[str] = "file"

    file: str = "the rules' text"
    text: str = ""

    @model_validator(mode="before")
    @classmethod
    def _shipped_unless_given(cls, given: Any) -> Any:
        return read_rules(SHIPPED_RULES) if given == {} else given

    @model_validator(mode="after")
    def _parses(self) -> Self:
        try:
            parse_rules(self.text, self.file)
        except InputError as error:
            raise ValueError(str(error)) from None
        return self

    @property
    def rules(self) -> tuple[Rule, ...]:
        return parse_rules(self.text, self.file)

    def require_known_classes(self, of_the_recipe: Collection[str]) -> None:
        known = dict.fromkeys([*map(composed, of_the_recipe), *BUILT_IN])
        for term in self._terms():
            if not term.quoted and composed(term.text) not in known:
                cause = (
                    f"'{term.text}' is no class of the recipe's or ours (a phone needs quotes); "
                    + nearest(term.text, known)
                )
                raise RuleError(self.file, cause, term.place)

    def learn(self, training_set: TrainingSet) -> Parameters:
        return class_table(training_set.classes)

    def validate_parameters(self, parameters: Parameters) -> None:
        validate_class_table(parameters)

    def summary(self, parameters: Parameters) -> str:
        classes = PhoneClasses(parameters)
        idle = [f"{t} (line {t.place.line})" for t in self._terms() if not classes.members(t)]
        return f"{self.file}: no phone of a known class matches {', '.join(idle)}" if idle else ""

    def refine(
        self, waveform: Waveform, segmentation: Segmentation, parameters: Parameters
    ) -> Segmentation:
        tracks = Tracks(lambda: compute_cues(waveform.samples, waveform.rate))
        classes = PhoneClasses(parameters, segmentation.labels)
        return apply_rules(self.rules, classes, tracks, segmentation)

    def _terms(self) -> list[Term]:
        """Return the rules' distinct classes and phones, in the order of their first use."""
        return list(dict.fromkeys(term for rule in self.rules for term in rule.terms))
