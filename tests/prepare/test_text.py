import sys
import zipfile

import pytest

import htkseg
from htkseg.core.errors import AlignmentError, HtksegError, InputError
from htkseg.prepare.options import TextOptions
from htkseg.prepare.text import open_pronouncer
from htkseg.recipe.loading import load_recipe
from htkseg.text import espeak
from htkseg.text.lexicon import Lexicon
from tests.synthetic import pronouncer_of

SENTENCE = "Dr. O’Neil's 2 well-known cafés cost $3.50 in 1996."


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def reader(write):
    def reader(keys="", **options):
        recipe = load_recipe(write("mine.yaml", f"extends: default\n{keys}"))
        return open_pronouncer(recipe, TextOptions(**options))[1]

    return reader


def said(read, text):
    return [" ".join(word.pronunciations[0].phones) for word in read(text).words]


def test_ordinary_english_has_no_unknown_word_and_keeps_its_spelling(reader):
    transcript = reader()(SENTENCE)
    assert [word.label for word in transcript.words] == [w.rstrip(".") for w in SENTENCE.split()]
    assert not transcript.unknown
    assert "spn" not in transcript.phones


def test_endings_follow_the_stem(reader, write):
    read = reader(lexicon=write("a.dict", "blick B L IH1 K\nzorch Z AO R CH\nflum F L AH M"))
    assert said(read, "blick's zorches flums") == ["B L IH K S", "Z AO R CH IH Z", "F L AH M Z"]


def test_the_first_lexicon_with_a_word_wins(reader, write):
    files = [write("a.dict", "loch 0.5 L AA X"), write("b.dict", "loch L OW\nthe D AH")]
    read = reader(lexicon=files)
    assert said(read, "the loch 2") == ["D AH", "L AA X", "T UW"]
    assert [variant.probability for variant in read("loch").words[0].pronunciations] == [0.5]


@pytest.mark.parametrize("phones", ["h a b a r i", "H A B A R I"])
def test_another_alphabet_picks_up_no_english(reader, write, phones):
    read = reader(lexicon=write("swahili.dict", f"habari {phones}"))
    assert read("habari the 2 zorblat").unknown == ("the", "2", "zorblat")


def test_stress_stays_where_the_phone_set_has_it(reader):
    read = reader("phones: T UW1 IH0 Z B AH1 S")
    assert said(read, "2 bus's") == ["T UW1", "B AH1 S IH0 Z"]


def test_guessers_are_tried_in_order_and_never_read_english_numbers(reader, write):
    write("mine.g2p", "ch -> tʃ\na -> a\n")
    read = reader("lexicon: none\nguess: [{rules: mine.g2p}, graphemes]")
    assert said(read, "Cha año 2") == ["tʃ a", "a ñ o", "spn"]
    assert list(read.guessed) == ["cha", "año"]


def test_phones_are_split_rewritten_and_kept_to_the_set(reader):
    keys = "split: ipa\nrewrite: a -> e / k _\nphones: k a e\nnoises: {breath: '[breath]'}"
    read = reader(keys, phones=True)
    assert said(read, "aka sil [breath]") == ["a", "k", "e", "breath"]
    with pytest.raises(AlignmentError, match="the recipe has no phone u"):
        read("ku")


def test_a_mistake_in_inline_rules_has_the_recipes_line(reader):
    with pytest.raises(InputError, match=r"mine\.yaml, line 4"):
        reader("rewrite: |\n  a -> b\n  $missing -> c\n")


def test_espeak_gives_phones_without_stress(reader):
    pytest.importorskip("espeakng_loader")
    assert said(reader("lexicon: none\nguess: {espeak: es}"), "Chico") == ["tʃ i k o"]
    with pytest.raises(HtksegError, match="no language 'qq'"):
        reader("guess: {espeak: qq}")


def test_without_espeak_the_extra_is_named(reader, monkeypatch):
    monkeypatch.setitem(sys.modules, "espeakng_loader", None)
    monkeypatch.setattr(espeak, "_library", espeak._library.__wrapped__)
    with pytest.raises(HtksegError, match=r"htkseg\[espeak\]"):
        reader("guess: {espeak: es}")


def test_guesses_can_be_corrected_and_passed_back(example_model, corpus, tmp_path):
    (corpus / "bass/bass_01.txt").write_text("The boy found a zorblat snerp.")
    audio, out = corpus / "bass/bass_01.flac", tmp_path / "out"
    report = htkseg.align_corpus(audio, out, model=example_model)
    assert list(report.guessed) == ["zorblat", "snerp"]
    assert "\nzorblat\t" in (out / "guessed.dict").read_text()
    (out / "guessed.dict").write_text("zorblat\t1.0\tS M AO L\n")
    assert not htkseg.align_corpus(audio, out, model=example_model).failed
    report = htkseg.align_corpus(
        audio, out, model=example_model, lexicon=[out / "guessed.dict"], overwrite=True
    )
    assert list(report.guessed) == ["snerp"]
    assert (out / "guessed.dict").read_text() == "zorblat\t1.0\tS M AO L\n"


def test_a_model_carries_its_layers_and_rules_but_no_path(small_corpus, write, tmp_path):
    files = [write("mine.dict", "the d e"), write("mine.rewrite", "e -> i")]
    keys = "lexicon: mine.dict\nguess: graphemes\nrewrite: mine.rewrite\nnoises: {br: <br>}"
    steps = "train: [flat_start, {reestimate: {passes: 1}}]\nrefine: []"
    recipe = write("mine.yaml", f"extends: default\n{keys}\n{steps}")
    htkseg.train_model(small_corpus, tmp_path / "model", recipe=recipe, jobs=1)
    assert "boy\t1.0\tb o y\n" in (tmp_path / "guessed.dict").read_text()
    for file in files:
        file.unlink()
    assert tmp_path.name.encode() not in zipfile.ZipFile(tmp_path / "model").read(
        "htkseg-model.json"
    )
    model = htkseg.load_model(tmp_path / "model")
    result = model.align(small_corpus / "bass/bass_01.flac", "the boy <br>")
    assert [label for label in result.labels if label] == ["d", "i", "b", "o", "y", "br"]

    learned = model._trained.with_top_lexicon(Lexicon.from_text("boy\t0.5\tb o\n", "learned"))
    htkseg.Model(learned).save(tmp_path / "model")
    assert said(pronouncer_of(htkseg.load_model(tmp_path / "model")), "the boy") == ["d i", "b o"]


def test_stress_marks_and_tones_in_the_users_lexicon_are_phones_to_train(reader, write):
    lexicon = write("mine.dict", "casa ˈk a s a\nmao m ao1\nmau m ao2\npato p ˈa t o\n")
    read = reader("rewrite: |\n  ˈa -> A\n", lexicon=lexicon)
    words = read("casa mao mau pato").words
    said = [" ".join(word.pronunciations[0].phones) for word in words]
    assert said == ["ˈk a s a", "m ao1", "m ao2", "p A t o"]
    assert {"ao1", "ao2", "ˈk"} <= read.phones


def test_stress_marks_in_the_users_rules_are_kept(reader, write):
    write("mine.g2p", "a -> ˈa / _ s\na -> a\ns -> s\n")
    read = reader("lexicon: none\nnumbers: none\nguess: [{rules: mine.g2p}]\n")
    assert read("asa").words[0].pronunciations[0].phones == ("ˈa", "s", "a")


def test_the_old_spelling_of_et_cetera_is_not_a_marked_letter(reader):
    assert [word.label for word in reader()("cats, &c. &uh").words] == ["cats", "&c", "uh"]
