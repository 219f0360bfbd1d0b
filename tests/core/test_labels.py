from htkseg.core.annotation import Segment
from htkseg.core.labels import segmentation_of


def test_gaps_and_silence_symbols_become_single_silences():
    phones = [Segment(0.1, 0.2, "sil"), Segment(0.2, 0.3, "a"), Segment(0.4, 0.5, " b ")]
    found = segmentation_of(phones, [], 0.7, {"sil"})
    assert found.labels == ("", "a", "", "b", "")
    assert found.times.tolist() == [0, 0.2, 0.3, 0.4, 0.5, 0.7]


def test_words_snap_to_phones_and_never_overlap():
    phones = [Segment(0, 1, "a"), Segment(1, 2, "b"), Segment(2, 3.01, "c")]
    words = [Segment(0.02, 1.99, "ab"), Segment(1, 3, "bc")]
    found = segmentation_of(phones, words, 3, ())
    assert [(w.start, w.end, w.label) for w in found.words] == [(0, 2, "ab"), (2, 3, "bc")]
