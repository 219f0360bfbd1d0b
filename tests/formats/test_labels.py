import pytest

from htkseg.core.annotation import Annotation, IntervalTier, PointTier, Segment
from htkseg.core.errors import InputError
from htkseg.formats.labels import find_label_files, find_tier, read_labels
from htkseg.formats.textgrid import format_textgrid


def grid(*names):
    return Annotation(0, 1, tuple(IntervalTier(name, (Segment(0, 1, "a "),)) for name in names))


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
    assert find_label_files(tmp_path, "phones") == {"a/b.1": tmp_path / "a/b.1.PHN"}
    assert list(find_label_files(tmp_path, "words")) == ["a/b.1", "c"]
    assert find_label_files(tmp_path / "c.TextGrid", "words") == {"c": tmp_path / "c.TextGrid"}
    with pytest.raises(InputError, match="does not exist"):
        find_label_files(tmp_path / "gone", "words")
