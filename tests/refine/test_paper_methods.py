"""The papers' formulas, against plain versions of them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from htkseg.core.labels import DISPUTED, shared_boundaries
from htkseg.features.extract import extract
from htkseg.refine.brandt import residual_energies
from htkseg.refine.fusion import fuse, learn_accuracies
from htkseg.refine.gaussian import CRITERIA, Gaussian
from htkseg.refine.grid import in_order
from htkseg.refine.held_out import held_out
from htkseg.refine.learned.calibration import calibrated, fit_calibration
from htkseg.refine.parameters import class_numbers
from htkseg.refine.protocol import Example, Needs, Refiner, TrainingSet, Waveform
from tests.builders import RATE, generators, segmentation_of, tones

NO_AUDIO = Waveform(np.zeros(0, np.float32), RATE)


def log_likelihood(criterion, segment, whole):
    variance = {
        "euc": np.ones(segment.shape[1]),
        "mah": whole.var(axis=0),
        "lig": np.full(segment.shape[1], segment.var(axis=0).mean()),
        "gau": segment.var(axis=0),
    }[criterion]
    return -((segment - segment.mean(axis=0)) ** 2 / variance + np.log(variance)).sum() / 2


@pytest.mark.parametrize("criterion", ["euc", "mah", "lig", "gau"])
def test_bonafontes_moves_end_where_no_step_is_likelier(criterion):
    samples = np.random.default_rng(0).normal(0, 0.1, RATE).astype(np.float32)
    refiner, start = (
        Gaussian(criterion=criterion, sweeps=None),
        segmentation_of("abc", [0, 0.3, 0.6, 1]),
    )
    found = refiner.refine(Waveform(samples, RATE), start, {})
    cepstra = extract(samples, refiner.features).astype(float)

    def total(times, step=(0, 0)):
        edges = np.rint((times[1:-1] - refiner.features.origin) / 0.002).astype(int) + step
        return sum(log_likelihood(criterion, part, cepstra) for part in np.split(cepstra, edges))

    assert total(found.times) > total(start.times)
    for step in (1, 0), (-1, 0), (0, 1), (0, -1):
        assert total(found.times, step) <= total(found.times)


def test_mix_refines_only_the_pairs_of_classes_that_gain():
    """The labeller puts a-s 25 ms after the change, where the first guess already is."""
    rng, examples = np.random.default_rng(0), []
    for _ in range(30):
        samples = tones([0, 400, 3300], [0, 0.2, 0.4, 0.6], rng)
        labels = segmentation_of(["", "a", "s"], [0, 0.2, 0.425, 0.6])
        guess = labels.moved_to([0, 0.225, 0.425, 0.6])
        examples.append(Example(Waveform(samples, RATE), guess, labels))
    refiner = Gaussian(criterion="mix")
    parameters = refiner.learn(TrainingSet(examples, {"a": "vowel", "s": "fricative"}))
    assert CRITERIA[parameters["criteria"][tuple(class_numbers(parameters, "as"))]] == "none"
    found = refiner.refine(examples[0].waveform, guess, parameters)
    np.testing.assert_allclose(found.times, labels.times, atol=0.006)


@given(generators, st.integers(1, 12), st.booleans())
def test_brandts_recursion_is_least_squares(rng, order, from_the_end):
    window = np.convolve(rng.normal(size=200), [1, 0.8, 0.3], "same")
    energies = residual_energies(window, order, from_the_end)
    rows = np.lib.stride_tricks.sliding_window_view(window, order + 1)[:: -1 if from_the_end else 1]
    for count in 40, len(rows):
        (expected,) = np.linalg.lstsq(rows[:count, :-1], rows[:count, -1], rcond=None)[1]
        assert energies[count] == pytest.approx(expected, rel=1e-4)


def test_fusions_follow_jarifis_equations():
    """For a-b the three systems are right twice, twice and once in two; for b-c never."""
    truth, right, wrong = segmentation_of("abc", [0, 1, 2, 3]), [0, 1, 2.1, 3], [0, 1.1, 2.1, 3]
    example = Example(NO_AUDIO, truth, truth)
    trials = [(example, np.array([right, right, third])) for third in (right, wrong)]
    parameters = learn_accuracies({phone: phone for phone in "abcd"}, trials)
    start = segmentation_of("abcd", [0, 1, 2, 3, 4])
    times = start.times + np.outer([0, 0.1, 0.5], [0, 1, 1, 1, 0])
    for method, first in ("hard", 0.05), ("soft", 0.14), ("isobarycentre", 0.2):
        expected = [0, 1 + first, 2.2, 3.2, 4]  # all weights 0, then a pair never seen
        np.testing.assert_allclose(fuse(start, times, method, parameters).times, expected)
    times[1, 1] = np.nan
    assert fuse(start, times, "soft", parameters).times[1] == pytest.approx(1 + 0.25 / 1.5)


@given(generators, st.integers(1, 10))
def test_any_times_are_put_in_order_and_ordered_ones_are_kept(rng, count):
    start = segmentation_of("a" * count, np.arange(count + 1) / 10)
    found = in_order(start, rng.normal(start.times, 0.3)).times
    assert (np.diff(found) > 0).all() and (found[[0, -1]] == start.times[[0, -1]]).all()
    gentle = start.times + np.pad(rng.uniform(-0.04, 0.04, count - 1), 1)
    np.testing.assert_allclose(in_order(start, gentle).times, gentle)


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ("_ab_", "_ab_", [-1, 1, 2, 3, -1]),
        ("_a_b_", "_ab_", [-1, 1, 2, 2, 3, -1]),
        ("ab", "_a_b_", [-1, 3, -1]),
        ("_abcd_", "_a?cd_", [-1, 1, -1, -1, 4, 5, -1]),
        ("_abc_", "_ac_", [-1, 1, -1, -1, 3, -1]),
    ],
)
def test_boundaries_are_shared_only_where_both_sides_agree(first, second, shared):
    def built(text):
        labels = [{"_": "", "?": DISPUTED}.get(label, label) for label in text]
        return segmentation_of(labels, range(len(text) + 1))

    assert shared_boundaries(built(first), built(second)).tolist() == shared


def test_held_out_results_come_from_the_other_folds_labels():
    class Averager(Refiner):
        needs = property(lambda self: Needs.LABELS)

        def learn(self, training_set):
            return {"times": np.mean([e.labels.times for e in training_set.labelled], axis=0)}

        def refine(self, waveform, segmentation, parameters):
            return segmentation.moved_to(parameters["times"])

    start = segmentation_of("ab", [0, 5, 10])
    examples = [Example(NO_AUDIO, start, start.moved_to([0, t, 10]), fold=t) for t in (1, 2, 6)]
    assert [found.times[1] for found in held_out(Averager(), TrainingSet(examples, {}))] == [
        4,
        3.5,
        1.5,
    ]


def test_calibration_turns_overconfidence_into_the_true_chance():
    rng = np.random.default_rng(0)
    claimed = rng.choice([0.9, 0.999], 20000)
    right = rng.random(len(claimed)) < np.where(claimed == 0.9, 0.5, 0.9)
    weights = fit_calibration(claimed[:, None], right)
    np.testing.assert_allclose(
        calibrated(np.array([[0.9], [0.999]]), weights), [0.5, 0.9], atol=0.02
    )
