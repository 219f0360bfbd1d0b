import numpy as np

from htkseg.engines.htk.trees import questions_about


def test_a_question_names_the_smaller_part_of_the_neighbours_seen():
    ids, seen = [f"p_{n}" for n in range(400)], np.arange(400) != 1
    maximum, none, half = np.arange(400) > 2, np.arange(400) == 1, np.arange(400) < 200
    first, second = questions_about(1, [maximum, ~maximum, none, half], seen, ids).values()
    assert first.items == "*+p_0,*+p_2"
    assert np.flatnonzero(first.members).tolist() == [0, 1, 2]
    assert (first.fits, second.fits) == (True, False)
