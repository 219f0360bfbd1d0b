"""Praat's TextGrids: the long, short and chronological text formats.

To Praat all three are a stream of numbers, quoted strings and <flags>; the rest is comment.
This module reads them the same way, and not with praatio, which drops the last interval of
a short file without a final newline, accepts truncated files, and fails on the chronological
format, repeated tier names, legacy encodings and labels such as `item [1]`.
"""

import math
import re
from collections.abc import Iterator
from itertools import groupby
from os import PathLike

import numpy as np

from htkseg.core.annotation import (
    SILENCE,
    Annotation,
    IntervalTier,
    Point,
    PointTier,
    Segment,
    Tier,
)
from htkseg.core.errors import InputError
from htkseg.fileio.text import read_text

_TOKEN = re.compile(
    r"""
    (?: [\s=]+ | ![^\n]* | \[[^][\n"]*\] | [^\s="<\d+.-][^\s="]* )*+   # comment, to Praat
    ( "(?:[^"]++|"")*+"(?![^\s!]) | \S+ | \Z )
    """,
    re.VERBOSE,
)
_INTERVALS, _POINTS = "IntervalTier", "TextTier"
_MAX_DIGITS_IN_A_COUNT = 18
_ROUNDING_ERROR = 1e-9  # seconds


def read_textgrid(path: str | PathLike[str], encoding: str | None = None) -> Annotation:
    """Read every tier, with its labels exactly as typed."""
    return parse_textgrid(read_text(path, encoding).text, path)


def parse_textgrid(text: str, path: str | PathLike[str]) -> Annotation:
    """Parse decoded text. `path` is only for messages."""
    tokens = _Tokens(text, path)
    if tokens.exhausted:
        raise InputError(path, "is not a TextGrid" if text.strip() else "is empty")
    file_type = tokens.take()
    if file_type.startswith('"Praat chronological TextGrid'):
        return _parse_chronological(tokens)
    if file_type.startswith('"ooTextFile') and tokens.string() == "TextGrid":
        return _parse_by_tier(tokens)
    raise InputError(path, "is not a TextGrid")


def format_textgrid(annotation: Annotation) -> str:
    """The long format, with every tier spanning the whole grid and gaps as empty intervals."""
    start, end = _extent(annotation)
    first, last = _number(start), _number(end)
    parts = [
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
        f"xmin = {first} \nxmax = {last} \ntiers? <exists> \n"
        f"size = {len(annotation.tiers)} \nitem []: \n"
    ]
    for number, tier in enumerate(annotation.tiers, 1):
        if isinstance(tier, IntervalTier):
            tier_class, noun = _INTERVALS, "intervals"
            entries = _format_intervals(tier.segments, start, end)
        else:
            tier_class, noun, entries = _POINTS, "points", _format_points(tier.points)
        parts.append(
            f"    item [{number}]:\n"
            f'        class = "{tier_class}" \n'
            f"        name = {_quoted(tier.name)} \n"
            f"        xmin = {first} \n"
            f"        xmax = {last} \n"
            f"        {noun}: size = {len(entries)} \n"
        )
        parts += entries
    return "".join(parts)


class _Tokens:
    def __init__(self, text: str, path: str | PathLike[str]) -> None:
        self._text, self._path = text, path
        self._tokens = [token for token in _TOKEN.findall(text) if token]
        self._taken = 0

    @property
    def exhausted(self) -> bool:
        return self._taken == len(self._tokens)

    def take(self) -> str:
        if self.exhausted:
            raise self.error("is truncated: it ends before its last tier does")
        self._taken += 1
        return self._tokens[self._taken - 1]

    def string(self) -> str:
        token = self.take()
        if token[0] != '"':
            raise self.error(f"has {token[:30]} where a quoted text should be")
        if token[-1] != '"' or token.count('"') % 2 or '"' in token[1:-1].replace('""', ""):
            raise self.error("has a text that is cut off, or a quote in it that is not doubled")
        return token[1:-1].replace('""', '"')

    def time(self) -> float:
        token = self.take()
        try:
            value = float(token)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise self.error(f"has {token[:30]} where a time should be")
        return value + 0.0  # turns -0 into 0

    def count(self) -> int:
        token = self.take()
        if not token.isdecimal() or len(token) > _MAX_DIGITS_IN_A_COUNT:
            raise self.error(f"has {token[:30]} where a whole number should be")
        return int(token)

    def error(self, cause: str) -> InputError:
        """An error at the token last taken."""
        offsets = [match.start(1) for match in _TOKEN.finditer(self._text)]
        line = self._text.count("\n", 0, offsets[self._taken - 1]) + 1
        return InputError(self._path, cause, line)


class _TierReader:
    """Reads a tier's header at once, and its entries as they come."""

    def __init__(self, tokens: _Tokens) -> None:
        self._tokens = tokens
        self._class = tokens.string()
        if self._class not in (_INTERVALS, _POINTS):
            raise tokens.error(f"has a tier of the unknown class {self._class!r}")
        self._name = tokens.string()
        tokens.time()
        self._end = tokens.time()
        self._segments: list[Segment] = []
        self._points: list[Point] = []

    @property
    def stops_early(self) -> bool:
        reached = self._segments[-1].end if self._segments else -math.inf
        return self._class == _INTERVALS and reached < self._end - _ROUNDING_ERROR

    def read_entry(self) -> None:
        start = self._tokens.time()
        if self._class == _POINTS:
            self._points.append(Point(start, self._tokens.string()))
            return
        end = self._tokens.time()
        if end < start - _ROUNDING_ERROR:
            raise self._tokens.error(f"has an interval that runs backwards, from {start} to {end}")
        self._segments.append(Segment(start, end, self._tokens.string()))

    def tier(self) -> Tier:
        if self._class == _POINTS:
            return PointTier(self._name, tuple(sorted(self._points, key=lambda p: p.time)))
        return IntervalTier(self._name, tuple(sorted(self._segments, key=lambda s: s.start)))


def _parse_by_tier(tokens: _Tokens) -> Annotation:
    start, end = tokens.time(), tokens.time()
    flag = tokens.take()
    if flag not in ("<exists>", "<absent>"):
        raise tokens.error(f"has {flag[:30]} where <exists> should be")
    tiers = []
    for _ in range(tokens.count() if flag == "<exists>" else 0):
        reader = _TierReader(tokens)
        for _ in range(tokens.count()):
            reader.read_entry()
        tiers.append(reader.tier())
    if not tokens.exhausted:
        tokens.take()
        raise tokens.error("holds more tiers or intervals than its sizes say")
    return Annotation(start, end, tuple(tiers))


def _parse_chronological(tokens: _Tokens) -> Annotation:
    start, end = tokens.time(), tokens.time()
    readers = [_TierReader(tokens) for _ in range(tokens.count())]
    while not tokens.exhausted:
        number = tokens.count()
        if not 1 <= number <= len(readers):
            raise tokens.error(f"refers to tier {number}, but has {len(readers)}")
        readers[number - 1].read_entry()
    # This format counts no entries, so only a tier that stops early betrays a cut.
    if any(reader.stops_early for reader in readers):
        raise tokens.error("is truncated: an interval tier stops before its end time")
    return Annotation(start, end, tuple(reader.tier() for reader in readers))


def _extent(annotation: Annotation) -> tuple[float, float]:
    """The grid's own span, widened if a tier reaches beyond it."""
    times = [annotation.start, annotation.end]
    for tier in annotation.tiers:
        if isinstance(tier, PointTier):
            times += [point.time for point in tier.points]
        elif tier.segments:
            times += [tier.segments[0].start, tier.segments[-1].end]
    return min(times), max(times)


def _without_gaps(
    segments: tuple[Segment, ...], start: float, end: float
) -> Iterator[tuple[float, float, str]]:
    """Praat loses the interval after one of no length, and knows no overlap within a tier."""
    reached = start
    for segment in segments:
        if segment.end <= max(segment.start, reached):
            continue
        if segment.start - reached > _ROUNDING_ERROR:
            yield reached, segment.start, SILENCE
            reached = segment.start
        stop = end if end - segment.end <= _ROUNDING_ERROR else segment.end
        yield reached, stop, segment.label
        reached = stop
    if reached < end:
        yield reached, end, SILENCE


def _format_intervals(segments: tuple[Segment, ...], start: float, end: float) -> list[str]:
    return [
        f"        intervals [{number}]:\n"
        f"            xmin = {_number(left)} \n"
        f"            xmax = {_number(right)} \n"
        f"            text = {_quoted(label)} \n"
        for number, (left, right, label) in enumerate(_without_gaps(segments, start, end), 1)
    ]


def _format_points(points: tuple[Point, ...]) -> list[str]:
    """Praat keeps one point at a time, so points that coincide share a label."""
    runs = groupby(points, lambda point: point.time)
    merged = (Point(time, " ".join(point.label for point in run)) for time, run in runs)
    return [
        f"        points [{number}]:\n"
        f"            number = {_number(point.time)} \n"
        f"            mark = {_quoted(point.label)} \n"
        for number, point in enumerate(merged, 1)
    ]


def _number(time: float) -> str:
    """The shortest exact decimal. Several readers misread an exponent."""
    text = repr(float(time) + 0.0)
    return np.format_float_positional(time, trim="-") if "e" in text else text.removesuffix(".0")


def _quoted(label: str) -> str:
    return '"' + label.replace('"', '""') + '"'
