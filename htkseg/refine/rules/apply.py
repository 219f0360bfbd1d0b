"""Runs rules over a recording's boundaries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from htkseg.core.annotation import Point
from htkseg.core.segmentation import Move, Segmentation
from htkseg.refine.grid import in_order
from htkseg.refine.rules.classes import PhoneClasses
from htkseg.refine.rules.halves import Conclusions, Half, Pick
from htkseg.refine.rules.parameters import Tracks
from htkseg.refine.rules.syntax import SIDES, Rule, picks_a_point

_ENDS_OF_A_DIPHONE = ("start", "end")


def apply_rules(
    rules: Sequence[Rule], classes: PhoneClasses, tracks: Tracks, given: Segmentation
) -> Segmentation:
    """Try each rule in turn on every boundary. All of them see the phones as they were given."""
    conclusions: dict[tuple[str, int], dict[int, float]] = {}
    times, movers = given.times.copy(), dict[int, str]()
    marks: dict[tuple[int, int], Point] = {}  # by boundary and side
    for rule, boundary in _transitions(rules, classes, given.labels):
        if rule.action != "mark" and boundary in movers:
            continue
        picks = _picks(rule, boundary, tracks, given, conclusions)
        if not picks:
            continue
        if rule.action == "mark":
            if any((boundary, side) in marks for side in picks):
                continue
            diphone = "-".join(p or "sil" for p in given.labels[boundary - 1 : boundary + 1])
            for side, pick in picks.items():
                marks[boundary, side] = Point(pick.time, f"{diphone} {_ENDS_OF_A_DIPHONE[side]}")
        else:
            closer = min(picks, key=picks.__getitem__)
            side = closer if rule.action == "closer" else SIDES.index(rule.action)
            picks = {side: picks[side]}
            times[boundary], movers[boundary] = picks[side].time, rule.title
        conclusions[rule.name, boundary] = {boundary - 1 + s: p.time for s, p in picks.items()}
    marked = replace(given, marks=_merged([*given.marks, *marks.values()]))
    moved = in_order(marked, times) if movers else marked
    shifts = (moved.times - given.times).tolist()
    moves = (Move(boundary, movers[boundary], shifts[boundary]) for boundary in sorted(movers))
    return replace(moved, moves=(*given.moves, *moves))


def _transitions(
    rules: Sequence[Rule], classes: PhoneClasses, labels: Sequence[str]
) -> Iterator[tuple[Rule, int]]:
    members = cache(classes.members)
    for rule in rules:
        left, right = (set[str]().union(*map(members, terms)) for terms in rule.classes)
        for boundary in range(1, len(labels)):
            if labels[boundary - 1] in left and labels[boundary] in right:
                yield rule, boundary


def _picks(
    rule: Rule, boundary: int, tracks: Tracks, given: Segmentation, conclusions: Conclusions
) -> dict[int, Pick]:
    """Return the point that each half of a rule picks.

    There are none if a half fails, though `closer` can do with either point.
    """
    picks = {}
    for side, condition in enumerate(rule.halves):
        if condition is None:
            continue
        half = Half(tracks, given.times, conclusions, boundary, side, rule.action != "mark")
        pick = half.pick(condition)
        if pick is None and rule.action != "closer":
            return {}
        if pick is not None and picks_a_point(condition):
            picks[side] = pick
    return picks


def _merged(marks: Sequence[Point]) -> tuple[Point, ...]:
    """Return the marks in order, with one for each time, as Praat demands."""
    labels: dict[float, dict[str, None]] = {}
    for mark in marks:
        labels.setdefault(mark.time, {})[mark.label] = None
    return tuple(Point(time, ", ".join(labels[time])) for time in sorted(labels))
