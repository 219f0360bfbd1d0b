import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import htkseg
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import SHORT_PAUSE, Codebook, power_last
from htkseg.engines.semicontinuous import quantise
from htkseg.hmm.search.codebooks import CodebookScorer
from htkseg.models.model_file import read_model

STEPS = "flat_start, {reestimate: 3}, codebooks"


def train(corpus, folder, steps, engine="builtin", more=""):
    recipe = folder / "recipe.yaml"
    recipe.write_text(f"extends: bonafonte\ntrain: [{steps}]\n{more}")
    htkseg.train_model(corpus, folder / "model", recipe=recipe, engine=engine)
    return folder / "model"


@pytest.mark.parametrize("best", [1, 3, 20])
def test_scores_and_sums_follow_the_formulas(best):
    rng = np.random.default_rng(0)
    means, variances = rng.normal(size=(8, 2)), rng.uniform(0.5, 2, (8, 2))
    weights, frames = rng.dirichlet(np.ones(8), 4), rng.normal(size=(30, 2)).astype(np.float32)
    densities = norm.logpdf(frames[:, None], means, np.sqrt(variances)).sum(axis=2)
    densities[np.argsort(np.argsort(-densities)) >= best] = -np.inf
    terms = densities + np.log(weights[[3, 1], None])

    scorer = CodebookScorer(Codebook(means, variances, weights, best))
    scores, sums = scorer.score(frames, np.array([3, 1])), scorer.empty_sums()
    assert scores.states == pytest.approx(logsumexp(terms, axis=2), abs=1e-4)
    scorer.accumulate(scores, np.arange(30), np.zeros(30, int), np.ones(30), sums)
    shares = np.exp(terms[0] - logsumexp(terms[0], axis=1, keepdims=True))
    assert sums[:, :2] == pytest.approx(shares.T @ frames, abs=1e-4)
    assert sums[:, 5 + 3] == pytest.approx(shares.sum(axis=0), abs=1e-4)


def test_quantising_finds_the_clusters():
    frames = np.random.default_rng(0).normal([[0], [10], [30]], 1, (3, 300)).reshape(-1, 1)
    means, variances = quantise(frames, 3)
    assert np.sort(means[:, 0]) == pytest.approx([0, 10, 30], abs=0.2)
    assert variances == pytest.approx(1, abs=0.25)


def test_delta_power_goes_last_and_its_acceleration_is_unused():
    columns = np.array("c1 c2 d1 d2 dE a1 a2 aE".split())  # noqa: SIM905
    assert " ".join(columns[power_last(8)]) == "aE c1 c2 d1 d2 a1 a2 dE"


@pytest.mark.parametrize("engine", ["builtin", "htk"])
def test_models_train_and_survive_export(engine, small_corpus, tmp_path, request):
    if engine == "htk":
        request.getfixturevalue("htk")
    later = "add_short_pause, reestimate, {sharpen: 0}, {isolated: 1}"
    path = train(small_corpus, tmp_path, f"{STEPS}, {later}", engine)
    trained = read_model(path)
    hmms = trained.hmms
    assert not [note for note in trained.notes if "earlier model" in note]
    assert hmms.phones[SHORT_PAUSE].states[0] in hmms.phones[""].states
    assert [(s.means.shape[1], s.best) for s in hmms.streams] == [(12, 6), (24, 6), (1, 2)]
    assert len(hmms.streams[0].means) < 512

    htkseg.export_model(path, tmp_path / "htk")
    htkseg.import_model(tmp_path / "htk", tmp_path / "again")
    again = read_model(tmp_path / "again").hmms
    assert again.order.tolist() == hmms.order.tolist()
    for old, new in zip(hmms.streams, again.streams, strict=True):
        assert new.best == old.best
        assert new.means == pytest.approx(old.means)
        for phone, model in hmms.phones.items():
            weights = new.weights[list(again.phones[phone].states)]
            assert weights == pytest.approx(old.weights[list(model.states)], abs=1e-6)


@pytest.mark.parametrize("step", ["mixtures", "triphones", "biphones", "flat_start", "codebooks"])
def test_steps_that_need_continuous_models_refuse(step, small_corpus, tmp_path):
    with pytest.raises(HtksegError, match=f"{step} cannot follow codebooks"):
        train(small_corpus, tmp_path, f"flat_start, codebooks, {step}")


def test_streams_must_fit_the_features(small_corpus, tmp_path):
    with pytest.raises(HtksegError, match="add up to 37, but MFCC_0_D_A has 39"):
        train(small_corpus, tmp_path, STEPS, more="features: {kind: MFCC_0_D_A}")
