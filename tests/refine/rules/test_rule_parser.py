import pickle
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.errors import InputError
from htkseg.refine.rules.parameters import PARAMETERS
from htkseg.refine.rules.parser import DEEPEST, MAX_RULES, parse_rules
from htkseg.refine.rules.refiner import read_rules
from htkseg.refine.rules.syntax import Joined, Not, Premise, Range, Rule, Search, Term
from htkseg.refine.rules.tokens import LONGEST_TEXT, RuleError
from tests.damage import SAVED_AS

PAPER = "SVF==0.0 & E<0.8,1.0>\n\n[vowel fricative]     E==0.0   &   Dur<0.3,1.0>\n"
FIRST = "#defrule first: E==0 [any any]\n"


def parse(text):
    return parse_rules(text, "my.rules")


def test_the_papers_example_parses_as_printed():
    left = Joined("&", (Search("SVF", 0), Range("E", 0.8, 1)))
    right = Joined("&", (Search("E", 0), Range("Dur", 0.3, 1)))
    classes = (Term("vowel"),), (Term("fricative"),)
    assert parse(PAPER) == (Rule("", classes, (left, right), "mark"),)


def test_operators_bind_as_documented():
    (rule,) = parse("[a b] E==0 in Dist<0,9> & !F0<0,1> | Dur==1")
    both = Joined("&", (Search("E", 0, Range("Dist", 0, 9)), Not(Range("F0", 0, 1))))
    assert (rule.halves[1], rule.action) == (Joined("|", (both, Search("Dur", 1))), "right")


def test_comments_are_skipped_but_not_within_a_phone():
    text = '#note\n# #defrule off\n#defrule E==0 // why\n ["h#"|\'r\\\' """a"] # end'
    (rule,) = parse(text)
    assert [term.text for term in rule.terms] == ["h#", "r\\", '"a']
    assert rule.title == "line 3"


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("#defrule Energy==0 [a b]", 10, "unknown parameter 'Energy'"),
        ("#defrule dur==0 [a b]", 10, "did you mean 'Dur'"),
        ("#defrule E=0 [a b]", 11, "write =="),
        ("#defrule E<80,100> [a b]", 12, "from 0 to 1"),
        ("#defrule E<0,5,1> [a b]", 14, "from 0 to 1"),
        ("#defrule E==0,5 [a b]", 14, "decimals take a point"),
        ("#defrule Dist<-5,5> [a b]", 15, "up from 0"),
        ("#defrule Dist==1e999 [a b]", 16, "up from 0"),
        ("#defrule E<1,0> [a b]", 11, "range is empty"),
        ("#defrule (E==0 [a b]", 16, "')'"),
        ("#defrule E==0 [a]", 17, "a class"),
        ("#defrule E==0 [a b", 19, "end of the file"),
        ('#defrule E==0 [a "b]', 18, "not closed"),
        ("#defrule [a b] E==0 Dur<0,1>", 21, "an operator"),
        ("#defrule fired(first) [a b]", 1, "neither half"),
        ("#defrule E==0 [a b] => right", 24, "no right half"),
        ("#defrule E==0 [a b] => closer", 24, "two halves"),
        ("#defrule first: E==0 [a b]", 10, "already named"),
        ("#defrule me: after(me) [a b]", 20, "no rule above"),
        ("#defrul E==0 [a b]", 1, "write '#defrule'"),
        ("#defruleE==0 [a b]", 1, "write '#defrule'"),
        ("#defrule " + "(" * 5000, 11 + DEEPEST, "nested"),
        ("#defrule " + "!" * 5000, 11 + DEEPEST, "nested"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_located(text, column, cause):
    with pytest.raises(RuleError) as caught:
        parse(FIRST + text)
    message = str(pickle.loads(pickle.dumps(caught.value)))
    assert message.startswith(f"my.rules, line 2, column {column}: ")
    assert cause in message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# nothing\n", "no rules"),
        (" " * (LONGEST_TEXT + 1), "longer than"),
        ("#defrule E==0 [a b]\n" * (MAX_RULES + 1), "more than"),
    ],
    ids=["empty", "long", "many"],
)
def test_size_is_limited(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


CLEAN = f"""# Début\n{FIRST}#defrule [vowel "s"|'p’'] E==0.5\n"""
TWINS = {name: save(CLEAN) for name, save in SAVED_AS.items()} | {
    "curly quotes": CLEAN.replace('"s"', "“s”").replace("'p’'", "‘p’’").encode(),
    "zero-width space": CLEAN.replace("vowel", "vowel\u200b").encode(),
}


@pytest.mark.parametrize("data", TWINS.values(), ids=TWINS)
def test_a_file_reads_as_its_clean_twin(tmp_path, data):
    (tmp_path / "my.rules").write_bytes(data)
    assert parse(read_rules(tmp_path / "my.rules")["text"]) == parse(CLEAN)


LINE_BREAKS = "\n\r\v\f\x85\u2028\u2029"
parameters, values = st.sampled_from(PARAMETERS), st.floats(0, 1)
ranges = st.builds(lambda p, a, b: Range(p, min(a, b), max(a, b)), parameters, values, values)
premises = st.builds(
    Premise,
    st.sampled_from(["before", "after"]),
    st.just("first"),
    st.sampled_from(["previous", "this", "next"]),
)
conditions = st.recursive(
    ranges | premises | st.builds(Search, parameters, values),
    lambda inner: (
        st.builds(Not, inner)
        | st.builds(Search, parameters, values, inner)
        | st.builds(Joined, st.sampled_from("&|"), st.tuples(inner, inner))
    ),
    max_leaves=5,
)
phones = st.builds(Term, st.text(st.characters(exclude_characters=LINE_BREAKS)), st.just(True))
terms = st.lists(phones | st.just(Term("vowel")), min_size=1, max_size=3).map(tuple)
rules = st.builds(
    Rule,
    st.sampled_from(["", "in", "E", "vogal-é"]),
    st.tuples(terms, terms),
    st.tuples(conditions, conditions),
    st.sampled_from(["left", "right", "closer", "mark"]),
)


@given(rules)
def test_a_written_rule_reads_back(rule):
    assert parse(FIRST + str(rule))[1] == rule


@given(rules, st.data(), st.text("#[]<>()&|!=,:.\"' \n-01Ee") | st.text())
def test_damaged_text_round_trips_or_raises_our_error(rule, data, insert):
    text = FIRST + str(rule)
    at = data.draw(st.integers(0, len(text)))
    parsed = None
    with suppress(InputError):
        parsed = parse(text[:at] + insert + text[at + data.draw(st.integers(0, 9)) :])
    assert parsed is None or parse("\n".join(map(str, parsed))) == parsed
