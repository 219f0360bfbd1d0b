"""Evaluation in depth: joins the scores to phone classes, phone maps and speakers."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path, PurePosixPath

from htkseg.core.annotation import SILENCE
from htkseg.core.errors import HtksegError, InputError
from htkseg.corpus.speakers import SpeakerRule, speaker_rule
from htkseg.evaluate.analysis import Analysis
from htkseg.evaluate.bootstrap import interval_tables
from htkseg.evaluate.comparison import compare
from htkseg.evaluate.files import system_names
from htkseg.evaluate.fusion_table import fusion_table
from htkseg.evaluate.page import write_page
from htkseg.evaluate.phone_map import PhoneMap, Rules, read_rules
from htkseg.evaluate.phone_sets import phone_set_advice
from htkseg.evaluate.points import ScoredPoint
from htkseg.evaluate.scores import TOLERANCES_MS, Score, checked_tolerances, summarise
from htkseg.evaluate.tables import (
    EDGE_TOLERANCES_MS,
    Grouping,
    edge_table,
    grouped,
    label_tables,
)
from htkseg.evaluate.tables import histogram as histogram_table
from htkseg.evaluate.timit_maps import timit39, timit_cmu
from htkseg.formats.labels import TierKind
from htkseg.phones.alphabets import alphabet_of, to_ipa
from htkseg.phones.phonetics import classify

Location = str | PathLike[str]

_GROUPINGS = ("phone", "class", "pair", "speaker")
_STRESS_AND_TIES = re.compile("[\u02c8\u02cc\u0361\u035c]")
_REDUCED = {"ah0": "ə", "er0": "ɚ"}  # CMUdict tells these from ʌ and ɝ by stress alone


def analyse_labels(
    reference: Location,
    *systems: Location,
    tier: TierKind = "phones",
    tolerances: Iterable[float] | None = None,
    exclude: Iterable[str] = (),
    by: Iterable[str] = (),
    edges: bool = False,
    histogram: bool = False,
    fusion_of: Sequence[Location] = (),
    intervals: bool = False,
    maps: Location | Iterable[Location] = (),
    recipe: Location | None = None,
    speakers: str = "folder",
    html: Location | None = None,
    audio: Location | None = None,
    overwrite: bool = False,
) -> tuple[Score, ...]:
    """Score as `evaluate_labels` does, and analyse the errors.

    Parameters
    ----------
    tolerances : list of float, optional
        In milliseconds. By default each table has its usual ones.
    by : list of {"phone", "class", "pair", "speaker"}
        Add a table such as ``by_phone`` for each of these groupings.
    edges : bool
        Add a table of the starts and ends of units, by class.
    histogram : bool
        Add a table of the errors in steps of 5 ms.
    fusion_of : list of str or path
        The three inputs that were fused, for a table by where they fall.
    intervals : bool
        Add 95% confidence intervals, and each system's difference from the first.
    maps : str, path or a list of them
        Rename the labels of both sides first: ``"timit39"``, ``"timit-cmu"``, ``"ipa"`` or a file.
    recipe : str or path, optional
        Take the phone classes from this recipe, in place of a guess.
    speakers : str
        As for `align_corpus`.
    html : str or path, optional
        Also write a web page with charts.
    audio : str or path, optional
        The recordings for that page's spectrograms, if they are not with the reference.
    overwrite : bool
        Let `html` replace a file that is not such a page.
    reference, systems, tier, exclude
        As for `evaluate_labels`.

    Returns
    -------
    tuple of Score
        Their `tables` always include ``labels`` and ``mismatches``.

    Examples
    --------
    >>> (score,) = htkseg.analyse_labels("data/example/reference", "aligned", by="speaker")
    >>> [row["speaker"] for row in score.tables["by_speaker"]]
    ['alto', 'bass']
    """
    limits = checked_tolerances(systems, tier, TOLERANCES_MS if tolerances is None else tolerances)
    groupings = [by] if isinstance(by, str) else list(by)
    _check_request(groupings, fusion_of, html, audio)
    names = [maps] if isinstance(maps, str | PathLike) else maps
    phone_maps = [_phone_map(name, tier) for name in names]
    classifier, rule = _classifier(recipe, tier), speaker_rule(speakers)
    truth, folders = Path(reference), [Path(system) for system in systems]

    compared = compare(truth, [*folders, *map(Path, fusion_of)], tier, exclude, phone_maps)
    comparisons, inputs = compared[: len(folders)], compared[len(folders) :]
    labels = {point.label for point in compared[0].points}
    classes = {**dict.fromkeys(labels, "other"), **classifier(labels), SILENCE: "silence"}
    points = tuple(tuple(comparison.points) for comparison in comparisons)
    resampled = interval_tables(points, limits) if intervals else [{}] * len(points)

    scores = []
    for name, comparison, own in zip(system_names(folders), comparisons, resampled, strict=True):
        tables = label_tables(comparison) | own
        for each in groupings:
            tables[f"by_{each}"] = grouped(
                comparison.points, *_grouping(each, classes, rule), limits
            )
        if edges:
            edge_limits = EDGE_TOLERANCES_MS if tolerances is None else limits
            tables["edges"] = edge_table(comparison, classes, edge_limits)
        if histogram:
            tables["histogram"] = histogram_table(comparison.points)
        if inputs:
            tables["fusion"] = fusion_table(comparison.points, [each.points for each in inputs])
        problems = dict.fromkeys(str(p) for each in (comparison, *inputs) for p in each.problems)
        score = summarise(comparison, limits)
        advice = phone_set_advice(comparison, _BUILT_IN_MAPS) if tier == "phones" else ""
        scores.append(
            replace(score, system=name, problems=tuple(problems), tables=tables, advice=advice)
        )

    if html is not None:
        shown = tuple(score.system for score in scores)
        analysis = Analysis(shown, tuple(scores), points, classes, truth, tuple(folders), tier)
        beside = truth if truth.is_dir() else truth.parent
        write_page(analysis, Path(html), beside if audio is None else Path(audio), overwrite)
    return tuple(scores)


def _check_request(
    by: Iterable[str], fusion_of: Sequence[Location], html: Location | None, audio: Location | None
) -> None:
    for name in by:
        if name not in _GROUPINGS:
            raise HtksegError(f"Points can be grouped by {', '.join(_GROUPINGS)}; not by '{name}'.")
    if isinstance(fusion_of, str | PathLike) or len(fusion_of) not in (0, 3):
        raise HtksegError("Name the three inputs of the fusion.")
    if audio is not None and html is None:
        raise HtksegError("--audio is for the spectrograms of the page: give --html too.")
    if audio is not None and not Path(audio).exists():
        raise InputError(audio, "no such file or folder")


def _phone_map(name: Location, tier: TierKind) -> PhoneMap:
    if isinstance(name, str) and name in _BUILT_IN_MAPS:
        if tier == "words":
            raise HtksegError(f"The map {name} is for phones, not words.")
        return _BUILT_IN_MAPS[name]
    if not Path(name).exists():
        built_in = ", ".join(_BUILT_IN_MAPS)
        raise InputError(name, f"is neither a file nor a built-in map ({built_in})")
    rules = read_rules(Path(name), tier)
    return lambda labels: rules


def _ipa(labels: Collection[str]) -> Rules:
    alphabet = alphabet_of(labels)
    reduced = _REDUCED if alphabet == "arpabet" else {}
    rules: dict[tuple[str, ...], str] = {}
    for label in labels:
        if symbol := reduced.get(label.lower()[:3]) or to_ipa(label, alphabet):
            plain = _STRESS_AND_TIES.sub("", symbol).replace("g", "\u0261")
            rules[label,] = unicodedata.normalize("NFC", plain) or label
    return rules


_BUILT_IN_MAPS: dict[str, PhoneMap] = {"timit-cmu": timit_cmu, "timit39": timit39, "ipa": _ipa}


def _classifier(
    recipe: Location | None, tier: TierKind
) -> Callable[[Collection[str]], Mapping[str, str]]:
    classifier: Callable[[Collection[str]], Mapping[str, str]] = classify
    if recipe is not None:
        from htkseg.recipe.loading import load_recipe  # loads the engines

        classifier = load_recipe(recipe).classes_of
    return classifier if tier == "phones" else lambda words: dict.fromkeys(words, "word")


def _grouping(
    name: str, classes: Mapping[str, str], rule: SpeakerRule
) -> tuple[tuple[str, ...], Grouping]:
    """The columns that name a group, and a point's values for them."""

    def speaker(point: ScoredPoint) -> tuple[str]:
        path = PurePosixPath(f"{point.file}.wav")  # the rule expects a recording's name
        return (point.speaker or rule(path, str(path.parent)),)

    groupings: dict[str, tuple[tuple[str, ...], Grouping]] = {
        "phone": (("phone",), lambda point: (point.label,)),
        "class": (("class",), lambda point: (classes[point.label],)),
        "pair": (("left", "right"), lambda point: tuple(classes[side] for side in point.sides)),
        "speaker": (("speaker",), speaker),
    }
    return groupings[name]
