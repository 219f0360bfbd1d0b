import numpy as np

from tests.builders import speech_of


def seconds(count):
    return speech_of([("speaker", np.zeros(10))] * count, rate=10)


def test_a_sample_of_a_script_read_by_many_has_all_speakers_and_most_sentences():
    picks = [shard.number for shard in seconds(20 * 30).sample(20).shards]
    assert [pick // 30 for pick in picks] == list(range(20))
    assert len({pick % 30 for pick in picks}) >= 18


def test_no_shard_is_taken_twice():
    for count in range(1, 30):
        assert len({shard.number for shard in seconds(count).sample(12).shards}) == min(count, 12)
