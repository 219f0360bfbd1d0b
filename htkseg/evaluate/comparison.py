"""Every scored point of several systems: what all summaries are made from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from htkseg.core.errors import InputError
from htkseg.core.hmm import GARBAGE
from htkseg.evaluate.files import match_files, system_names
from htkseg.evaluate.phone_map import PhoneMap, apply_rules
from htkseg.evaluate.points import ScoredPoint, is_scored, unit_edges
from htkseg.evaluate.voices import Voices, pair_voices, read_voices, without_garbage
from htkseg.formats.labels import LabelSource, TierKind


@dataclass
class Comparison:
    """One system against the reference. All systems have the same points in the same order.

    `edges` are the start and the end of every reference unit, and `points` those that are
    scored. `inserted` counts the system's labels that have no partner, and `garbage` its
    garbage intervals. `missing_files` are the recordings for which it has no readable labels.
    `problems` are the errors met in reading its files and the reference's.
    """

    system: str
    points: list[ScoredPoint] = field(default_factory=list)
    missing_files: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)
    edges: list[ScoredPoint] = field(default_factory=list)
    inserted: Counter[str] = field(default_factory=Counter)
    garbage: int = 0

    def add(self, file: str, reference: Voices, system: Voices) -> None:
        partners, extra = pair_voices(reference, system)
        self.inserted.update(unit.label for unit in extra)
        self.garbage += sum(u.label == GARBAGE for units in system.values() for u in units)
        for speaker, units in without_garbage(reference).items():
            found = [partners.get((speaker, index)) for index in range(len(units))]
            edges = unit_edges(file, units, found, speaker)
            self.edges += edges
            self.points += filter(is_scored, edges)


def compare(
    reference: Path,
    systems: Sequence[Path],
    tier: TierKind,
    exclude: Iterable[str] = (),
    maps: Sequence[PhoneMap] = (),
) -> list[Comparison]:
    """Score every point. An unreadable reference file is left out; a system's is all misses."""
    globs = [exclude] if isinstance(exclude, str) else list(exclude)
    references, counterparts = match_files(reference, systems, tier, globs)
    truths, unreadable = _read_side(references, tier, maps)
    comparisons = []
    for name, files in zip(system_names(systems), counterparts, strict=True):
        results, problems = _read_side({k: files[k] for k in truths if k in files}, tier, maps)
        missing = [key for key in truths if key not in results]
        comparison = Comparison(name, missing_files=missing, problems=unreadable + problems)
        for key, truth in truths.items():
            comparison.add(key, truth, results.get(key, {}))
        if not comparison.points:
            raise unreadable[0] if unreadable else InputError(reference, "labels only silence")
        if problems and not results:
            raise problems[0]
        comparisons.append(comparison)
    return comparisons


def _read_side(
    sources: Mapping[str, LabelSource], tier: TierKind, maps: Sequence[PhoneMap]
) -> tuple[dict[str, Voices], list[InputError]]:
    recordings, problems = {}, []
    for key, source in sources.items():
        try:
            recordings[key] = read_voices(source, tier)
        except InputError as error:
            problems.append(error)
    for phone_map in maps:
        labels = {u.label for each in recordings.values() for units in each.values() for u in units}
        rules = phone_map(labels - {GARBAGE})
        recordings = {
            key: {speaker: apply_rules(units, rules) for speaker, units in voices.items()}
            for key, voices in recordings.items()
        }
    return recordings, problems
