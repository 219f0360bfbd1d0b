"""Labels as JSON: an object with `file`, `duration`, and lists of `words` and `phones`."""

import json
import re
from pathlib import Path

from htkseg.core.annotation import Annotation, Segment
from htkseg.core.errors import InputError
from htkseg.formats.json_document import load_json
from htkseg.formats.label_format import Result, annotation_of, checked

_encode = json.JSONEncoder(ensure_ascii=False).encode
_LOST_IN_A_TEXT_FILE = re.compile(r"[\ufeff\ud800-\udfff]")
_LIST_OF_INTERVALS = re.compile(r'"(?:phones|words)"\s*:\s*\[\s*\{')
_SURROGATE = re.compile(r"[\ud800-\udfff]")


def write_json(result: Result) -> dict[str, str]:
    """A line for each interval, so that the file can be read and edited."""
    members = [f'"file": {_encode(result.file)}', f'"duration": {round(result.phones[-1].end, 7)}']
    for tier, segments in result.tiers.items():
        intervals = ",\n    ".join(map(_format_interval, segments))
        members.append(f'"{tier}": [\n    {intervals}\n  ]')
    text = "{\n  " + ",\n  ".join(members) + "\n}\n"
    return {".json": _LOST_IN_A_TEXT_FILE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)}


def has_intervals(text: str, path: Path) -> bool:
    return _LIST_OF_INTERVALS.search(text) is not None and '"label"' in text


def parse_json(text: str, path: Path) -> Annotation:
    document = load_json(text, path)
    members = document if isinstance(document, dict) else {}
    tiers = {
        tier: [_interval(item, f"{tier}[{i}]", path) for i, item in enumerate(members[tier])]
        for tier in ("words", "phones")
        if isinstance(members.get(tier), list)
    }
    if not tiers:
        raise InputError(path, 'is not an object with a list of "phones" or "words"')
    return annotation_of(tiers)


def _format_interval(segment: Segment) -> str:
    confidence = "null" if segment.confidence is None else round(segment.confidence, 3)
    score = "" if segment.score is None else f', "score": {round(segment.score, 3)}'
    return (
        f'{{"start": {round(segment.start, 7)}, "end": {round(segment.end, 7)}, '
        f'"label": {_encode(segment.label)}, "confidence": {confidence}{score}}}'
    )


def _interval(item: object, place: str, path: Path) -> Segment:
    match item:
        case {"start": float(start), "end": float(end), "label": str(text), **others}:
            if _SURROGATE.search(text):
                raise InputError(path, f"{place} has half of a Unicode character in its label")
            ratings = (others.get("confidence"), others.get("score"))
            confidence, score = (each if isinstance(each, float) else None for each in ratings)
            return checked(Segment(start, end, text, confidence, score), path)
    raise InputError(path, f'{place} needs numbers for "start" and "end", and a text for "label"')
