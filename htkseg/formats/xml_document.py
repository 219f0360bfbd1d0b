"""XML from strangers: nothing that a document declares or links to is followed."""

from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from htkseg.core.errors import InputError
from htkseg.fileio.files import read_bytes
from htkseg.fileio.limits import JSON_DEPTH, LABELS_OF_ONE_BYTES


def read_xml(path: Path) -> Element:
    """Return the root element of an XML file, as `parse_xml` does."""
    return parse_xml(read_bytes(path, LABELS_OF_ONE_BYTES), path)


def parse_xml(document: bytes | str, path: Path) -> Element:
    """Return the root element, with names as ElementTree spells them: `{namespace}name`.

    Bytes are decoded as the document declares. A document that defines entities, or is nested
    too deeply, is refused. `path` is only for messages.
    """
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(namespace_separator="}"), 0

    def refuse(cause: str) -> NoReturn:
        raise InputError(path, cause, parser.CurrentLineNumber)

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        if depth > JSON_DEPTH:
            refuse(f"is nested too deeply: the limit is {JSON_DEPTH} levels")
        builder.start(_qualified(name), {_qualified(k): v for k, v in attributes.items()})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_qualified(name))

    def entity(name: str, *_: object) -> None:
        refuse(f"has the XML entity {name[:40]!r}, which is not followed; write its text instead")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = entity
    try:
        parser.Parse(document.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"is not valid XML: {expat.ErrorString(error.code)}"
        raise InputError(path, cause, error.lineno) from None
    except (LookupError, ValueError):
        raise InputError(path, "declares an encoding that cannot be read; use UTF-8") from None
    return builder.close()


def _qualified(name: str) -> str:
    return "{" + name if "}" in name else name
