import pytest

from htkseg.core.errors import InputError
from htkseg.formats.lexicon import parse_lexicon


def parse(text):
    return [
        (word, " ".join(variant[0]), variant[1]) for word, variant in parse_lexicon(text, "my.dict")
    ]


@pytest.mark.parametrize(
    "text",
    [
        ";;; heading\n# note\n\nto  t u # strong\nto(2)  t @\n",
        "to t u\r\nto t @",
        "to t u\rto t @\r",
        "to [TO] t u\nto [] 1.0 t @\n",
        "to 1 t u\nto 1 t @\n",
        "to\t1\t0.2\t1.3\t1\tt u\nto\tt @\n",
        "to 1.0 0.2 1.3 0.9 t u\nto 1,0 t @\n",
        "to\tt\tu\t\n  to\u00a0t @\n",
        "to t u # Word's line break\vto t @",
        "to t u\u2028to t @",
        "Word\tPronunciation\nto\tt u\n\t\nto\tt @\t# weak\n",
        '"to"\t"t u"\t""\n"to"\t"t @"\n',
        "word,phones,\nto,t u,# strong\n,,\nto,t @,\n",
        "to;1,0;t u\nto;1;t @\n",
        '"to", "t u"\nto, t @\n',
        "Word list,\n,\nword,pronunciation\nto,t u\nto,t @\n",
        "Word list,\nto,t u\nto,t @\n",
        "Field session three\nto\tt u\nto\tt @\n",
        "My lexicon\nto t u\nto t @\n",
        "sep=;\nword;phones\nto;t u\nto;t @\n",
        "sep=|\r\nto|t u\r\nto|t @\r\n",
    ],
)
def test_dialects_give_the_same_entries(text):
    assert parse(text) == [("to", "t u", 1), ("to", "t @", 1)]


def test_probabilities_may_be_on_some_lines_only():
    assert parse("a 1 x\na 2.5e-1 y\nb z") == [("a", "x", 1), ("a", "y", 0.25), ("b", "z", 1)]


@pytest.mark.parametrize("gap", [" ", "\t", " 1.0 ", "\t1\t"])
def test_x_sampa_digits_and_marks_are_phones(gap):
    words = {"öl": "2 l", "yk": "1 k", "y": "1", "er": '6 r\\ "a { h#'}
    text = "\n".join(word + gap + phones for word, phones in words.items())
    assert parse(text) == [(word, phones, 1) for word, phones in words.items()]


def test_words_may_be_escaped_or_tags_or_hold_spaces():
    text = "\\'em m\n\"'tis\" t\ncaf\\303\\251 k\n[noise] spn\nnew york\tn j"
    assert [word for word, *_ in parse(text)] == ["'em", "'tis", "café", "[noise]", "new york"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cat", "no phones"),
        ("cat\t0.5", "no phones"),
        ("cat [CAT]", "no phones"),
        ("cat [kæt]", "write them without"),
        ("cat 1.5 k a t", "probability 1.5"),
        ("cat\t25\tk a t", "probability 25"),
        ("cat\tk a t\t0.5", "0.5 among its phones"),
        ("cat\tk a t\tcheck this", "another column"),
    ],
)
def test_a_bad_line_is_named(line, cause):
    with pytest.raises(InputError, match=f"my.dict, line 3: 'cat' .*{cause}"):
        parse(f"dog d o g\n\n{line}\n")


def test_brackets_with_nothing_after_them_hold_the_ipa():
    entries = parse("thin [ˈθɪn]\nspa [spa]\nso so\t[s o s o]\n")
    assert entries == [("thin", "ˈθɪn", 1), ("spa", "spa", 1), ("so so", "s o s o", 1)]


def test_a_spreadsheets_quotes_are_told_from_x_sampas():
    assert [variant for _, variant, _ in parse('a\t"""a b"\nb\t"a e_"')] == ['"a b', '"a e_"']


@pytest.mark.parametrize("line", ["cat\t1.0 0.5 1.0 1.0 k\tae\tt", "cat\tk ae\tt"])
def test_any_white_space_may_part_the_phones(line):
    assert parse(line) == [("cat", "k ae t", 1)]


def test_an_entry_for_a_noise_is_no_title():
    assert parse("[laughter] laugh\nto t u")[0] == ("[laughter]", "laugh", 1)


def test_a_comma_in_a_number_is_no_delimiter():
    assert parse("1,000 T AU") == [("1,000", "T AU", 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("to\tt u\n\tt @", "line 2: 't @' has no word before it"),
        ("t u\tto\nk a t\tcat", "phones before its words"),
        ("HH EY1,hay\n", "phones before its words"),
        ("pronunciation,word\nAY1,eye\n", "line 1: has its phones before its words"),
        ("to\tt u\tP\ncat\tk a t\tN", "line 1: 'to' has another column"),
        ("cat\tk a t\tk e t", "line 1: 'cat' has another column"),
    ],
)
def test_misplaced_columns_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_all_bad_lines_are_named_at_once():
    with pytest.raises(InputError, match=r"line 1: .*other bad lines: 3, 4\)"):
        parse("a\nb b\nc\nd")


def test_an_empty_lexicon_is_refused():
    with pytest.raises(InputError, match="no entries"):
        parse(";;; nothing\n")
