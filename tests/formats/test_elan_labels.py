"""pympi, the usual Python library for ELAN's files, is the second opinion."""

from dataclasses import replace

import pytest

from htkseg.core.result import Origin
from htkseg.core.timeline import together
from tests.builders import spoken_words

pympi = pytest.importorskip("pympi")
pytestmark = pytest.mark.filterwarnings("error")

SAID = spoken_words(["_", '<a&b>/"a r\\', "\x01ʃ"])


def opened(path):
    return pympi.Eaf(str(path), suppress_version_warning=True)


def save(segmentation, path, **origin):
    replace(segmentation, origin=Origin(**origin)).save(path, overwrite=True)
    return opened(path)


@pytest.fixture
def users_file(tmp_path):
    """A speaker with a translation, a tier of their own named `words`, and a vocabulary."""
    eaf = pympi.Eaf(author="a linguist")
    eaf.add_linked_file("/old/t.wav", "./t.wav", time_origin=250)
    eaf.add_controlled_vocabulary("tags")
    eaf.add_linguistic_type("translation", "Symbolic_Association", timealignable=False)
    eaf.add_tier("words", part="Anna")
    eaf.add_annotation("words", 500, 3000, "what she said")
    eaf.add_tier("free", "translation", "words")
    eaf.add_ref_annotation("free", "words", 600, "in English")
    eaf.to_file(str(tmp_path / "t.eaf"))
    return tmp_path / "t.eaf"


def test_a_new_file_has_each_speakers_tiers_and_links_the_recording(tmp_path):
    both = together({"Zoë": SAID, "B": spoken_words(["so"], 1.5)})
    eaf = save(both, tmp_path / "out/t.eaf", audio=tmp_path / "t.wav")
    assert list(eaf.tiers) == ["Zoë - words", "Zoë - phones", "B - words", "B - phones"]
    assert eaf.get_annotation_data_for_tier("Zoë - words") == [
        (1000, 2000, "<a&b>"),
        (2000, 3000, "\ufffdʃ"),
    ]
    assert eaf.get_annotation_data_for_tier("Zoë - phones")[1] == (1500, 2000, "r\\")
    assert eaf.get_parameters_for_tier("B - words")["PARTICIPANT"] == "B"
    (media,) = eaf.media_descriptors
    assert (media["RELATIVE_MEDIA_URL"], media["MIME_TYPE"]) == ("../t.wav", "audio/x-wav")


def test_the_users_file_comes_back_with_our_tiers_on_its_clock(users_file, tmp_path):
    eaf = save(SAID, tmp_path / "out/t.eaf", transcript=users_file)
    assert eaf.get_annotation_data_for_tier("words")[0] == (750, 1750, "<a&b>")
    assert eaf.get_annotation_data_for_tier("words (original)") == [(500, 3000, "what she said")]
    assert eaf.get_annotation_data_for_tier("free")[0][:3] == (500, 3000, "in English")
    assert eaf.get_parameters_for_tier("free")["PARENT_REF"] == "words (original)"
    assert (eaf.adocument["AUTHOR"], list(eaf.controlled_vocabularies)) == ("a linguist", ["tags"])
    assert eaf.media_descriptors[0]["RELATIVE_MEDIA_URL"] == "../t.wav"
    assert dict(eaf.properties)["lastUsedAnnotationId"] == str(eaf.maxaid)


def test_a_second_run_replaces_our_tiers_unless_they_were_corrected(users_file):
    save(SAID, users_file, transcript=users_file)
    first = users_file.read_bytes()
    eaf = save(SAID, users_file, transcript=users_file)
    assert users_file.read_bytes() == first
    eaf.add_annotation("phones", 0, 100, "mine")
    eaf.to_file(str(users_file))
    eaf = save(SAID, users_file, transcript=users_file)
    assert set(eaf.tiers) - {"default", "free", "words (original)"} == {
        *("words", "phones", "phones (original)")
    }
    assert (0, 100, "mine") in eaf.get_annotation_data_for_tier("phones (original)")
