"""`language`, `stress` and `syllables`, from the API and the command line."""

import logging
import pickle

import numpy as np
import pytest

import htkseg
from htkseg.core.resources import DATA
from htkseg.prepare.options import TextOptions
from htkseg.prepare.text import open_pronouncer
from htkseg.recipe.loading import load_recipe

AUDIO = DATA / "example/corpus/alto/alto_01.flac"
TEXT = AUDIO.with_suffix(".txt").read_text()


def said(text, recipe="default", **options):
    words = open_pronouncer(load_recipe(recipe), TextOptions(**options))[1](text).words
    return [" ".join(word.pronunciations[0].phones) for word in words]


@pytest.fixture
def corpus(tmp_path):
    def write(text):
        (tmp_path / "a.flac").write_bytes(AUDIO.read_bytes())
        (tmp_path / "a.txt").write_text(text, "utf-8")
        return tmp_path / "a.flac"

    return write


@pytest.mark.parametrize("name", ["english", "universal"])
def test_stress_and_syllables_move_no_boundary(name):
    model = htkseg.load_model(name)
    plain = model.align(AUDIO, TEXT)
    marked = model.align(AUDIO, TEXT, stress=True, syllables=True)
    assert np.array_equal(plain.times, marked.times)
    assert [label.rstrip("012") for label in marked.labels] == list(plain.labels)
    vowels = [label for label in marked.labels if label[:1] in tuple("AEIOU")]
    assert all(vowel[-1] in "012" for vowel in vowels)
    assert len(marked.syllable_spans) == len(vowels)
    assert not plain.syllable_spans


def test_a_language_needs_no_model_and_has_stress_unless_told_otherwise(corpus):
    def labels(**options):
        report = htkseg.align_corpus(corpus(TEXT), language="English", jobs=1, **options)
        return "".join(report.outcomes[0].segmentation.labels)

    assert "1" in labels()
    assert "1" not in labels(stress=False)


def test_text_in_another_script_is_never_ok(corpus):
    path = corpus("Привет, как дела")
    (outcome,) = htkseg.align_corpus(path, language="es", jobs=1).outcomes
    assert outcome.status != "ok"
    assert "script Cyrillic" in outcome.reason
    assert "script Cyrillic" in htkseg.check_corpus(path, language="es").notes[0]


def test_a_gaussian_model_aligns_another_language_with_its_nearest_phones(corpus):
    checkup = htkseg.check_corpus(corpus("mucho gusto"), language="es", model="english")
    assert not checkup.failed


def test_a_language_replaces_english_but_not_a_recipes_own_phone_set():
    assert said("chico 2", language="es") == ["tʃ i k o", "ð o s"]
    assert said("chico 2", "bansal", language="es") == ["tʃ i k o", "ð o s"]
    assert said("chico 2%", "spanish", language="es")[0] == "tS i k o"


def test_a_recipe_may_name_its_language(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("extends: default\nlanguage: spa\nrewrite: none\n")
    assert said("la vaca", path) == ["l a", "b a k a"]
    path.write_text("extends: default\nlanguage: spx\n")
    with pytest.raises(htkseg.InputError, match="line 2: language: there is no language 'spx'"):
        load_recipe(path)


def test_a_lexicon_in_the_ipa_corrects_a_language_and_any_other_replaces_it(tmp_path):
    path = tmp_path / "mine.dict"
    path.write_text("carro k ˈa r u\n", "utf-8")
    assert said("carro caro", language="es", lexicon=path) == ["k a r u", "k a ɾ o"]
    path.write_text("pas p a (z)\n")
    assert said("pas moi", language="fr", lexicon=path) == ["p a", "m w a"]
    path.write_text("carro K AA1 R OW0\n")
    assert said("carro caro", language="es", lexicon=path) == ["K AA R OW", "spn"]


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("HH AH0 L OW1", "HH AH L OW"),
        ("h# sh iy tcl t", "sh iy tcl t"),
        ("h @ l @U r\\", "h @ l @U r\\"),
        ("pata", "p a t a"),
        ("ˈt͡ʃiko", "t͡ʃ i k o"),
    ],
)
def test_split_auto_splits_only_the_ipa(text, phones, tmp_path):
    (tmp_path / "auto.yaml").write_text("extends: default\nsplit: auto\n")
    assert said(text, tmp_path / "auto.yaml", phones=True) == phones.split()


@pytest.mark.parametrize(
    ("text", "phones"),
    [
        ("[ʃi hæd] [laughs] [ˈθɪn]", "ʃ i h æ d [laughs] θ ɪ n"),
        ("SH IY1 | HH AE1 D # AH0 .", "SH IY HH AE D AH"),
        ('@ " f I - g @', '@ "f I g @'),
    ],
)
def test_brackets_and_marks_between_words_are_not_phones(text, phones, tmp_path):
    (tmp_path / "auto.yaml").write_text("extends: default\nsplit: auto\n")
    assert said(text, tmp_path / "auto.yaml", phones=True) == phones.split()


def test_a_lexicon_may_be_in_the_ipa_without_spaces(tmp_path):
    path = tmp_path / "mine.dict"
    path.write_text("México\t/ˈmehiko/\ny\ti\n", "utf-8")
    assert said("México y", language="es", lexicon=path) == ["m e h i k o", "i"]
    path.write_text("three θɹi\nthin θɪn\ngoats ɡots\nchewed t͡ʃud\nhay he\n", "utf-8")
    result = htkseg.load_model("universal").align(AUDIO, TEXT, lexicon=path, strict=True)
    assert result.labels[1:4] == ("θ", "ɹ", "i")


def test_arpabet_in_small_letters_corrects_english(tmp_path):
    (path := tmp_path / "mine.dict").write_text("goats g ow2 t s\n")
    result = htkseg.load_model("universal").align(AUDIO, TEXT, language="en", lexicon=path)
    assert {"TH", "OW2"} <= set(result.labels)


def test_a_model_logs_its_notes_and_can_go_to_another_process(caplog):
    model = htkseg.load_model("universal")
    with caplog.at_level(logging.INFO, "htkseg"):
        result = model.align(AUDIO, TEXT.replace("goats", "goatz"), language="en")
    assert "guessed: goatz" in caplog.text
    again = pickle.loads(pickle.dumps(model)).align(AUDIO, TEXT, language="en")
    assert again.labels[:4] == result.labels[:4]


def test_a_languages_file_is_read_again_once_it_has_changed(tmp_path):
    model, path = htkseg.load_model("universal"), tmp_path / "mine.yaml"
    for stress in True, False:
        path.write_text(f"extends: en\nstress: {stress}\n".lower())
        assert ("IY1" in model.align(AUDIO, TEXT, language=path).labels) == stress


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TEXT.split(), {}, "one string of text or a Path, and not list"),
        (TEXT, {"lexicon": {"goats": "G OW1 T S"}}, "takes the path of a file"),
        (TEXT, {"language": ["en", "es"]}, "takes one code"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(text, options, message):
    with pytest.raises(htkseg.HtksegError, match=message):
        htkseg.load_model("universal").align(AUDIO, text, **options)


def test_a_language_given_as_the_model_gets_a_hint():
    with pytest.raises(htkseg.InputError, match=r"english and universal, .* --language"):
        htkseg.load_model("es")


def test_a_warning_in_python_names_the_keyword():
    with pytest.warns(htkseg.SuspectWarning, match="with language="):
        htkseg.load_model("universal").align(AUDIO, "Три козы жевали", language="es")
