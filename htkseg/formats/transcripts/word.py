"""The text of Word documents (.docx)."""

import zipfile
import zlib
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import Element

from htkseg.core.errors import InputError
from htkseg.fileio.files import MEGABYTE, read_bytes
from htkseg.fileio.limits import LABELS_OF_ONE_BYTES, TRANSCRIPT_BYTES
from htkseg.formats.xml_document import parse_xml

_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Properties, tracked deletions, text boxes and the readings of ruby.
_NOT_TEXT = frozenset({"pPr", "del", "moveFrom", "drawing", "pict", "AlternateContent", "rt"})


def read_word(path: Path) -> str:
    """Return a line for each paragraph, and for each row of a table, with tabs between its cells.

    Tracked changes count as accepted. Comments, footnotes, page headers and hidden text are
    left out, and no link is followed.
    """
    try:
        with zipfile.ZipFile(BytesIO(read_bytes(path, LABELS_OF_ONE_BYTES))) as archive:
            # Word for the web may call it document2.xml.
            name = min(n for n in archive.namelist() if n.startswith("word/document"))
            with archive.open(name) as member:
                data = member.read(TRANSCRIPT_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, ValueError, RuntimeError, EOFError, OSError):
        cause = "is not a Word document, or is damaged or locked; save it again as .docx or .txt"
        raise InputError(path, cause) from None
    if len(data) > TRANSCRIPT_BYTES:
        limit = f"{TRANSCRIPT_BYTES // MEGABYTE} MB"
        raise InputError(path, f"is too large: the limit for its unpacked text is {limit}")
    return "".join(_text(parse_xml(data, path)))


def _text(element: Element) -> Iterator[str]:
    name = _local(element.tag)
    if name in _NOT_TEXT or (name == "r" and _is_hidden(element)):
        return
    if name == "t":
        yield element.text or ""
    elif name == "tr":
        if not _is_deleted(element, "{*}trPr"):
            cells = (" ".join("".join(_text(cell)).split()) for cell in _cells(element))
            yield "\t".join(cells) + "\n"
    else:
        for child in element:
            yield from _text(child)
        # A paragraph whose mark was deleted runs on into the next.
        ends_line = name == "p" and not _is_deleted(element, "{*}pPr/{*}rPr")
        yield "\n" if ends_line else _CHARACTERS.get(name, "")


def _cells(element: Element) -> Iterator[Element]:
    """In a form, a cell may lie inside a content control."""
    for child in element:
        yield from [child] if _local(child.tag) == "tc" else _cells(child)


def _is_deleted(element: Element, properties: str) -> bool:
    marks = element.iterfind(f"{properties}/*")
    return any(_local(mark.tag) in ("del", "moveFrom") for mark in marks)


def _is_hidden(run: Element) -> bool:
    mark = run.find("{*}rPr/{*}vanish")
    return mark is not None and not {"0", "false", "off"} & set(mark.attrib.values())


def _local(tag: str) -> str:
    """Strict and transitional documents differ only in their namespaces."""
    return tag.rpartition("}")[2]
