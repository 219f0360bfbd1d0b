from pathlib import Path

from htkseg.core.utterance import Turn, Utterance
from htkseg.text.transcribe import transcribe_phones
from htkseg.text.turns import transcribe_turns


def test_each_word_has_the_speaker_of_its_turn():
    turns = (Turn("a b", "Q"), Turn("sil", "A"), Turn("c", "B"))
    utterance = Utterance("t.wav", Path("t.wav"), "all", "a b\nsil\nc", turns=turns)
    words = transcribe_turns(utterance, lambda text: transcribe_phones(text, ["sil"])).words
    assert [(word.spelling, word.speaker) for word in words] == [("a", "Q"), ("b", "Q"), ("c", "B")]
