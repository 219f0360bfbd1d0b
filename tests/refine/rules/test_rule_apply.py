import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.annotation import Point, PointTier
from htkseg.features.cues import CUE_NAMES
from htkseg.refine.protocol import TrainingSet, Waveform
from htkseg.refine.rules.apply import apply_rules
from htkseg.refine.rules.classes import PhoneClasses
from htkseg.refine.rules.parameters import Tracks
from htkseg.refine.rules.refiner import Rules
from tests.builders import RATE, generators, segmentation_of, tones

TRAINING_SET = TrainingSet([], {"a": "vowel", "s": "unvoiced_fricative", "m": "nasal"})
GIVEN = segmentation_of(["", "a", "s", "m"], [0, 0.1, 0.2, 0.3, 0.4])


def run(*lines):
    """Energy peaks at 150 ms and is lowest at 260; SVF is lowest at 140."""
    frames = np.arange(400)
    cues = {name: np.zeros(400) for name in CUE_NAMES}
    cues["E"] = np.interp(frames, [0, 150, 260, 399], [0.1, 1, 0, 0.5])
    cues["SVF"] = np.abs(frames - 140) / 260
    refiner = Rules(text="".join(f"#defrule {line}\n" for line in lines))
    classes = PhoneClasses(refiner.learn(TRAINING_SET), GIVEN.labels)
    return apply_rules(refiner.rules, classes, Tracks(lambda: cues), GIVEN)


def test_the_papers_example_marks_both_phones_and_moves_nothing():
    result = run("SVF==0.0 & E<0.8,1.0> [vowel fricative] E==0.0 & Dur<0.3,1.0>")
    cuts = PointTier("cuts", (Point(0.14, "a-s start"), Point(0.26, "a-s end")))
    assert result.to_annotation().tiers[-1] == cuts
    assert (result.times.tolist(), result.moves) == (GIVEN.times.tolist(), ())


@pytest.mark.parametrize(
    ("rule", "time"),
    [
        ("E==1 [vowel fricative]", 0.15),
        ('[sonorant "s"] E==0', 0.26),
        ("[nasal|vowel fricative] E==0 & Dist<0,20>", None),
        ("[vowel any] E==0 in Dist<0,20>", 0.22),
        ("[vowel any] E==0 in Dist<500,600>", None),
        ("[vowel any] E==0 & Dur<0,0.5> | Dur==0.1", 0.21),
        ("[vowel any] !(Dur<0,0.3> | Dist<0,5>)", 0.231),
        ("[vowel any] DE<0.5,1>", 0.263),
        ("F0==1 [vowel any]", 0.2),
        ("E==1 [vowel any] E==0 => left", 0.15),
        ("E==1 [vowel any] E==0 => right", 0.26),
        ("E==1 [vowel any] E<0.9,1> => left", None),
        ("E==0 [vowel any] E==0 => closer", 0.26),
        ("E==1 [vowel any] E<0.9,1> => closer", 0.15),
        ("E==1 [vowel stop]", None),
    ],
)
def test_a_rule_moves_its_boundary_or_is_skipped(rule, time):
    result = run(rule)
    assert result.times == pytest.approx([0, 0.1, time or 0.2, 0.3, 0.4])
    assert result.moves == (((2, "line 1", pytest.approx(time - 0.2)),) if time else ())


def test_the_first_rule_to_succeed_wins():
    result = run("no: F0<1,1> [vowel any]", "yes: E==1 [vowel any]", "late: [vowel any] E==0")
    assert [(move.rule, result.times[move.boundary]) for move in result.moves] == [("yes", 0.15)]


@pytest.mark.parametrize(
    ("rule", "moves"),
    [
        ("fired(core) [any any] Dist==5", {2: 0.205}),
        ("[any any] Dist==5 & fired(core, previous)", {3: 0.305}),
        ("[any any] Dist==5 & fired(core, next)", {1: 0.105}),
        ("[any any] Dist==5 & !fired(core)", {1: 0.105, 3: 0.305}),
        ("E==1 in before(core) [any any]", {2: 0.149}),
        ("[any any] after(core)", {2: 0.261}),
        ("E==0 in after(core, previous) [any any]", {3: 0.261}),
    ],
)
def test_premises_see_earlier_conclusions(rule, moves):
    result = run("core: E==1 [vowel fricative] E==0", rule)
    assert {m.boundary: result.times[m.boundary] for m in result.moves} == pytest.approx(moves)


def test_marks_at_one_time_merge_and_those_that_lose_their_phone_go():
    middles = "Dur==0.5 [any any] Dur==0.5"
    assert run(middles).marks[1] == Point(0.15, "sil-a end, a-s start")
    assert [m.time for m in run(middles, "[vowel any] E==0").marks] == pytest.approx(
        [0.05, 0.15, 0.35]
    )


def test_what_matches_no_phone_is_reported():
    refiner = Rules(file="my.rules", text='E==0 [vowel|"sil"|stop\n"zh"]')
    summary = refiner.summary(refiner.learn(TRAINING_SET))
    assert summary.endswith('matches stop (line 1), "zh" (line 2)')


@pytest.mark.parametrize("search", ["DE==1", "CAND==1"])
def test_a_rule_finds_an_onset_in_sound(search):
    half = f"{search} in Dist<0,40>"
    refiner = Rules(text=f"{half} [silence vowel] {half} => closer")
    waveform = Waveform(tones([0, 400], [0, 0.2, 0.4], np.random.default_rng(0)), RATE)
    for guess in (0.175, 0.225):
        before = segmentation_of(["", "a"], [0, guess, 0.4])
        found = refiner.refine(waveform, before, refiner.learn(TRAINING_SET))
        assert found.times[1] == pytest.approx(0.2, abs=0.01)


@given(
    generators,
    st.lists(st.sampled_from(["", "a", "s", "?"]), min_size=1, max_size=12),
    st.sampled_from([0.3, 0.02, 0.001]),
    st.sampled_from([1, 0.5, 1.5]),
)
def test_no_label_changes_no_boundaries_cross_and_no_interval_empties(rng, labels, seconds, share):
    refiner = Rules(
        text="E==0 [any any] CAND==1 #defrule Dur==0 [vowel any] #defrule [any vowel] Dur==1 "
        "#defrule DE==1 [any any] DE==1 => closer"
    )
    waveform = Waveform(tones(rng.choice([0, 400], 4), np.linspace(0, seconds, 5), rng), RATE)
    lengths = rng.dirichlet(np.full(len(labels), 0.3)) + 1e-4
    before = segmentation_of(labels, np.cumsum([0, *lengths]) / lengths.sum() * seconds * share)
    after = refiner.refine(waveform, before, refiner.learn(TRAINING_SET))
    assert after.labels == before.labels
    assert after.times[[0, -1]].tolist() == before.times[[0, -1]].tolist()
    assert (np.diff(after.times) > 0).all()
    assert (np.diff([0, *(mark.time for mark in after.marks), after.duration]) > 0).all()
