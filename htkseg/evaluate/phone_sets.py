"""Noticing that a system and its reference use different phone sets."""

from collections import Counter
from collections.abc import Mapping

from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.core.progress import some_of
from htkseg.evaluate.comparison import Comparison
from htkseg.evaluate.phone_map import PhoneMap

_ENOUGH_LABELS = 20  # among fewer, a phone may be missing on one side by chance
_CLEAR_GAIN = 0.15  # in the share of the reference's labels that the system uses too
_SAME_SET, _MOSTLY_FOREIGN = 0.75, 0.5  # such shares


def phone_set_advice(comparison: Comparison, maps: Mapping[str, PhoneMap]) -> str:
    """Name the mismatch and the first of `maps` that cures it best. Empty if there is none."""
    units = [point for point in comparison.edges if point.edge == "start"]
    reference = Counter(point.label for point in units if point.partner is not None)
    system = {point.partner for point in units if point.partner} | set(comparison.inserted)
    if reference.total() < _ENOUGH_LABELS:
        return ""

    def shared(phone_map: PhoneMap) -> float:
        ours, theirs = phone_map(reference), phone_map(system)
        known = {theirs.get((label,), label) for label in system} | SILENCE_SYMBOLS
        counts = (n for label, n in reference.items() if ours.get((label,), label) in known)
        return sum(counts) / reference.total()

    as_they_are = shared(lambda labels: {})
    if as_they_are >= _SAME_SET:
        return ""
    shares = {name: shared(phone_map) for name, phone_map in maps.items()}
    best = max(shares, key=lambda name: round(shares[name], 1))
    if shares[best] > max(as_they_are + _CLEAR_GAIN, _SAME_SET):
        cure = f"Give --map {best} to compare them"
    elif as_they_are < _MOSTLY_FOREIGN:
        cure = "Give --map a file that renames the phones of one set to those of the other"
    else:
        return ""
    lacking = [label for label, _ in reference.most_common() if label not in system]
    return (
        "its phone set differs from the reference's, so labels are paired badly and the figures "
        f"are too low. It never has {some_of(lacking)}. {cure}."
    )
