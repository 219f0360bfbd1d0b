"""Text that a shipped model would misread without failing. The speech is synthetic."""

import shutil

import pytest

import htkseg
from htkseg.core.resources import DATA
from htkseg.prepare.misreading import unreadable_phones
from htkseg.recipe.loading import load_recipe
from htkseg.refine.network import Network

SPANISH = "Mi abuelo compró naranjas ayer."


@pytest.fixture
def corpus_of(tmp_path):
    def make(text):
        (folder := tmp_path / "corpus").mkdir()
        shutil.copy(DATA / "example/corpus/bass/bass_01.flac", folder / "a.flac")
        (folder / "a.txt").write_text(text, "utf-8")
        return folder

    return make


def outcome_of(corpus, **options):
    return htkseg.align_corpus(corpus, jobs=1, **options).outcomes[0]


@pytest.mark.parametrize("text", ["п р и в е т", "The boy found a yellow shell", "n ian1 h ao3ng"])
def test_a_transcript_of_symbols_that_are_no_phones_is_named(corpus_of, text):
    notes = htkseg.check_corpus(corpus_of(text), model="universal", phones=True).notes
    assert any("cannot read these as single phones" in note for note in notes)


def test_a_transcript_made_mostly_of_them_is_suspect(corpus_of):
    outcome = outcome_of(corpus_of("п р и в е т"), model="universal", phones=True)
    assert outcome.status == "suspect"
    assert outcome.reason.startswith("the model cannot read most of its phones")


@pytest.mark.parametrize(
    "phones",
    [
        "AH0 B spn [laugh] <unk>",
        "jw aj kʷʼ t͡ɬ ⁿd ŋǃ a: ã˥˩",
        "S @ { e~ a1 r\\ t_h [cough]",
    ],
)
def test_odd_phones_and_noises_are_readable(phones):
    assert not unreadable_phones(phones.split(), load_recipe("default"))


def test_a_tag_is_any_speech_and_a_vowels_number_is_no_second_vowel():
    ipa = load_recipe("default").ipa_of(["[laugh]", "<toux_é>", "a1", "E3", "O6", "1", "S"])
    assert ipa == {
        "[laugh]": "", "<toux_é>": "", "a1": "a", "E3": "ɛ", "O6": "ɔɐ", "1": "ɨ", "S": "ʃ",
    }  # fmt: skip


def test_the_recipes_ipa_reaches_the_classes_and_the_refiners(corpus_of, tmp_path, monkeypatch):
    recipe = tmp_path / "own.yaml"
    recipe.write_text("ipa: {б: b, о: ɔɪ, ш: ʃ}\nrefine: [network]", "utf-8")
    seen = {}

    def refine(self, waveform, segmentation, parameters):
        seen.update(zip(parameters["phones"].tolist(), parameters["ipa"].tolist(), strict=True))
        seen["classes"] = parameters["edges/class_names"].tolist()
        return segmentation

    monkeypatch.setattr(Network, "refine", refine)
    outcome = outcome_of(corpus_of("б о ш"), model="universal", recipe=recipe, phones=True)
    assert "cannot read" not in outcome.reason
    assert (seen["б"], seen["ш"]) == ("b", "ʃ")
    assert "voiced_stop" in seen["classes"]


@pytest.mark.parametrize("model", ["universal", "english", None])
def test_a_foreign_sentence_read_as_english_is_suspect(corpus_of, model):
    outcome = outcome_of(corpus_of(SPANISH), model=model)
    assert outcome.status == "suspect"
    assert "were read as English; give --language" in outcome.reason


@pytest.mark.parametrize(
    ("text", "language"), [(SPANISH, "en"), ("Zorblax Quenthar found a shell", None)]
)
def test_a_stated_language_or_a_name_is_not_doubted(corpus_of, text, language):
    outcome = outcome_of(corpus_of(text), model="universal", language=language)
    assert "read as English" not in outcome.reason


@pytest.mark.parametrize(
    ("text", "language", "is_named"),
    [
        ("The boy found that shell with a net", "es", True),
        ("The boy found that shell with a net", "en", False),
        ("Mi abuelo vio The Lord of the Rings", "es", False),
    ],
)
def test_english_that_is_read_as_another_language_is_named(corpus_of, text, language, is_named):
    reason = outcome_of(corpus_of(text), language=language).reason
    assert ("much of its text is English, but was read as 'es'" in reason) == is_named
