from dataclasses import replace

import pytest

from htkseg.core.annotation import Annotation, IntervalTier, Segment
from htkseg.formats.textgrid import format_textgrid
from tests.corpus import samples
from tests.corpus.samples import TIMED, elan_document, elan_tier, turns_of

SAID = [(1, 2, "good day"), (5, 6, "to you")]
OTHER = [(1, 2, "buenos días"), (5, 6, "a ti")]
WORDS = [(1, 1.3, "good"), (1.3, 1.6, "day")]


def grid(tiers):
    built = (IntervalTier(name, tuple(Segment(*s) for s in own)) for name, own in tiers.items())
    return {"t.TextGrid": format_textgrid(Annotation(0, 10, tuple(built)))}


def below(parent, name, texts, **attributes):
    rows = [(f"{parent}{n}", text) for n, (*_, text) in enumerate(texts)]
    return elan_tier(name, rows, PARENT_REF=parent, **attributes)


def texts(turns):
    return [turn[1] for turn in turns]


@pytest.mark.parametrize(
    "other", ["ft@A", "Free Translation", "translation-es", "gloss_en", "ref", "Glosa", "marker"]
)
def test_translations_are_left_alone_and_the_choice_is_printed(read, other):
    corpus = read(grid({other: OTHER, "MB": SAID}))
    assert [each.text for each in corpus.utterances] == ["good day", "to you"]
    assert corpus.notes[0].startswith(f"t.TextGrid: read 'MB', and left '{other}' alone")


def test_a_tier_that_is_named_is_read_with_its_times(said):
    files = grid({"word": WORDS, "Sentence 1": SAID, "translation": OTHER})
    assert said(files) == [(None, "good day")]
    assert said(files, tier="sent*") == [
        ("Sentence 1", "good day", 1.5),
        ("Sentence 1", "to you", 5.5),
    ]
    assert texts(said(files, tier=["translation", "absent"])) == ["buenos días", "a ti"]
    assert [len(turn) for turn in said(files, tier="word")] == [3, 3]


def test_naming_a_tier_passes_over_files_without_it(read, said):
    files = grid({"words": WORDS}) | {"t.txt": "text", "t.eaf": samples.ELAN}
    assert said(files, tier="tx@*") == TIMED
    assert "has no tier 'x'; its tiers are 'words'" in read(files, tier="x").failures[0].reason


@pytest.mark.parametrize(
    "files", [{"t.eaf": samples.ELAN}, {"t.cha": samples.CHAT}, {"t.txt": samples.TABLES["FAVE"]}]
)
def test_a_speaker_can_be_chosen_like_a_tier(said, files):
    assert said(files, tier="ann") == TIMED[::2]


def test_a_tier_for_plain_text_is_said_to_be_of_no_use(read):
    assert "--tier changes nothing" in read({"t.txt": "hi"}, tier="A").notes[0]


REFERENCES = [(1, 2, "frog.001"), (5, 6, "frog.002")]


@pytest.mark.parametrize(
    "tiers",
    [
        [elan_tier("A", SAID), below("A", "Spanish", OTHER)],
        [elan_tier("A", SAID, PARTICIPANT="A"), elan_tier("es", OTHER, PARTICIPANT="A")],
        [
            elan_tier("ref@A", REFERENCES),
            below("ref@A", "ft@A", OTHER),
            below("ref@A", "tx@A", SAID),
        ],
        [elan_tier("A", REFERENCES), below("A", "Kilu", SAID), below("A", "Spanish", OTHER)],
        [elan_tier("A", [(1, 2, ""), (5, 6, "")]), below("A", "Kilu", SAID)],
        [
            elan_tier("interlinear-text-title-en", [(0, 9, "The frog")]),
            elan_tier("A_phrase-segnum-en", [(1, 2, "1"), (5, 6, "2")]),
            below("A_phrase-segnum-en", "A_phrase-gls-es", OTHER),
            below("A_phrase-segnum-en", "A_phrase-txt-kil", SAID),
            below("A_phrase-txt-kil", "A_word-txt-kil", WORDS),
        ],
        [elan_tier("es", OTHER, LINGUISTIC_TYPE_REF="Translation"), elan_tier("A", SAID)],
        [
            elan_tier("words", [(1, 2, "ours")]),
            elan_tier("phones", [(1, 2, "z")]),
            elan_tier("A", SAID),
        ],
        [elan_tier("A", [(1, "X", "good"), ("X", 2, "day"), SAID[1]])],
    ],
    ids=[
        "dependent",
        "twin",
        "Toolbox",
        "references",
        "blank",
        "FLEx",
        "type",
        "result",
        "no time",
    ],
)
def test_the_spoken_tier_of_an_elan_file_is_found(said, tiers):
    turns = said({"t.eaf": elan_document(*tiers)})
    assert [turn[1:] for turn in turns] == [("good day", 1.5), ("to you", 5.5)]


def test_elan_speakers_without_participants_are_their_tiers(said):
    tiers = (elan_tier(who, turns_of(who), PARTICIPANT="unknown") for who in ("Ann", "Ben"))
    assert said({"t.eaf": elan_document(*tiers)}) == TIMED


def test_elan_words_alone_are_read_without_their_times(said):
    document = elan_document(elan_tier("words", [(1, 2, "good"), (4, 5, "day")]))
    assert said({"t.eaf": document}) == [(None, "good\nday")]


def test_elan_times_follow_the_origin_of_the_recording(said):
    media = '<MEDIA_DESCRIPTOR MEDIA_URL="file:///t.wav" TIME_ORIGIN="2000"/>'
    document = elan_document(elan_tier("A", SAID[:1]), header=media)
    assert said({"t.eaf": document}) == [("A", "good day", 3.5)]


def test_a_result_for_several_speakers_is_passed_over_even_if_it_was_corrected(said):
    files = grid({"Ann - words": WORDS, "Ben - words": WORDS}) | {"t.cha": samples.CHAT}
    assert said(files) == TIMED
    assert said(files, users_tiers=lambda name, all: replace(all, tiers=all.tiers[:1])) == TIMED


def test_subdivisions_without_times_may_be_stored_in_any_order(said):
    rows = [(1, "X", "good"), (5, "Y", "to"), ("Y", 6, "you"), ("X", 2, "day")]
    document = elan_document(elan_tier("A", rows))
    assert said({"t.eaf": document}) == [("A", "good day", 1.5), ("A", "to you", 5.5)]


def test_a_subdivision_that_is_half_done_does_not_stop_the_file(said):
    document = elan_document(
        elan_tier("A", SAID),
        elan_tier("words", [(1, "X", "good"), ("X", 2, "day")], PARENT_REF="A"),
        elan_tier("morphemes", [("X", 2, "day")], PARENT_REF="words"),
    )
    assert texts(said({"t.eaf": document})) == ["good day", "to you"]


@pytest.mark.parametrize(
    "files",
    [
        {"t.tsv": "start\tend\ttext\n1000\t2000\tgood day\n5000\t6000\tto you\n"},
        {"t.csv": 'start,end,text\n1000,2000," good day"\n5000,6000," to you"\n'},
        grid({"": SAID}),
    ],
    ids=["Whisper", "whisper.cpp", "TextGrid"],
)
def test_a_tier_needs_no_name(said, files):
    assert said(files) == [(None, "good day", 1.5), (None, "to you", 5.5)]


def test_of_two_versions_the_one_in_a_widely_used_language_is_the_translation(said):
    numbers = elan_tier("n", [(1, 2, "1"), (5, 6, "2")])
    document = elan_document(numbers, below("n", "Español", OTHER), below("n", "Kriol", SAID))
    assert texts(said({"t.eaf": document})) == ["good day", "to you"]


@pytest.mark.parametrize("name", ["mb", "ge", "speaker_fr"])
def test_a_tier_that_is_named_like_a_marker_is_a_speaker_if_it_takes_turns(said, name):
    assert {turn[0] for turn in said(grid({"jk": SAID, name: [(3, 4, "and you")]}))} == {"jk", name}
    assert texts(said(grid({"jk": SAID, name: OTHER}))) == ["good day", "to you"]


@pytest.mark.parametrize("name", ["Markers", "ref", "events"])
def test_the_only_labelled_tier_keeps_its_times_whatever_its_name(said, name):
    assert said(grid({name: SAID})) == [(name, "good day", 1.5), (name, "to you", 5.5)]
