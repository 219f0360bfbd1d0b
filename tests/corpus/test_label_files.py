import pytest

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.textgrid import format_textgrid

HVITE = "0 100000 sil -9.5 sil\n100000 200000 h -8.1 hi\n200000 300000 ay -7\n.\n"


def grid(**tiers):
    def tier(name, labels):
        return IntervalTier(name, tuple(Segment(i, i + 1, x) for i, x in enumerate(labels)))

    return format_textgrid(Annotation(0, 1, tuple(tier(*item) for item in tiers.items())))


@pytest.mark.parametrize(
    ("name", "text", "phones", "expected"),
    [
        ("a.lab", "Hello,\u00a0you\n\n  there", False, "Hello, you\nthere"),
        ("a.txt", "10 20 people", False, "10 20 people"),
        ("a.txt", "1914 1918 was the war", False, "1914 1918 was the war"),
        ("a.lab", '2 6 r\\ "a', True, '2 6 r\\ "a'),
        ("SX1.TXT", "0 38504 Ask 2 of us.\n", False, "Ask 2 of us."),
        ("renamed.lab", "0 38504 Ask me.\n", False, "Ask me."),
        ("a.lab", "0 500000 sil\n500000 900000 6\n", True, "sil 6"),
        ("a.lab", HVITE, True, "sil h ay"),
        ("a.lab", HVITE, False, "hi"),
        ("a.lab", "0 100000 h hi\n100000 200000 ay\n", True, "h ay"),
        ("a.txt", "0.5\t1.5\tgood day\n2.0\t2.5\tsir\n", False, "good day sir"),
        ("a.txt", "0,5\t1,5\tgood day\n2,0\t2,5\tsir\n", False, "good day sir"),
        ("a.txt", "1,000 2,000 or\t3.5 more", False, "1,000 2,000 or 3.5 more"),
        ("a.lab", "separator ;\n#\n0.2 125 pau\n0.3 125 a\n", True, "pau a"),
        ("a.TextGrid", grid(words=["hi"], phones=["", "", "h", " ", "ay"]), True, "sil h sil ay"),
        ("a.TextGrid", grid(notes=["x"], Word=["", "sp", "pau"]), False, "pau"),
        ("a.TextGrid", grid(Mary=["good\nday"], words=[""]), False, "good day"),
        ("a.TextGrid", grid(notes=["x"], Transcription=["hi"]), False, "hi"),
    ],
)
def test_only_what_was_said_is_kept(read, name, text, phones, expected):
    assert [u.text for u in read({name: text}, phones=phones).utterances] == [expected]


@pytest.mark.parametrize(
    ("name", "text", "phones", "message"),
    [
        ("a.lab", " \n", False, "is empty"),
        ("a.txt", '<?xml version="1.0"?>\n<ANNOTATION_DOCUMENT>', False, "XML or HTML"),
        ("sa1.txt", "0 38504 Ask me.", True, "holds words, not phones"),
        ("a.lab", "0 100000 a\n\n100000 b\n200000 300000 c", True, "line 3"),
        ("a.TextGrid", grid(words=[""]), False, "is empty"),
        ("a.TextGrid", grid(notes=["a"], gloss=["b"]), False, "'notes', 'gloss'); choose"),
        ("a.TextGrid", grid(phones=["a"]), False, "use --phones"),
        ("a.TextGrid", grid(words=["a"]), True, "tier of phones"),
    ],
)
def test_unusable_transcripts_are_explained(read, name, text, phones, message):
    assert message in read({name: text}, phones=phones).failures[0].reason
