from htkseg.core.annotation import Segment
from htkseg.formats.ctm import write_ctm
from htkseg.formats.label_format import Result
from htkseg.formats.label_matching import match_labels
from htkseg.formats.labels import find_label_files, read_labels


def test_of_alternatives_the_first_is_read(tmp_path):
    lines = ["* * <ALT_BEGIN>", "1.0 0.3 UM", "* * <ALT>", "1.0 0.3 UH", "* * <ALT_END>", "2 1 SO"]
    lines += ["* * <ALT_BEGIN>", "* * @", "* * <ALT>", "3 1 A", "* * <ALT_END>"]
    (tmp_path / "a.ctm").write_text("".join(f"a A {line}\n" for line in lines))
    assert read_labels(tmp_path / "a.ctm", "words") == (Segment(1, 1.3, "UM"), Segment(2, 3, "SO"))


def test_names_suit_nists_tools_and_still_find_their_recordings(tmp_path):
    keys = {"dr1/sa_1": "dr1-sa_1", "dr2/sa_1": "dr2-sa_1", "a b.é": "a_20b_2E_C3_A9"}
    results = [Result(f"{key}.wav", [Segment(0, 1, key)], [], 16000) for key in keys]
    lines = [write_ctm(result)[".phones.ctm"] for result in results]
    assert [line.split()[0] for line in lines] == list(keys.values())
    (tmp_path / "all.ctm").write_text("".join(lines), "utf-8")
    found = match_labels(keys, find_label_files(tmp_path, "phones"))
    assert [read_labels(found[key], "phones")[0].label for key in keys] == list(keys)
