"""Words and phones as tiers of an ELAN file: the user's own file, where they have one."""

import hashlib
import mimetypes
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import InputError
from htkseg.core.result import Origin, Result
from htkseg.formats.label_format import annotation_of, checked
from htkseg.formats.transcripts.elan import parse_elan, time_origin
from htkseg.formats.xml_document import parse_xml, read_xml

_SUFFIX = ".eaf"
_OUR_TYPE = "htkseg"
_OUR_DIGESTS = "htkseg-tiers"  # a property that tells our untouched tiers from corrected ones
_LAST_ID = "lastUsedAnnotationId"
_ALIGNED_TIER = re.compile(r'TIER_ID="(?:[^"]*[\W_])?(?:phones?|words?)"', re.IGNORECASE)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# The schema requires a date. A fixed one lets equal runs write equal files.
_EMPTY = """<ANNOTATION_DOCUMENT AUTHOR="" DATE="1970-01-01T00:00:00Z" FORMAT="3.0" VERSION="3.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">
<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds"/><TIME_ORDER/></ANNOTATION_DOCUMENT>"""


def has_aligned_tiers(text: str, path: Path) -> bool:
    """Most ELAN files are transcripts."""
    return _ALIGNED_TIER.search(text) is not None


def parse_elan_labels(text: str, path: Path) -> Annotation:
    """Return every tier under its ID."""
    tiers = parse_elan(parse_xml(text, path), path)
    return annotation_of(
        {t.name: [checked(Segment(c.start, c.end, c.text), path) for c in t.cues] for t in tiers}
    )


def write_elan(result: Result) -> dict[str, str]:
    """Add the interval tiers, without silences, in place of those that an earlier run added."""
    source = _users_file(result.origin)
    document = read_xml(source) if source else parse_xml(_EMPTY, Path())
    header, order = document.find("HEADER"), document.find("TIME_ORDER")
    if header is None or order is None:
        raise InputError(source or "", "is not an ELAN file: it lacks a HEADER or a TIME_ORDER")
    _link_media(header, result, source)
    _remove_our_tiers(document, header, order)
    # A file that was given with a recording counts from that recording's start, or from here.
    origin = time_origin(document, source) if source else -result.origin.offset
    tiers = [tier for tier in result.annotation.tiers if isinstance(tier, IntervalTier)]
    _free_names(document, [_text(tier.name) for tier in tiers])
    slots, names = (
        _new_ids(document, "TIME_SLOT_ID", "ts"),
        _new_ids(document, "ANNOTATION_ID", "a"),
    )
    place = max(i for i, each in enumerate(document) if each.tag in ("TIME_ORDER", "TIER")) + 1
    ours = [_tier(tier, origin, order, slots, names) for tier in tiers]
    document[place:place] = ours
    if document.find(f"LINGUISTIC_TYPE[@LINGUISTIC_TYPE_ID='{_OUR_TYPE}']") is None:
        kind = {"LINGUISTIC_TYPE_ID": _OUR_TYPE, "TIME_ALIGNABLE": "true"}
        document.insert(place + len(ours), Element("LINGUISTIC_TYPE", kind))
    _property(header, _LAST_ID).text = str(int(next(names)[1:]) - 1)
    times = _slot_times(order)
    _property(header, _OUR_DIGESTS).text = " ".join(_digest(tier, times) for tier in ours)
    indent(document, "    ")
    return {_SUFFIX: f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(document, "unicode")}\n'}


def _users_file(origin: Origin) -> Path | None:
    """The transcript, or else an ELAN file of the recording's name beside it."""
    if origin.offset:  # its times would be on another clock
        return None
    beside = origin.audio.with_suffix(_SUFFIX) if isinstance(origin.audio, Path) else None
    files = (path for path in (origin.transcript, beside) if path and path.is_file())
    return next((path for path in files if path.suffix.lower() == _SUFFIX), None)


def _link_media(header: Element, result: Result, source: Path | None) -> None:
    """Relative links are led from the new folder to the same files."""
    media = header.findall("MEDIA_DESCRIPTOR")
    if source and source.parent.resolve() != result.folder.resolve():
        for link in header.iter():
            for key in {"RELATIVE_MEDIA_URL", "RELATIVE_LINK_URL"} & link.attrib.keys():
                target = source.parent / link.attrib.pop(key).removeprefix("file:")
                link.attrib |= _relative_link(key, target, result.folder)
    if not media and isinstance(audio := result.origin.audio, Path):
        link = Element("MEDIA_DESCRIPTOR", MEDIA_URL=audio.resolve().as_uri())
        link.set("MIME_TYPE", mimetypes.MimeTypes().guess_type(audio.name)[0] or "audio/*")
        link.attrib |= _relative_link("RELATIVE_MEDIA_URL", audio, result.folder)
        if result.origin.offset:
            link.set("TIME_ORIGIN", str(round(1000 * result.origin.offset)))
        header.insert(0, link)


def _relative_link(key: str, target: Path, folder: Path) -> dict[str, str]:
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
        return {key: _text(path if path.startswith("../") else f"./{path}")}
    return {}


def _remove_our_tiers(document: Element, header: Element, order: Element) -> None:
    """A tier that the user has corrected, or has hung others on, is theirs now and stays."""
    digests, times = (_property(header, _OUR_DIGESTS).text or "").split(), _slot_times(order)
    parents = {tier.get("PARENT_REF") for tier in document.iterfind("TIER")}
    freed: set[str | None] = set()
    for tier in document.findall(f"TIER[@LINGUISTIC_TYPE_REF='{_OUR_TYPE}']"):
        if _digest(tier, times) in digests and tier.get("TIER_ID") not in parents:
            document.remove(tier)
            freed |= _slots_of(tier)
    freed -= _slots_of(document)
    order[:] = [slot for slot in order if slot.get("TIME_SLOT_ID") not in freed]


def _free_names(document: Element, ours: Sequence[str]) -> None:
    """Rename the user's tiers that have our names, as in a TextGrid."""
    tiers = document.findall("TIER")
    taken = {tier.get("TIER_ID") for tier in tiers}
    for name in taken.intersection(ours):
        spare = (f"{name} (original{f' {n}' if n > 1 else ''})" for n in count(1))
        new_name = next(each for each in spare if each not in taken)
        for tier in tiers:
            tier.attrib |= {k: new_name for k in ("TIER_ID", "PARENT_REF") if tier.get(k) == name}


def _tier(
    tier: IntervalTier, origin: float, order: Element, slots: Iterator[str], names: Iterator[str]
) -> Element:
    element = Element("TIER", LINGUISTIC_TYPE_REF=_OUR_TYPE, TIER_ID=_text(tier.name))
    if speaker := tier.name.rpartition(" - ")[0]:
        element.set("PARTICIPANT", _text(speaker))
    for segment in tier.segments:
        start, end = (max(round(1000 * (t - origin)), 0) for t in (segment.start, segment.end))
        if segment.label and start < end:
            annotation = SubElement(SubElement(element, "ANNOTATION"), "ALIGNABLE_ANNOTATION")
            annotation.set("ANNOTATION_ID", next(names))
            for key, time in ("TIME_SLOT_REF1", start), ("TIME_SLOT_REF2", end):
                annotation.set(key, slot := next(slots))
                SubElement(order, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(time))
            SubElement(annotation, "ANNOTATION_VALUE").text = _text(segment.label)
    return element


def _new_ids(document: Element, attribute: str, prefix: str) -> Iterator[str]:
    used = (re.fullmatch(rf"{prefix}(\d{{1,15}})", e.get(attribute, "")) for e in document.iter())
    last = max((int(found[1]) for found in used if found), default=0)
    return (f"{prefix}{number}" for number in count(last + 1))


def _property(header: Element, name: str) -> Element:
    found = header.find(f"PROPERTY[@NAME='{name}']")
    return SubElement(header, "PROPERTY", NAME=name) if found is None else found


def _slot_times(order: Iterable[Element]) -> dict[str | None, str | None]:
    return {slot.get("TIME_SLOT_ID"): slot.get("TIME_VALUE") for slot in order}


def _slots_of(element: Element) -> set[str | None]:
    annotations = element.iter("ALIGNABLE_ANNOTATION")
    return {each.get(f"TIME_SLOT_REF{end}") for each in annotations for end in (1, 2)}


def _digest(tier: Element, times: dict[str | None, str | None]) -> str:
    """A hash of the name, labels and times, which survives ELAN's renumbering when it saves."""
    content = [tier.get("TIER_ID")]
    for each in tier.iter("ALIGNABLE_ANNOTATION"):
        content += [times.get(each.get(f"TIME_SLOT_REF{end}")) for end in (1, 2)]
        content.append(each.findtext("ANNOTATION_VALUE"))
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:16]


def _text(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
