import numpy as np
import pytest
import soundfile

import htkseg


def found(checkup, kind):
    return [finding for finding in checkup.findings if finding.kind == kind]


def subjects(checkup, kind):
    return [finding.subject for finding in found(checkup, kind)]


def record(folder, name, seconds, text):
    noise = np.random.default_rng(0).normal(0, 0.1, round(seconds * 16000))
    soundfile.write(folder / f"{name}.wav", noise, 16000)
    (folder / f"{name}.txt").write_text(text, encoding="utf-8")


def recipe_with(folder, text):
    path = folder / "own.yaml"
    path.write_text(f"extends: default\n{text}", encoding="utf-8")
    return path


def test_a_sound_corpus_is_summed_up_and_left_alone(corpus):
    before = sorted(corpus.rglob("*"))
    checkup = htkseg.check_corpus(corpus)
    seconds = sum(soundfile.info(path).duration for path in corpus.rglob("*.flac"))
    assert (checkup.recordings, checkup.speakers) == (4, 2)
    assert checkup.seconds == pytest.approx(seconds)
    assert checkup.findings == checkup.failed == checkup.notes == ()
    assert sorted(corpus.rglob("*")) == before


def test_unknown_words_are_counted_whatever_their_case(tmp_path):
    record(tmp_path, "a", 2, "Zorbly, the zorbly blick-fnarp")
    record(tmp_path, "b", 2, "the ZORBLY cat")
    checkup = htkseg.check_corpus(tmp_path, recipe=recipe_with(tmp_path, "guess: []"))
    assert [(f.subject, f.count, f.files) for f in found(checkup, "noise_word")] == [
        ("zorbly", 3, ("a.wav", "b.wav")),
        ("fnarp", 1, ("a.wav",)),
    ]
    assert not checkup.failed


def test_guesses_stand_apart_from_noise_and_a_lexicon_settles_both(tmp_path):
    record(tmp_path, "a", 2, "the big zorbly 猫猫 sat down")
    recipe = recipe_with(tmp_path, "guess: [english]")
    checkup = htkseg.check_corpus(tmp_path, recipe=recipe)
    (guess,) = found(checkup, "guessed_word")
    assert (guess.subject, guess.detail.split()[0]) == ("zorbly", "Z")
    assert subjects(checkup, "noise_word") == ["猫猫"]
    (tmp_path / "1.dict").write_text("zorbly Z AO R B L IY\n", encoding="utf-8")
    (tmp_path / "2.dict").write_text("猫猫 K AE T\n", encoding="utf-8")
    lexicons = [tmp_path / "1.dict", tmp_path / "2.dict"]
    assert not htkseg.check_corpus(tmp_path, recipe=recipe, lexicon=lexicons).findings


def test_it_foresees_the_failures_of_align(corpus, example_model):
    (corpus / "alto/alto_01.txt").rename(corpus / "alto/alto_1.txt")
    (corpus / "alto/alto_02.flac").write_bytes(b"not audio")
    (corpus / "bass/bass_01.txt").write_text("the thin goats " * 40)
    record(corpus, "dots", 1, "...")
    checkup = htkseg.check_corpus(corpus, model=example_model)
    assert [(finding.kind, finding.subject) for finding in checkup.findings] == [
        ("unreadable_audio", "alto/alto_02.flac"),
        ("no_transcript", "alto/alto_01.flac"),
        ("unusable_transcript", "dots.wav"),
        ("audio_too_short", "bass/bass_01.flac"),
        ("orphan_transcript", "alto/alto_1.txt"),
    ]
    report = htkseg.align_corpus(corpus, model=example_model, refine=False, jobs=1)
    assert checkup.failed == tuple(outcome.file for outcome in report.failed)


def test_a_phone_that_the_model_lacks_fails_its_recording(tmp_path, example_model):
    record(tmp_path, "a", 1, "K AE T")
    record(tmp_path, "b", 1, "K AEE T")
    checkup = htkseg.check_corpus(tmp_path, model=example_model, phones=True)
    assert (subjects(checkup, "missing_phone"), checkup.failed) == (["AEE"], ("b.wav",))


def test_phones_outside_the_recipes_set_and_classes(tmp_path):
    record(tmp_path, "a", 1, "t a k")
    record(tmp_path, "b", 1, "t a x")
    recipe = recipe_with(tmp_path, "phones: a t k\nclasses: {vowel: a, stop: t}")
    checkup = htkseg.check_corpus(tmp_path, recipe=recipe, phones=True)
    assert (subjects(checkup, "missing_phone"), checkup.failed) == (["x"], ("b.wav",))
    assert subjects(checkup, "unclassed_phone") == ["k"]


@pytest.mark.parametrize(("syllables", "rare"), [(150, ["tt", "i"]), (20, [])])
def test_rare_phones_are_named_only_where_there_is_enough_text(tmp_path, syllables, rare):
    record(tmp_path, "a", syllables / 5, "t a " * syllables + "tt i i u u u")
    assert subjects(htkseg.check_corpus(tmp_path, phones=True), "rare_phone") == rare


def test_pace_allows_for_a_word_amid_silence(tmp_path):
    record(tmp_path, "word", 4, "t a")
    record(tmp_path, "fast", 1, "t a " * 15)
    record(tmp_path, "slow", 20, "t a " * 10)
    checkup = htkseg.check_corpus(tmp_path, phones=True)
    assert [(finding.kind, finding.subject) for finding in checkup.findings] == [
        ("long_transcript", "fast.wav"),
        ("short_transcript", "slow.wav"),
    ]
    assert not checkup.failed


def test_a_guessed_encoding_is_reported_once_until_it_is_given(tmp_path):
    record(tmp_path, "a", 2, "")
    (tmp_path / "a.txt").write_text("the café is closed", encoding="cp1252")
    checkup = htkseg.check_corpus(tmp_path)
    assert (subjects(checkup, "guessed_encoding"), checkup.notes) == (["a.txt"], ())
    assert not found(htkseg.check_corpus(tmp_path, encoding="cp1252"), "guessed_encoding")


@pytest.mark.parametrize(("recipe", "warned"), [("default", True), ("spanish", False)])
def test_a_wrong_language_is_suspected_unless_rules_read_it(tmp_path, recipe, warned):
    record(tmp_path, "a", 3, "nosotros comemos manzanas maduras")
    checkup = htkseg.check_corpus(tmp_path, recipe=recipe)
    assert any("Most words" in note for note in checkup.notes) == warned


def test_a_bracket_needs_no_phone_but_noise(corpus, tmp_path):
    recipe = tmp_path / "mine.yaml"
    recipe.write_text("extends: default\nlexicon: none\nguess: [graphemes]\nphones: a b\n")
    (corpus / "alto/alto_01.txt").write_text("abba [quiz] baba")
    checkup = htkseg.check_corpus(corpus / "alto/alto_01.flac", recipe=recipe)
    assert not checkup.failed
    assert "missing_phone" not in {finding.kind for finding in checkup.findings}
