"""A rule file as a tree. `str` of any part is text that parses back to it."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

SIDES = ("left", "right")
ACTIONS = (*SIDES, "closer", "mark")
NEIGHBOURS = {"previous": -1, "this": 0, "next": 1}
RELATIONS = ("fired", "before", "after")


class Place(NamedTuple):
    line: int = 1
    column: int = 1


@dataclass(frozen=True)
class Range:
    """The condition `P <X1,X2>`: the parameter lies between two values."""

    parameter: str
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.parameter}<{self.low!r},{self.high!r}>"


@dataclass(frozen=True)
class Search:
    """`P == V`, over the whole phone or `in` the frames where `among` holds."""

    parameter: str
    value: float
    among: "Condition | None" = None

    def __str__(self) -> str:
        return f"{self.parameter}=={self.value!r}" + (f" in ({self.among})" if self.among else "")


@dataclass(frozen=True)
class Premise:
    """One of the RELATIONS to what an earlier rule concluded at one of the NEIGHBOURS."""

    relation: str
    rule: str
    boundary: str = "this"

    def __str__(self) -> str:
        return f"{self.relation}({self.rule}, {self.boundary})"


@dataclass(frozen=True)
class Not:
    operand: "Condition"

    def __str__(self) -> str:
        return f"!{_grouped(self.operand)}"


@dataclass(frozen=True)
class Joined:
    """Two or more operands, with `&` or `|` between them."""

    operator: str
    operands: tuple["Condition", ...]

    def __str__(self) -> str:
        return f" {self.operator} ".join(map(_grouped, self.operands))


Condition: TypeAlias = Range | Search | Premise | Not | Joined


@dataclass(frozen=True)
class Term:
    """The name of a class or, if `quoted`, a phone."""

    text: str
    quoted: bool = False
    place: Place = field(default=Place(), compare=False)

    def __str__(self) -> str:
        return '"' + self.text.replace('"', '""') + '"' if self.quoted else self.text


@dataclass(frozen=True)
class Rule:
    """One rule: its transition, its two halves and its action.

    `classes` and `halves` each hold the left and then the right. `action` is of ACTIONS.
    """

    name: str
    classes: tuple[tuple[Term, ...], tuple[Term, ...]]
    halves: tuple[Condition | None, Condition | None]
    action: str
    place: Place = field(default=Place(), compare=False)

    @property
    def title(self) -> str:
        return self.name or f"line {self.place.line}"

    @property
    def terms(self) -> tuple[Term, ...]:
        return self.classes[0] + self.classes[1]

    def __str__(self) -> str:
        transition = " ".join("|".join(map(str, terms)) for terms in self.classes)
        left, right = self.halves
        parts = ("#defrule", self.name and f"{self.name}:", left, f"[{transition}]", right)
        return " ".join(str(part) for part in parts if part) + f" => {self.action}"


def picks_a_point(half: Condition | None) -> bool:
    """Whether it chooses a time. A half that only asks whether rules fired does not."""
    match half:
        case Not(operand):
            return picks_a_point(operand)
        case Joined(_, operands):
            return any(map(picks_a_point, operands))
        case None | Premise("fired"):
            return False
    return True


def _grouped(condition: Condition) -> str:
    return f"({condition})" if isinstance(condition, Joined) else str(condition)
