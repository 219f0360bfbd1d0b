import pytest

from htkseg.text.english_g2p import MODEL_FILE, GraphoneModel
from tools.make_english_g2p import edit_distance, error_rates, split_cmudict, train


@pytest.fixture(scope="module")
def split():
    return split_cmudict()


def every(step, words):
    return dict(list(words.items())[::step])


def test_the_shipped_model_guesses_words_that_it_never_saw(split):
    training, held_out = split
    assert training.keys().isdisjoint(held_out)
    assert error_rates(GraphoneModel(MODEL_FILE), every(20, held_out))[0] < 0.10
    assert MODEL_FILE.stat().st_size < 1_500_000


def test_a_model_of_few_words_generalises(split, tmp_path):
    training, held_out = split
    train(every(30, training), tmp_path / "model.npz")
    assert error_rates(GraphoneModel(tmp_path / "model.npz"), every(50, held_out))[0] < 0.2


def test_edit_distance():
    assert edit_distance(tuple("kitten"), tuple("sitting")) == 3
    assert edit_distance((), ("AH", "B")) == 2
