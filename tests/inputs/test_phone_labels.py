import shutil
import unicodedata

import pytest

import htkseg
from htkseg.core.annotation import SILENCE_SYMBOLS
from htkseg.formats.labels import find_all_labels, read_labels
from htkseg.formats.registry import FORMATS

# One speaker, and most phones are seen once.
SAID = {
    "ipa": "t͡ʃ aː ŋ e\u0301 ʃ ã",
    "x-sampa": '@ { r\\ "a 6 r\\` % ? =n',
    "case": "s S a A e E @",
}


@pytest.fixture
def options(tmp_path):
    (tmp_path / "quick.yaml").write_text("extends: default\ntrain: [flat_start, reestimate: 1]\n")
    return {"phones": True, "recipe": tmp_path / "quick.yaml"}


@pytest.fixture
def corpus(small_corpus, tmp_path):
    (tmp_path / "corpus").mkdir()
    for name, phones in SAID.items():
        shutil.copy(small_corpus / "bass/bass_01.flac", tmp_path / f"corpus/{name}.flac")
        (tmp_path / f"corpus/{name}.lab").write_text(phones, "utf-8")
    return tmp_path / "corpus"


@pytest.mark.parametrize("engine", ["builtin", "htk"])
def test_phones_come_back_as_typed_in_every_format(request, corpus, options, tmp_path, engine):
    if engine == "htk":
        request.getfixturevalue("htk")
    htkseg.align_corpus(corpus, tmp_path / "out", engine=engine, formats=FORMATS, **options)
    found = find_all_labels(tmp_path / "out", "phones")
    for name, phones in SAID.items():
        assert [source.format.name for source in found[name]] == [
            f for f in FORMATS if f not in ("srt", "vtt")
        ]
        for source in found[name]:
            labels = [segment.label for segment in read_labels(source, "phones")]
            assert [label for label in labels if label not in SILENCE_SYMBOLS] == phones.split()


def test_a_model_knows_its_phones_in_either_unicode_form(corpus, options):
    model = htkseg.train_model(corpus / "ipa.flac", **options)
    results = []
    for form in "NFC", "NFD":
        (corpus / "ipa.lab").write_text(unicodedata.normalize(form, SAID["ipa"]), "utf-8")
        (outcome,) = htkseg.align_corpus(corpus / "ipa.flac", model=model, phones=True).outcomes
        results.append(outcome.segmentation.phones)
    assert results[0] == results[1]
    assert [phone.label for phone in results[0] if phone.label] == SAID["ipa"].split()


def test_a_phone_typed_in_two_unicode_forms_is_pointed_out(corpus):
    (corpus / "case.lab").write_text("s \u00e9", "utf-8")
    (note,) = htkseg.check_corpus(corpus, phones=True).notes
    assert "\u00e9 has one Unicode form for case.flac and another for ipa.flac" in note
