"""Each format gives the same conversation."""

import json

import pytest

from htkseg.formats.transcripts import word
from tests.corpus import samples
from tests.corpus.samples import TIMED, TURNS, UNTIMED, paragraphs, word_document, written
from tests.damage import SAVED_AS


@pytest.mark.parametrize("name", samples.DIALOGUES)
def test_names_become_speakers_and_stamps_are_not_spoken(said, name):
    text = samples.DIALOGUES[name]
    assert said({"t.docx": word_document(paragraphs(text))}) == UNTIMED
    assert said({"t.txt": text}) == UNTIMED


@pytest.mark.parametrize(
    ("file", "text"),
    [
        *(pytest.param("t.txt", text, id=name) for name, text in samples.RANGES.items()),
        *(pytest.param("t.vtt", text, id=name) for name, text in samples.SUBTITLES.items()),
        *(pytest.param("t.txt", text, id=name) for name, text in samples.TABLES.items()),
        *(pytest.param("t.json", text, id=name) for name, text in samples.WHISPER.items()),
        pytest.param("t.csv", samples.TABLES["spreadsheet"], id="csv"),
        pytest.param("t.sbv", samples.RANGES["SubViewer"], id="sbv"),
        pytest.param("t.cha", samples.CHAT, id="CHAT"),
        pytest.param("t.txt", samples.CHAT.replace("\x15", "•"), id="CHAT, copied"),
        pytest.param("t.cha", samples.CHAT.replace("ood", "\2\1oo\2\2d"), id="CHAT, underlined"),
        pytest.param("t.eaf", samples.ELAN, id="ELAN"),
        pytest.param("t.stm", samples.RANGES["STM"], id="STM's own suffix"),
    ],
)
def test_timed_transcripts_keep_their_times_and_speakers(said, file, text):
    assert said({file: text}) == TIMED


@pytest.mark.parametrize("way", SAVED_AS)
def test_a_dialogue_reads_the_same_however_it_was_saved(said, way):
    assert said({"t.txt": SAVED_AS[way](samples.DIALOGUES["Otter"])}) == UNTIMED


@pytest.mark.parametrize(
    "text",
    [
        "Note: bring the cake.",
        "Anna: that was her name.",
        "He said: come in.\nShe said: no.\nHe said: do.\nShe said: yes.",
        "Say: heed\nSay: hid\nSay: head",
        "Paris (France) is big.\nParis (France) is old.",
        "Monday: we came.\nTuesday: we left.\nMonday: we were back.",
        "We need three things:\neggs\nWe need three things:\nmilk",
        "10:30 is when we met.",
        "9:00 breakfast\n10:30 a walk\n12:15 lunch",
        "9:00 - 10:30 a walk\n10:30 - 11:00 tea",
        "See [table 3.5] and [1.5].\nIt rose (2.5 - 3.5) then.",
        "0:15\n3:45\n10:30",
        "We met (10:30) and left at 11:45:10.\nThe score was 0:3.",
        "John 3:16\nFor so it was.\nJohn 3:17\nAnd so it is.",
        "Apple\nPear\nApple\nPear",
        "The\ncat\nsat\nA\ndog\nThe\nman\nA\nboy",
        "Yeah\nso I went home\nMhm\nand I ate\nYeah\nall of it\nMhm\nand slept",
        "1 heed\n2 hid\n3 head\n4 had",
        "1: heed\n2: hid\n3: head\n4: had",
        "Subject: the cake\nWe ate it.\nNB: all of it.",
        "It took\n10 seconds\nor\n2 minutes",
        "We met (9:00), ate (12:30) and left (17:00).",
        "[noise] one\n[cough] two\n[noise] three\n[cough] four",
        "Well - yes.\nNo - never.\nAnd so on.",
        "ka: nen o:nen\nto: ske",
        "From, to, text\nand so on",
        "他说：你好。\n她说：再见。\n他说：好。",
        "The word is: heed\nThe word is: hid\nThe word is: had",
        "[John 3:16] For so it was.\n[John 3:17] And so it is.",
        "[Crosstalk 00:10] so\n[inaudible 00:14] we\n[Crosstalk 00:15] go",
        "Apples 1.50 2.50 a kilo\nPears 2.00 3.00 a kilo",
        "Take 2 apples 1.50 2.50 each",
        "Diga: pato\nDiga: bato\nDiga: gato",
        "apple\nspeaker\ntable\nchair",
        "Speaker 1\nSpeaker 2\nSpeaker 3",
        "WEBVTT is a format",
        "1. Cat\n2. Dog\n3. Moderator\n4. Table",
        "We need a new\nspeaker: the old one broke.",
        "Evening\ncomes over the hill\n\nEvening\nstays with us",
        "Ingredients:\n2 eggs\nMethod:\nMix.\n\nIngredients:\n3 eggs\nMethod:\nStir.",
        "Duration: 20 minutes\nMix the flour.",
        "Day One: we left.\nDay Two: we came.",
        "He ran the race (2:03:59) in May.",
        "1:1 It began.\n1:2 It went on.\n1:3 It ended.",
        "He won (0:6), then (1:6) and (2:6).",
        "Psalm 23:10\nSo it is.\nPsalm 23:11\nSo it was.\nIsaiah 40:31\nSo be it.",
        "9:00 Breakfast: eggs.\n12:30 Lunch: soup.\n18:00 Dinner: fish.",
        "John Smith joined the meeting\nand the cell started transcription",
    ],
)
def test_prose_with_colons_and_clock_times_is_kept_whole(read, text):
    corpus, kept = read({"t.txt": text}), text.replace("\n\n", "\n")
    assert [(each.text, each.turns, each.part) for each in corpus.utterances] == [(kept, (), None)]
    assert corpus.notes == ()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Q: why\nA: because", [("Q", "why"), ("A", "because")]),
        ("Ann: Why?\nBen: So.", [("Ann", "Why?"), ("Ben", "So.")]),
        (
            "sw20A-01 0.0 1.0 [silence]\nsw20A-02 1.0 2.0 hi um\nsw20A-03 5.0 6.0 so we",
            [(None, "hi um", 1.5), (None, "so we", 5.5)],
        ),
        (
            "Ses01F_impro01_F000 [001.00-002.00]: Hi.\nSes01F_impro01_M000 [003.00-004.00]: Ho.\n"
            "Ses01F_impro01_F001 [005.00-006.00]: So.",
            [("F", "Hi.", 1.5), ("M", "Ho.", 3.5), ("F", "So.", 5.5)],
        ),
        (
            "Al: a\nBo: b\nAl: c\nCy: d",
            [("Al", "a"), ("Bo", "b"), ("Al", "c"), ("Cy", "d")],
        ),
        ("Q. Why?\nA. So.\nQ. Oh.", [("Q", "Why?"), ("A", "So."), ("Q", "Oh.")]),
        ("Speaker 1: hi\n[SPEAKER_01] ho", [("Speaker 1", "hi"), ("SPEAKER_01", "ho")]),
        ("(speaker 0) hi\n(speaker 1) ho", [("speaker 0", "hi"), ("speaker 1", "ho")]),
        (
            "甲：你好\n乙：好\n甲：再见\n乙：好",
            [("甲", "你好"), ("乙", "好"), ("甲", "再见"), ("乙", "好")],
        ),
        (
            "A: one\ntwo\nNote: three\nB: four\nfive\nA: six\nCy: seven\nB: eight",
            [
                ("A", "one\ntwo\nNote: three"),
                ("B", "four\nfive"),
                ("A", "six"),
                ("Cy", "seven"),
                ("B", "eight"),
            ],
        ),
        (
            "This is said first of all.\nSpeaker 1: hi",
            [("unnamed", "This is said first of all."), ("Speaker 1", "hi")],
        ),
        ("Speaker 1  0:03\nhi\n\n0:05\nho", [(None, "hi\nho")]),
        (
            "Doe, Jo 12:03\nhi\nLee, Al 12:09\nho\nDoe, Jo 12:30\nha",
            [("Doe, Jo", "hi"), ("Lee, Al", "ho"), ("Doe, Jo", "ha")],
        ),
        ("0:00\nso we\n0:03\n10:30 it was\n1:02\nlate", [(None, "so we\n10:30 it was\nlate")]),
        (
            "So [00:00:30] it [inaudible 00:31] was (00:01:00).",
            [(None, "So it [inaudible 00:31] was .")],
        ),
        ("Speaker 1: Hi. Speaker 2: Ho.", [("Speaker 1", "Hi."), ("Speaker 2", "Ho.")]),
        ("SPEAKER_00 hi\nSPEAKER_01 ho", [("SPEAKER_00", "hi"), ("SPEAKER_01", "ho")]),
        ("0.0\t1.0\tQ: why so\n1.5\t2.0\tA: because", [("Q", "why so"), ("A", "because")]),
        ("So we met.\n\nTranscribed by https://otter.ai", [(None, "So we met.")]),
        ("(0:01) So we (0:04) met (1:09) there.", [(None, "So we met there.")]),
        ("0:01\n1 second\nso we\n1:041 minute, 4 secondsmet", [(None, "so we\nmet")]),
        (
            "Time\tSpeaker\tText\n0:01\tAl:\thi\n0:02\t\tho\n\tJo\tha",
            [("Al", "hi\nho"), ("Jo", "ha")],
        ),
        ("00:00:01 Am I\n00:00:05 am Montag", [(None, "Am I\nam Montag")]),
        ("a [door\nslams] b", [(None, "a [door slams] b")]),
    ],
)
def test_other_ways_to_type_a_dialogue(said, text, expected):
    assert said({"t.txt": text}) == expected


@pytest.mark.parametrize(
    "above",
    [
        "Hello there.",
        "我们今天去学校。",
        "It was dark and the two men\nsat by the fire and\nsaid nothing at all.",
        "so we went on and on " * 3 + "home",
    ],
)
@pytest.mark.parametrize("below", ["[00:00] hi", "Q: hi\nA: ho"])
def test_prose_above_the_first_turn_is_no_heading(said, above, below):
    assert said({"t.txt": f"{above}\n{below}"})[0][1].startswith(above)


def test_speech_may_begin_before_the_first_stamp(said):
    assert said({"t.txt": "so we went\n[00:30] home"}) == [(None, "so we went\nhome")]
    assert said({"t.txt": "A short talk\n[00:00] home"}) == [(None, "home")]


def test_a_turn_that_ends_like_a_notice_is_kept(said):
    turns = said(
        {"t.txt": "S1: it has stopped transcription\nS2: no\nthe cell started transcription"}
    )
    assert [text.split()[-1] for _, text in turns] == ["transcription"] * 2


def test_what_was_assumed_is_said(read):
    notes = " ".join(read({"t.txt": samples.DIALOGUES["Otter"]}).notes)
    for assumption in "t.txt: took 'Ann', 'Ben' for the names", "time stamps", "left out 'A talk'":
        assert assumption in notes


@pytest.mark.parametrize("names", [("Apple", "Leek"), ("In May", "In June")])
def test_names_that_do_not_come_back_are_words_and_the_log_says_so(read, names):
    text = "{}: a fruit.\n{}: a herb.".format(*names)
    corpus = read({"t.txt": text})
    assert corpus.utterances[0].text == text
    assert "read {!r}, {!r} as spoken words".format(*names) in corpus.notes[0]


def test_a_colon_in_a_long_turn_makes_no_speaker(said):
    turns = said({"t.txt": samples.DIALOGUES["typed"] * 2 + "we need this: cake"})
    assert turns[-1] == ("Ben", "And then?\nwe need this: cake")


def test_phones_keep_their_colons(said):
    assert said({"t.txt": "A: b\nE: d\nA: g"}, phones=True) == [(None, "A: b\nE: d\nA: g")]


def test_zoom_names_need_not_look_like_names(said):
    text = samples.SUBTITLES["Zoom"].replace("Ann", "ann's iPhone").replace("Ben", "Dr. B (he/him)")
    assert [who for who, *_ in said({"t.transcript.vtt": text})] == [
        "ann's iPhone",
        "Dr. B (he/him)",
    ] * 2


@pytest.mark.parametrize(
    "name",
    [
        "Subject",
        "SO",
        "104",
        "Ben - Acme",
        "ben | acme",
        "+1 415***0123",
        'Ben "B" Fox [he/him]',
        "Ben | Head of Sales at Fox and Sons",
    ],
)
def test_whatever_leads_turn_after_turn_is_a_name(said, name):
    expected = [(who.replace("Ben", name), text) for who, text in UNTIMED]
    assert said({"t.txt": samples.DIALOGUES["typed"].replace("Ben", name)}) == expected
    assert said({"t.txt": samples.DIALOGUES["Teams"].replace("Ben", name)}) == expected


def test_a_dash_is_part_of_a_name_beside_names_in_lower_case(said):
    text = samples.SUBTITLES["Zoom"].replace("Ann", "ann").replace("Ben", "Ben - Acme")
    assert [who for who, *_ in said({"t.vtt": text})] == ["ann", "Ben - Acme"] * 2


def test_a_caller_who_speaks_once_is_a_speaker(said):
    text = samples.SUBTITLES["Zoom"] + "5\n00:09.000 --> 00:09.500\n14155550123: Bye.\n"
    assert said({"t.vtt": text})[-1][:2] == ("14155550123", "Bye.")


def test_narrow_subtitles_have_no_names_above_their_text(said):
    cues = [(n, n + 1, f"{word}\nwas\nhere") for n, word in enumerate(["It", "He", "so"] * 3)]
    assert {who for who, *_ in said({"t.srt": subrip(*cues)})} == {None}


def test_subtitles_may_be_pasted_into_word(said):
    assert said({"t.docx": word_document(paragraphs(samples.SUBTITLES["Teams"]))}) == TIMED


def test_a_spreadsheet_of_turns_needs_no_times(said):
    assert said({"t.csv": written('{who};"{text}";x\n', "Speaker;Text;Translation\n")}) == UNTIMED


@pytest.mark.parametrize("last", ["", "\tt.eaf"])
def test_elan_may_export_no_names_of_tiers(said, last):
    table = written("{a}.0\t{b}.0\t1.0\t{text}" + last + "\n")
    assert said({"t.txt": table}) == [(None, text, middle) for _, text, middle in TIMED]


@pytest.mark.parametrize(("space", "scroll"), [(" ", "010"), ("", "010"), (" ", "400")])
def test_rolling_captions_say_each_line_once(said, space, scroll):
    lines = ["no<00:00:01.500><c> way</c>", "no way", "never"]
    text, shown = "WEBVTT\nKind: captions\nLanguage: en\n\n", space
    for n, line in enumerate(lines):
        plain = "no way" if n == 0 else line
        text += f"00:0{3 * n + 1}.000 --> 00:0{3 * n + 2}.000 align:start\n{shown}\n{line}\n\n"
        text += f"00:0{3 * n + 2}.000 --> 00:0{3 * n + 2}.{scroll}\n{plain}\n{space}\n\n"
        shown = plain
    expected = [(None, "no way", 1.5), (None, "no way", 4.5), (None, "never", 7.5)]
    assert said({"t.en.vtt": text}) == expected


def subrip(*cues):
    return "".join(f"{n}\n0:{a} --> 0:{b}\n{text}\n\n" for n, (a, b, text) in enumerate(cues, 1))


@pytest.mark.parametrize(
    ("cues", "expected"),
    [
        (
            [(1, 2, "<u>a</u> b"), (2, 3, "a b"), (3, 4, "a <u>b</u>"), (5, 6, "<u>a</u> b")],
            ["a b"] * 2,
        ),
        (
            [(1, 2, "a b"), (2, 3, "a b"), (3, 4, "<b>c d</b>"), (4, 5, "<b>c d</b>")],
            ["a b", "a b", "c d", "c d"],
        ),
        ([(1, 2, "a"), (2, 3, "a b c"), (3, 4, "a b c d e")], ["a", "b c", "d e"]),
        (
            [(1, 4, "a b"), (2, 6, "c d"), (4, 8, "e f"), (6, 9, "g h")],
            ["a b", "c d", "e f", "g h"],
        ),
        ([(1, 1.3, "a"), (1.3, 1.5, "b"), (1.5, 1.5, "c"), (4, 4.5, "d")], ["a b c", "d"]),
    ],
    ids=["highlighted", "repeated", "growing", "lingering", "word by word"],
)
def test_each_word_of_subtitles_is_said_once(said, cues, expected):
    assert [text for _, text, _ in said({"t.srt": subrip(*cues)})] == expected


def test_a_cue_that_ends_after_the_audio_is_cut_at_the_end(read):
    corpus = read({"t.srt": subrip((8, 14, "the last words"))})
    assert [(each.text, each.part.end) for each in corpus.utterances] == [("the last words", 10)]
    assert corpus.faults == {}


def test_the_language_chooses_among_subtitles(read, said):
    files = {f"t.{code}.srt": subrip((1, 2, code)) for code in ("en", "es-419")}
    assert "so may t.es-419.srt; choose the language" in read(files).failures[0].reason
    assert said(files, language="es") == [(None, "es-419", 1.5)]
    assert said(files | {"t.wav.srt": subrip((1, 2, "own"))}) == [(None, "own", 1.5)]


@pytest.mark.parametrize(
    ("document", "expected"),
    [
        (
            [
                {
                    "start": 1,
                    "end": 2,
                    "text": "<|en|><|1.00|> a b<|2.00|>",
                    "speaker": {"name": "A"},
                }
            ],
            [("A", "a b", 1.5)],
        ),
        ([{"start": 1, "end": 2, "text": "a b", "speaker_id": "A"}], [("A", "a b", 1.5)]),
        ({"text": " Hi there."}, [(None, "Hi there.")]),
        (
            [
                {"start": 1, "end": 2, "text": "a b"},
                {"start": 2, "end": 3, "text": "[BLANK_AUDIO]"},
            ],
            [(None, "a b", 1.5)],
        ),
        (
            {
                "words": [
                    {"word": "a", "start": 1, "end": 1.5},
                    {"word": "b", "start": 1.5, "end": 2},
                ]
            },
            [(None, "a b", 1.5)],
        ),
        (
            {"chunks": [{"text": "a", "timestamp": [1, 4]}, {"text": "b", "timestamp": [4, None]}]},
            [(None, "a", 2.4), (None, "b", 7.0)],
        ),
    ],
)
def test_other_json(said, document, expected):
    assert said({"t.json": json.dumps(document)}) == expected


def test_chat_utterances_without_bullets_lie_between_their_neighbours(said):
    assert said({"t.cha": samples.CHAT.replace("\x153000_4000\x15", "")}) == TIMED
    assert said({"t.cha": written("*{who}:\t{text}\n", "@Begin\n")}) == UNTIMED


def test_speakers_without_bullets_take_turns_in_one_gap(read):
    text = samples.CHAT.replace("\x153000_4000\x15", "").replace("\x155000_6000\x15", "")
    (gap,) = [each for each in read({"t.cha": text}).utterances if each.turns]
    assert [(turn.speaker, turn.text) for turn in gap.turns] == UNTIMED[1:3]
    assert (gap.part.start, gap.part.end) == (2, 7)


def test_a_cell_may_have_two_lines_and_last_minutes(said):
    table = 'A\t1\t201\t"one two\nthree four five"\n'
    assert [turn[:2] for turn in said({"t.tsv": table})] == [("A", "one two\nthree four five")]


def test_word_tables_are_read_by_rows(said):
    rows = (
        "".join(f"<w:tc>{paragraphs(c)}</w:tc>" for c in (f"0:0{a}", w, t)) for w, a, _, t in TURNS
    )
    table = "<w:tbl>" + "".join(f"<w:tr>{row}</w:tr>" for row in rows) + "</w:tbl>"
    assert said({"t.docx": word_document(table)}) == UNTIMED


def test_word_gives_only_the_text_that_it_shows(said):
    runs = (
        "<w:pPr><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>go</w:t></w:r>"
        "<w:del><w:r><w:delText>ne</w:delText></w:r></w:del><w:ins><w:r><w:t>od</w:t></w:r></w:ins>"
        "<w:r><w:rPr><w:vanish/></w:rPr><w:t>x</w:t></w:r><w:r><w:instrText>PAGE</w:instrText></w:r>"
        "<w:hyperlink><w:r><w:br/><w:t>day</w:t></w:r></w:hyperlink>"
    )
    assert said({"t.docx": word_document(f"<w:p>{runs}</w:p>")}) == [(None, "good\nday")]


def test_word_accepts_the_deletion_of_paragraphs_and_rows(said):
    joined = "<w:p><w:pPr><w:rPr><w:del/></w:rPr></w:pPr><w:r><w:t>go</w:t></w:r></w:p>"
    cell = f"<w:tc>{paragraphs('day')}</w:tc>"
    rows = (
        f"<w:tr><w:trPr><w:del/></w:trPr>{cell}</w:tr>"
        f"<w:tr><w:sdt><w:sdtContent>{cell}</w:sdtContent></w:sdt></w:tr>"
    )
    body = f"{joined}{paragraphs('od')}<w:tbl>{rows}</w:tbl>"
    assert said({"t.docx": word_document(body)}) == [(None, "good\nday")]


def test_word_is_not_unpacked_beyond_the_limit(read, monkeypatch):
    monkeypatch.setattr(word, "TRANSCRIPT_BYTES", 1000)
    assert "too large" in read({"t.docx": word_document(paragraphs("a" * 2000))}).failures[0].reason


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("t.eaf", samples.ELAN[:-30], "t.eaf, line 4: is not valid XML"),
        ("t.eaf", "<html/>", "not an ELAN file"),
        ("t.cha", "@Begin\nhello", "t.cha, line 2: has 'hello' where"),
        ("t.json", '{"text": "a"', "is not valid JSON"),
        ("t.json", '{"a": {"text": "b"}}', "is not as Whisper writes it"),
        ("t.json", '{"text": "a", "b": ' + "[" * 200, "nested too deeply"),
        ("t.json", '{"rate": 16000}', "no transcript: t.json has no text"),
        ("t.txt", samples.TABLES["FAVE"].replace("3.0", "soon"), "t.txt, line 2: has 'B Ben soon"),
        ("t.txt", "hi\t1.0\t2.0\n", "its columns are not clear; add a first row"),
        ("t.txt", written("sw20-{n} x {a}.00 {b}.00 {text}\n"), "put tabs between the columns"),
        ("t.csv", "A,1.0,2.0,hi, you\nB,3.0,4.0,ho\n", "line 1: has more cells than other rows"),
        ("t.stm", "t 1 A 1 2 hi\nu 1 A 1 2 ho", "several recordings (t, u); give it with"),
        ("t.stm", "t 1 A 1 2 hi\nho", "line 2: has 'ho' where a file"),
        ("t.odt", "", "t.odt is not read"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_named(read, file, text, message):
    assert message in read({file: text}).failures[0].reason


def test_older_suffixes_come_first_and_results_are_passed_over(said):
    files = {"t.cha": samples.CHAT, "t.srt": subrip((1, 2, "sub")), "t.lab": "lab"}
    assert said(files) == [(None, "lab")]
    assert said(files, is_result=lambda name: name == "t.lab") == [(None, "sub", 1.5)]
    assert said(files, is_result=lambda name: name != "t.cha") == TIMED


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("t.json", '{"words": [{"start": 0, "end": 1, "label": "text"}]}'),
        (
            "t.csv",
            "file,tier,start,end,label,confidence\nt.wav,words,0.0,1.0,hi,0.5\nt.wav,words,1.0,2.0,ho,0.5\n",
        ),
    ],
)
def test_copies_of_our_results_are_no_transcripts(read, file, text):
    assert read({file: text}).failures[0].reason.startswith("no transcript")


def test_the_letters_of_an_alphabet_are_spoken(read):
    (utterance,) = read({"t.txt": "A: apple\nB: ball\nC: cat"}).utterances
    assert (utterance.text, utterance.turns) == ("A: apple\nB: ball\nC: cat", ())
