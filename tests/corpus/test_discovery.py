import pytest

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.core.errors import HtksegError, InputError
from htkseg.corpus import find_corpus
from htkseg.formats.textgrid import format_textgrid

GRID = format_textgrid(Annotation(0, 1, (IntervalTier("words", (Segment(0, 1, "grid"),)),)))


def texts(corpus):
    return {utterance.name: utterance.text for utterance in corpus.utterances}


def test_lab_comes_before_txt_before_textgrid(tree):
    files = {"a.lab": "lab", "a.txt": "txt", "b.txt": "txt"}
    root = tree(["a.wav", "b.mp3", "c.flac"], files | {f"{x}.TextGrid": GRID for x in "abc"})
    corpus = find_corpus(root)
    assert texts(corpus) == {"a.wav": "lab", "b.mp3": "txt", "c.flac": "grid"}
    assert (corpus.root, corpus.failures, corpus.orphans, corpus.notes) == (root, (), (), ())


def test_awkward_names_pair_and_clutter_is_ignored(tree):
    audio = ['a b/it\'s "1.2".WAV', "a/cafe\u0301.wav", "a/x.wav", "b/x.wav"]
    clutter = [".DS_Store", "a/._x.wav", "__MACOSX/x.wav", ".git/x.wav", "README.txt", "a/x.pdf"]
    labs = ['a b/it\'s "1.2".LAB', "a/caf\u00e9.lab", "a/x.lab", "b/X.lab"]
    corpus = find_corpus(tree(audio + clutter, dict(zip(labs, "1234", strict=True))))
    assert list(texts(corpus).items()) == list(zip(audio, "1234", strict=True))
    assert corpus.failures == corpus.orphans == ()


def test_names_that_differ_in_case_do_not_share_a_transcript(tree):
    root = tree(["s.wav", "S.wav"], {"s.lab": "s"})
    if len(list(root.iterdir())) < 3:
        pytest.skip("needs a case-sensitive file system")
    assert [failure.file for failure in find_corpus(root).failures] == ["S.wav"]


def test_links_are_followed_once(tree):
    root = tree(["b/x.wav", "../outside/y.wav"], {"b/x.lab": "x", "../outside/y.lab": "y"})
    links = {"a": "b", "b/loop": "..", "up": "..", "self": "self", "more": "../outside"}
    for name, target in links.items():
        (root / name).symlink_to(target)
    assert texts(find_corpus(root)) == {"b/x.wav": "x", "more/y.wav": "y"}


def test_each_link_to_an_outside_folder_counts(tree):
    root = tree(["x.wav", "../outside/y.wav"], {"x.lab": "x", "../outside/y.lab": "y"})
    for name in "one", "two", "../outside/again":
        (root / name).symlink_to(root / "../outside")
    (root / "../outside/back").symlink_to(root)
    assert list(texts(find_corpus(root))) == ["one/y.wav", "two/y.wav", "x.wav"]


def test_what_cannot_be_used_is_accounted_for(tree):
    audio = ["binary.wav", "empty.wav", "none.wav", "ok.wav", "twin.flac", "twin.wav"]
    others = ["empty.lab", "a/lost.lab", "LICENSE.TXT", "out/report.tsv", "out/a/ok.TextGrid"]
    files = {"binary.lab": bytes(9), "ok.lab": b"caf\xe9", "twin.lab": "a"}
    root = tree(audio + others, files)
    corpus = find_corpus(root)
    assert texts(corpus) == {"ok.wav": "café"}
    assert {failure.file: failure.reason for failure in corpus.failures} == {
        "binary.wav": "binary.lab: is not a text file",
        "empty.wav": "empty.lab: is empty",
        "none.wav": "no transcript: there is no none.lab, .txt or .TextGrid beside it",
        "twin.flac": "its result would have the same name as twin.wav's",
        "twin.wav": "its result would have the same name as twin.flac's",
    }
    assert corpus.orphans == ("a/lost.lab",)
    assert "Windows-1252 for ok.lab" in corpus.notes[0]
    assert find_corpus(root, encoding="latin-1").notes == ()


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("folder", ["a/b", "corpus"]), ("prefix:2", ["f1", "m2"]), ("file", ["a/b/f1_x", "m2_y"])],
)
def test_speakers(tree, rule, expected):
    root = tree(["a/b/f1_x.wav", "m2_y.wav"], {"a/b/f1_x.lab": "x", "m2_y.lab": "y"})
    assert [u.speaker for u in find_corpus(root, speakers=rule).utterances] == expected


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_timit(tree, case):
    files = {"txt": "0 9000 She.\n", "phn": "0 10 h#\n10 20 sh\n20 9000 iy\n", "wrd": "10 90 she"}
    files = {case(f"dr1/f0/sa1.{suffix}"): text for suffix, text in files.items()}
    root = tree([case("dr1/f0/sa1.wav"), case("doc/prompts.txt")], files)
    corpus = find_corpus(root)
    assert (corpus.utterances[0].text, corpus.orphans) == ("She.", ())
    assert find_corpus(root, phones=True).utterances[0].text == "h# sh iy"
    tree([], {case("dr1/f0/sa1.lab"): "S i"})
    assert find_corpus(root, phones=True).utterances[0].text == "S i"


def test_librispeech(tree):
    audio = ["19/1/19-1-0.flac", "19/2/19-2-0.flac", "19/2/19-2-7.flac"]
    files = {"19/1/19-1.trans.txt": "19-1-0 A B\n19-1-1 C\n", "19/2/19-2.trans.txt": "19-2-0 D"}
    root = tree([*audio, "SPEAKERS.TXT"], files)
    corpus = find_corpus(root)
    assert [(u.speaker, u.text) for u in corpus.utterances] == [("19", "A B"), ("19", "D")]
    assert [failure.file for failure in corpus.failures] == [audio[2]]
    assert corpus.orphans == ("19/1/19-1.trans.txt (19-1-1)",)
    assert texts(find_corpus(root / audio[0])) == {"19-1-0.flac": "A B"}
    assert "holds words" in find_corpus(root, phones=True).failures[0].reason


def test_a_single_recording_is_a_corpus(tree, monkeypatch):
    root = tree(["a.wav", "a.mp3", "b.wav", "c.lab"], {"a.lab": "hi"})
    assert find_corpus(root / "a.wav").root == root
    monkeypatch.chdir(root)
    corpus = find_corpus("a.wav")
    assert (texts(corpus), corpus.failures, corpus.orphans) == ({"a.wav": "hi"}, (), ())


def test_wrong_arguments_are_explained(tree):
    root = tree(["a.lab"])
    for name, message in {"gone": "not exist", "": "no recordings", "a.lab": "transcript"}.items():
        with pytest.raises(InputError, match=message):
            find_corpus(root / name)
    with pytest.raises(HtksegError, match="prefix:N"):
        find_corpus(root, speakers="prefix:0")


@pytest.mark.parametrize(
    ("name", "recordings", "speakers"),
    [("timit", 120, 12), ("librispeech", 390, 24), ("voxangeles", 800, 20)],
)
def test_real_corpora_work_as_they_come(shared, name, recordings, speakers):
    corpus = find_corpus(shared / "data" / name)
    assert len(corpus.utterances) == recordings
    assert len({utterance.speaker for utterance in corpus.utterances}) == speakers
    assert corpus.failures == corpus.orphans == corpus.notes == ()


def test_a_cameras_file_gives_way_to_the_sound_that_was_taken_from_it(tree):
    corpus = find_corpus(tree(["a.wav", "a.MTS", "b.wmv"], {"a.txt": "a", "b.txt": "b"}))
    assert (texts(corpus), corpus.failures) == ({"a.wav": "a", "b.wmv": "b"}, ())
