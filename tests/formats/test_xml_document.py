from pathlib import Path

import pytest

from htkseg.core.errors import InputError
from htkseg.formats.xml_document import parse_xml, read_xml


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_a_document_is_decoded_as_it_declares(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?><a xmlns:n="x" n:k="1">é &amp;<n:b/></a>'
    (tmp_path / "a.xml").write_text(text, encoding)
    root = read_xml(tmp_path / "a.xml")
    assert (root.text, root.attrib, root[0].tag) == ("é &", {"{x}k": "1"}, "{x}b")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "entity 'e'"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>', "entity 'e'"),
        ('<!DOCTYPE a SYSTEM "other.dtd"><a>&e;</a>', "entity 'e'"),
        ("<a>" * 101, "nested too deeply"),
        ("<a>\n<b></a>", "line 2: is not valid XML"),
        ("", "is not valid XML"),
        ('<?xml version="1.0" encoding="nonsense"?><a/>', "declares an encoding"),
    ],
)
def test_what_is_unsafe_or_broken_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_xml(text.encode(), Path("a.xml"))
