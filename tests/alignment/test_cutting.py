import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from htkseg.alignment.cutting import pieces_around, pieces_of
from htkseg.alignment.locating import Located
from htkseg.core.transcript import Pronunciation, Word

LOST = (np.nan, np.nan)


def word(speaker=None):
    return Word("cat", (Pronunciation(("k", "a", "t")),), speaker=speaker)


def cut(times, duration, talk=(), speakers=None):
    words = [word(speaker) for speaker in speakers or [None] * len(times)]
    located = Located(np.array(times, float), np.reshape(talk, (-1, 2)))
    return pieces_of(words, located, duration)


def test_a_long_pause_is_left_out_but_for_a_margin_that_stops_at_talk():
    first, second = cut([(1, 2), (30, 31)], 60, [(10, 29.9)])
    assert np.allclose([first, second], [(0, 2.4, 0, 1), (29.86, 31.4, 1, 2)])


def test_a_few_words_that_were_not_found_get_a_second_chance():
    assert cut([(0, 5), LOST, LOST, (10, 15)], 15) == [(0, 15, 0, 4)]


def test_so_do_many_where_talk_of_their_length_took_their_place():
    times = [(0, 1), *[LOST] * 20, (9, 10)]
    assert cut(times, 10, [(1.5, 8.5)]) == [(0, 10, 0, 22)]
    assert [(piece.first, piece.stop) for piece in cut(times, 10)] == [(0, 1), (21, 22)]


def test_each_turn_is_a_piece():
    assert cut([(0, 1), (1, 2), (2, 3)], 3, speakers="AAB") == [(0, 2, 0, 2), (2, 3, 2, 3)]


def test_keywords_that_lie_close_share_a_piece():
    located = Located(np.array([(0.5, 1), (2, 3), (50, 51)]), np.empty((0, 2)))
    pieces = pieces_around([range(n, n + 1) for n in range(3)], located, 100)
    assert pieces == [(0, 4, 0, 2), (49, 52, 2, 3)]


@given(st.lists(st.tuples(st.sampled_from([0, 0.2, 3, 40]), st.booleans(), st.sampled_from("AAB"))))
def test_pieces_never_overlap_and_hold_every_word_that_was_found(words):
    pauses, found, speakers = zip((0, True, "A"), *words, strict=True)
    ends = np.cumsum(np.add(pauses, np.multiply(found, 0.5)))
    times = np.where(np.array(found)[:, None], np.column_stack((ends - 0.5, ends)), np.nan)
    pieces = cut(times, ends[-1], speakers=speakers)
    assert (np.diff([0, *(t for piece in pieces for t in piece[:2]), ends[-1]]) > -1e-9).all()
    assert all(piece.end > piece.start for piece in pieces)
    for index in np.flatnonzero(found):
        (own,) = (piece for piece in pieces if piece.first <= index < piece.stop)
        assert own.start <= times[index, 0] + 1e-9 and times[index, 1] <= own.end + 1e-9
