import zipfile

import pytest

from htkseg.core.annotation import Annotation, IntervalTier, PointTier, Segment
from htkseg.core.errors import InputError
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import find_label_files, find_tier, read_labels
from htkseg.formats.textgrid import format_textgrid


def grid(*names):
    return Annotation(0, 1, tuple(IntervalTier(name, (Segment(0, 1, "a "),)) for name in names))


def paths(folder, kind):
    return {key: source.path for key, source in find_label_files(folder, kind).items()}


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("words", ["keywords", "word"]),
        ("words", ["phones", "Words"]),
        ("words", ["A - phones", "A - words"]),
        ("words", ["word notes", "words"]),
        ("phones", ["phones (original)", "phones"]),
        ("phones", ["microphone", "phones (original)"]),
        ("phones", ["ORT-MAU", "MAU"]),
    ],
)
def test_the_best_named_tier_is_found(kind, names):
    assert find_tier(grid(*names), kind).name == names[-1]


def test_an_ambiguous_or_missing_tier_is_an_error():
    with pytest.raises(InputError, match=r"x: has several.*'A - words', 'B - words'"):
        find_tier(grid("A - words", "B - words"), "words", "x")
    with pytest.raises(InputError, match="no interval tier named 'words'"):
        find_tier(Annotation(0, 1, (PointTier("words", ()),)), "words")


def test_labels_are_read_from_either_format(tmp_path):
    (tmp_path / "a.TEXTGRID").write_text(format_textgrid(grid("words")))
    (tmp_path / "a.WRD").write_text("0 16000 a\n")
    for name in ("a.TEXTGRID", "a.WRD"):
        assert read_labels(tmp_path / name, "words") == (Segment(0, 1, "a"),)
        with pytest.raises(InputError, match=name):
            read_labels(tmp_path / name, "phones")


def test_timit_labels_are_preferred_to_textgrids(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("a/b.1.PHN", "a/b.1.TextGrid", "a/._b.phn", "c.TextGrid"):
        (tmp_path / name).touch()
    assert paths(tmp_path, "phones") == {"a/b.1": tmp_path / "a/b.1.PHN"}
    assert list(find_label_files(tmp_path, "words")) == ["a/b.1", "c"]
    assert paths(tmp_path / "c.TextGrid", "words") == {"c": tmp_path / "c.TextGrid"}
    with pytest.raises(InputError, match="does not exist"):
        find_label_files(tmp_path / "gone", "words")


def test_labels_that_cannot_be_decoded_are_not_passed_over(tmp_path):
    (tmp_path / "a.csv").write_bytes("start,end,label\n0,1,ʃ\n1,2,ʒ".encode()[:-1])
    with pytest.raises(InputError, match="line 3: is not valid utf-8"):
        read_labels(find_label_files(tmp_path, "phones")["a"], "phones")


def test_no_recordings_name_holds_a_nul(tmp_path):
    (tmp_path / "all.ctm").write_text("a%00b 1 0 1 x")
    assert list(paths(tmp_path, "phones")) == ["a%00b"]


def test_transcripts_and_metadata_are_not_labels(tmp_path):
    (tmp_path / "a.lab").write_text("10 20 or more")
    (tmp_path / "a.json").write_text('{"words": ["more"]}')
    (tmp_path / "metadata.csv").write_text("a|more\n")
    (tmp_path / "words.mlf").write_text('#!MLF!#\n"*/a.lab"\nmore\n.\n')
    assert paths(tmp_path, "words") == {}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("all.ctm", ";; Kaldi\nb 1 0.25 0.25 a 0.9\nc 1 0 1 x"),
        ("b.csv", "Begin,End,Label,Type,Speaker\n0.25,0.5,a,phones,s\n0.25,0.5,w,words,s"),
        ("b.csv", "tier,start,end,label\nPhone.,0.25,0.5,a\nphones,0.5,1,b"),
        ("b.csv", "sep=;\nLabel;Start;End\na;0,25;0,5\n;;\n"),
        ("all.csv", "file,start,end,label\nb.wav,0.25,0.5,a\nc.wav,0,1,x\n"),
        ("b.lab", "0.25 0.5 a\n0.5 0.75 b"),
        ("b.lab", "0,25\t0,5\ta\r\n"),
        ("b.phn", "8000\t9000\tb\n4000\t8000\ta"),
        ("b.csv", 'start, end, label\n0.25, 0.5, "a"'),
    ],
)
def test_other_tools_files(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    source = find_label_files(tmp_path, "phones")["b"]
    assert read_labels(source, "phones")[0] == Segment(0.25, 0.5, "a")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("b.ctm", "b 1 0 1 a\nb 1 x 1 a", "line 2"),
        ("b.ctm", "b A 0 1 a\nb B 0 1 a", "several channels"),
        ("b.csv", "start,end,label\n0,nan,a", "line 2.*impossible"),
        ("b.csv", "start,end,label\n0,1,a,b", "line 2: expected 3"),
        ("b.csv", 'start,end,label\n0,1,"a\nb"\n\n1,x,c', "line 5: has 'x'"),
        ("b.ctm", "b 1 0 1 a\n;; c\n\nb 1 1 1 a\nb 1 x 1 a", "line 5"),
        ("b.json", '{"phones": [{"start": 0}]}', r"phones\[0\] needs"),
        ("b.json", '{"phones": [', "not valid JSON"),
        ("b.mlf", "0 1 a", "not an MLF"),
        ("b.xml", "", "not a label file"),
    ],
)
def test_broken_files_get_a_message(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_labels(tmp_path / name, "phones")


@pytest.mark.parametrize("theirs", ["phone", "Phones"])
def test_our_tier_is_told_from_a_users_of_nearly_its_name(theirs):
    tiers = tuple(IntervalTier(name, ()) for name in ("phones", theirs))
    assert find_tier(Annotation(0, 1, tiers), "phones").name == "phones"


def test_overlapping_speakers_in_a_csv_get_a_tier_each(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Begin,End,Label,Type,Speaker\n0,1,a,phones,A\n0.5,1.5,b,phones,B\n")
    assert find_label_files(path, "phones")["a"].read().tiers == (
        IntervalTier("A - phones", (Segment(0, 1, "a"),)),
        IntervalTier("B - phones", (Segment(0.5, 1.5, "b"),)),
    )


def test_a_zip_is_read_like_the_folder_that_it_holds(tmp_path):
    path = tmp_path / "corrected.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("corrected/é/a.TextGrid", format_textgrid(grid("phones")).encode("utf-16"))
        archive.writestr("__MACOSX/corrected/é/._a.TextGrid", b"\0\5")
        archive.writestr("corrected/b.TextGrid", b"\0\5")
        archive.writestr("corrected/c.lab", "a transcript")
    found = match_labels(["é/a", "b", "c"], find_label_files(path, "phones"))
    assert list(found) == ["é/a", "b"]
    assert read_labels(found["é/a"], "phones") == (Segment(0, 1, "a"),)
    with pytest.raises(InputError, match=r"corrected\.zip.corrected.b\.TextGrid"):
        found["b"].read()
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(InputError, match=r"corrected\.zip: cannot be read as a zip"):
        find_label_files(path, "phones")
