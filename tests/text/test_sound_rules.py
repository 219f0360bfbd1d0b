import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.text.letter_to_sound import sound_out
from htkseg.text.rewriting import rewrite
from htkseg.text.sound_rules import EDGE, MAX_RULES, PAUSE, parse_rules
from htkseg.text.transcribe import transcribe_phones
from tests.damage import SAVED_AS, damaged, decomposed

TOKENS = "a b c $v $w = -> ~> / _ # || { } !{ !$v ' '{' ;"
PIECES = [*TOKENS.split(), "\n", "\n$v = a b\n"]
SYMBOLS = st.text(st.characters(categories=["L", "P", "S"], exclude_characters="'"), min_size=1)


def test_reads_every_part_of_a_rule():
    text = "\ufeff$v = a e ; vowels\r\n\r\n{p t}~>{b d} / !$v # _ {|| $v}\r\n"
    (rule,) = parse_rules(text, "x").rules
    assert (rule.optional, rule.line, rule.replace(["t"])) == (True, 3, ("d",))
    assert [item.members for item in rule.left] == [("a", "e"), (EDGE,)]
    assert rule.left[0].negated
    assert rule.right[0].members == (PAUSE, "a", "e")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a b", "expected"),
        ("# note", "comment starts with"),
        ("a -> b / c", "one '_'"),
        ("a -> b -> c", "out of place"),
        ("-> b", "before the arrow"),
        ("$w -> b", "not defined"),
        ("$v = c", "twice"),
        ("$w =", "empty"),
        ("{a b -> c", "not closed"),
        ("$v -> {a b c}", "same size"),
        ("a # -> b", "context"),
        ("a -> !b", "after the arrow"),
        ("a -> b // note", "comment starts with"),
        ("a -> b/c_d", "put spaces"),
        ("a" * 201 + " -> b", "longer than 200"),
        ("a " * 17 + "-> b", "more than 16"),
        ("$w =" + " $v" * 501, "more than 1,000"),
    ],
)
def test_errors_name_the_line(line, cause):
    with pytest.raises(InputError, match=f"mine.g2p, line 2: .*{cause}"):
        parse_rules(f"$v = a b\n{line}", "mine.g2p")


def test_the_number_of_rules_is_limited():
    with pytest.raises(InputError, match="5,000 rules"):
        parse_rules("a -> b\n" * (MAX_RULES + 1), "x")


CLEAN = "; note\n$é = a e\n{p t} -> {b d} / $é _ '#'\n"
TWINS = {
    name: save(CLEAN).decode("utf-16" if name == "utf-16" else "utf-8")
    for name, save in SAVED_AS.items()
} | {
    "one name decomposed": CLEAN.replace("é", decomposed("é"), 1),
    "curly quotes": CLEAN.replace("'#'", "‘#’"),
    "commas": CLEAN.replace("a e", "a, e").replace("p t", "p,t"),
    "marks of direction": CLEAN.replace("p", "p\u200e"),
    **{arrow: CLEAN.replace("->", arrow) for arrow in ("-->", "–>", "—>", "\uf0e0")},
}


@pytest.mark.parametrize("text", TWINS.values(), ids=TWINS)
def test_rules_read_as_their_clean_twin(text):
    assert parse_rules(text, "x").rules == parse_rules(CLEAN, "x").rules


@pytest.mark.parametrize("letters", ["-", "–", "’", "\u00ad", ", .", "a_/"])
def test_marks_can_still_be_symbols(letters):
    (rule,) = parse_rules(f"{{{letters}}} -> {letters}", "x").rules
    assert list(rule.symbols) == 2 * letters.split()


def test_rules_cannot_multiply_without_bound():
    optional = parse_rules("a ~> a b\n" * 30, "x")
    assert len(rewrite(transcribe_phones("a", ()), optional).words[0].pronunciations) == 16
    assert len(sound_out("a" * 40, parse_rules("a ~> b\na -> c", "x"))) == 16
    with pytest.raises(InputError, match=r"line 10: .*1,000 phones"):
        rewrite(transcribe_phones("a", ()), parse_rules("a -> a a\n" * 100, "x"))
    with pytest.raises(InputError, match="5,000 times for each phone"):
        rewrite(
            transcribe_phones("a", ()), parse_rules("a -> a a\n" * 9 + "a -> a / b _\n" * 99, "x")
        )


@given(
    st.text()
    | damaged(CLEAN, [*PIECES, ",", "‘", "-->"])
    | st.lists(st.sampled_from(PIECES)).map(" ".join)
)
def test_any_text_is_read_or_refused_by_line(text):
    try:
        rules = parse_rules(text, "x").rules
    except InputError as error:
        assert 1 <= error.line <= len(text.splitlines())
    else:
        assert all(rule.source for rule in rules)


@given(SYMBOLS, SYMBOLS)
def test_any_symbol_can_be_quoted(source, target):
    (rule,) = parse_rules(f"{{'{source}'}} -> '{target}' ; note", "x").rules
    assert (rule.source[0].members, rule.replace([source])) == ((source,), (target,))


def _part(items, minimum=0):
    return st.lists(st.sampled_from(items), min_size=minimum, max_size=2).map(" ".join)


CONTEXT = _part(["a", "!b", "#", "||", "{a ||}"])
RULE = st.builds(
    "{} {} {} / {} _ {}".format,
    _part(["a", "b", "{a b}", "!a"], 1),
    st.sampled_from(["->", "~>"]),
    _part(["a", "b"]),
    CONTEXT,
    CONTEXT,
)


@given(st.lists(RULE, max_size=4), st.text("ab+", max_size=8))
def test_any_rules_leave_something_to_say(lines, letters):
    rules = parse_rules("\n".join(lines), "x")
    words = rewrite(transcribe_phones(" ".join(f"a{letters}"), {"+"}), rules).words
    assert words
    assert all(1 <= len(word.pronunciations) <= 16 for word in words)
    assert all(variant.phones for word in words for variant in word.pronunciations)
    assert all(variant.phones for variant in sound_out(letters, rules))
