"""ELAN's annotation files (EAF)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from htkseg.core.errors import InputError
from htkseg.formats.transcripts.cues import Cue, TextTier, tidy
from htkseg.formats.xml_document import read_xml

_Span = tuple[float, float]
_START, _END = "TIME_SLOT_REF1", "TIME_SLOT_REF2"


def read_elan(path: Path) -> list[TextTier]:
    """Return every tier of a file, as `parse_elan` does."""
    return parse_elan(read_xml(path), path)


def parse_elan(document: Element, path: Path) -> list[TextTier]:
    """Return every tier, with times in seconds on the clock of the recording.

    A dependent annotation has the times of the one that it refers to. Annotations that divide
    a stretch between them without times of their own are joined into one cue.
    """
    if document.tag != "ANNOTATION_DOCUMENT":
        raise InputError(path, "is XML, but not an ELAN file")
    origin = time_origin(document, path)
    slots = {
        slot.get("TIME_SLOT_ID", ""): origin + _seconds(value, path)
        for slot in document.iterfind("TIME_ORDER/TIME_SLOT")
        if (value := slot.get("TIME_VALUE"))
    }
    tiers = document.findall("TIER")
    spans = dict(_enclosing_spans(document, slots))
    spans |= {name: span for tier in tiers for name, span in _aligned_spans(tier, slots)}
    parents = {
        each.get("ANNOTATION_ID", ""): each.get("ANNOTATION_REF", "")
        for each in document.iterfind("TIER/ANNOTATION/REF_ANNOTATION")
    }
    for _ in tiers:  # a pass for each level of dependence, of which there are fewer than tiers
        inherited = {name: spans[parent] for name, parent in parents.items() if parent in spans}
        if not inherited:
            break
        spans |= inherited
        parents = {name: parent for name, parent in parents.items() if name not in spans}
    return [
        TextTier(
            tier.get("TIER_ID", ""),
            _cues(tier, spans, path),
            tier.get("PARTICIPANT", "").strip(),
            tier.get("PARENT_REF", ""),
            tier.get("LINGUISTIC_TYPE_REF", ""),
        )
        for tier in tiers
    ]


def time_origin(document: Element, path: Path) -> float:
    """Return where in the recording ELAN's clock starts, if the user synchronised several media."""
    media = document.findall("HEADER/MEDIA_DESCRIPTOR")
    namesakes = [m for m in media if Path(m.get("MEDIA_URL", "")).stem == path.stem] or media
    sound = [m for m in namesakes if m.get("MIME_TYPE", "").startswith("audio")] or namesakes
    return _seconds(sound[0].get("TIME_ORIGIN") or "0", path) if sound else 0.0


def _seconds(milliseconds: str, path: Path) -> float:
    whole = milliseconds.strip().removeprefix("-").partition(".")[0]
    if not (whole.isascii() and whole.isdecimal() and len(whole) < 12):
        raise InputError(path, f"has the time {milliseconds[:20]!r}, which is not in milliseconds")
    return int(whole) / (-1000 if "-" in milliseconds[:1] else 1000)


def _enclosing_spans(document: Element, slots: Mapping[str, float]) -> Iterator[tuple[str, _Span]]:
    """A subdivision may end at a slot without a time, which only another tier leads on from."""
    edges = {
        each.get("ANNOTATION_ID", ""): (each.get(_START, ""), each.get(_END, ""))
        for each in document.iterfind("TIER/ANNOTATION/ALIGNABLE_ANNOTATION")
    }
    starts = _handed_on(slots, edges.values())
    ends = _handed_on(slots, ((last, first) for first, last in edges.values()))
    for name, (first, last) in edges.items():
        if first in starts and last in ends:
            yield name, (starts[first], ends[last])


def _handed_on(slots: Mapping[str, float], links: Iterable[tuple[str, str]]) -> dict[str, float]:
    """Give each slot without a time that of the slot which leads to it."""
    followers: dict[str, list[str]] = {}
    for slot, follower in links:
        followers.setdefault(slot, []).append(follower)
    times, pending = dict(slots), list(slots)
    while pending:
        for follower in followers.get(slot := pending.pop(), ()):
            if follower not in times:
                times[follower] = times[slot]
                pending.append(follower)
    return times


def _aligned_spans(tier: Element, slots: Mapping[str, float]) -> Iterator[tuple[str, _Span]]:
    """A slot may have no time. Annotations around it share the nearest times that there are."""
    waiting: list[str] = []
    start = None
    for each in _in_order(tier.findall("ANNOTATION/ALIGNABLE_ANNOTATION")):
        if (own := slots.get(each.get(_START, ""))) is not None:
            start, waiting = own, []
        waiting.append(each.get("ANNOTATION_ID", ""))
        if start is not None and (end := slots.get(each.get(_END, ""))) is not None:
            yield from ((name, (start, end)) for name in waiting)
            start, waiting = None, []


def _cues(tier: Element, spans: Mapping[str, _Span], path: Path) -> list[Cue]:
    said: dict[_Span, list[str]] = {}
    for each in _in_order(tier.findall("ANNOTATION/*")):
        if text := tidy(each.findtext("ANNOTATION_VALUE", "")):
            if (span := spans.get(each.get("ANNOTATION_ID", ""))) is None:
                cause = f"has no times for {text[:40]!r} on the tier {tier.get('TIER_ID')!r}"
                raise InputError(path, f"{cause}; open it in ELAN and save it again")
            said.setdefault(span, []).append(text)
    return [Cue(*span, " ".join(texts)) for span, texts in sorted(said.items())]


def _in_order(annotations: Sequence[Element]) -> Iterator[Element]:
    """The parts of a subdivision may be stored in any order.

    Each names its predecessor, or starts at the slot where that ends.
    """
    names = {each.get("ANNOTATION_ID") for each in annotations}
    ending = {e.get(_END): e.get("ANNOTATION_ID") for e in annotations if e.get(_END)}
    followers: dict[str | None, list[Element]] = {}
    for each in annotations:
        previous = each.get("PREVIOUS_ANNOTATION") or ending.get(each.get(_START))
        followers.setdefault(previous if previous in names else None, []).append(each)
    pending = followers.pop(None, [])[::-1]
    while pending:
        yield (each := pending.pop())
        pending += followers.pop(each.get("ANNOTATION_ID"), [])[::-1]
    yield from (each for circle in followers.values() for each in circle)
