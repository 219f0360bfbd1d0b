import pytest

from htkseg.core.errors import InputError
from htkseg.corpus import find_corpus


def found(corpus):
    return {each.name: (each.speaker, each.text) for each in corpus.utterances}


def reasons(corpus):
    return {failure.file: failure.reason for failure in corpus.failures}


def test_common_voice(tree):
    titles = "client_id\tpath\tsentence_id\tsentence\tup_votes\n"
    tables = {
        "validated.tsv": titles
        + 'x\ta.mp3\t1\t"So, he said\t2\ny\tb.mp3\t2\tNo.\t2\nz\tgone.mp3\t3\tOh\t2\n',
        "invalidated.tsv": titles + "x\tc.mp3\t4\tWrong\t0\n",
        "clip_durations.tsv": "clip\tduration[ms]\na.mp3\t1000\n",
    }
    root = tree(["clips/a.mp3", "clips/b.wav", "clips/c.mp3"], tables)
    corpus = find_corpus(root)
    assert found(corpus) == {"clips/a.mp3": ("x", '"So, he said'), "clips/b.wav": ("y", "No.")}
    assert (corpus.failures, corpus.orphans) == ((), ("validated.tsv (gone.mp3)",))
    assert corpus.notes == (
        "Left out the recordings that validated.tsv does not list: clips/c.mp3.",
    )
    assert list(found(find_corpus(root / "clips"))) == ["a.mp3", "b.wav"]
    assert found(find_corpus(root / "clips/b.wav")) == {"b.wav": ("y", "No.")}
    assert found(find_corpus(root, speakers="file"))["clips/b.wav"][0] == "clips/b"
    assert found(find_corpus(root, transcripts=False))["clips/b.wav"] == ("y", "")
    chosen = find_corpus(root, transcripts=root / "invalidated.tsv")
    assert found(chosen) == {"clips/c.mp3": ("x", "Wrong")}


def test_ljspeech(tree):
    table = (
        'LJ-1|"In 1455, it|"In fourteen fifty-five, it\nLJ-2|was so.|was so.\nLJ-3|Yes|\nLJ-4|a|a\n'
    )
    audio = [f"wavs/LJ-{n}.wav" for n in range(1, 6)]
    corpus = find_corpus(tree(audio, {"metadata.csv": table, "wavs/LJ-4.lab": "beside"}))
    texts = ['"In fourteen fifty-five, it', "was so.", "Yes", "beside"]
    assert [each.text for each in corpus.utterances] == texts
    assert reasons(corpus)[audio[-1]].endswith("and no line in metadata.csv")


def test_other_metadata_is_no_transcript(tree):
    corpus = find_corpus(tree(["a.wav"], {"metadata.csv": "file,age\na.wav,thirty\n"}))
    assert "if metadata.csv has it, give that to --transcripts" in reasons(corpus)["a.wav"]


def test_kaldi(tree, tmp_path):
    files = {
        "data/train/wav.scp": f"u1 audio/one.wav\nu2 touch {tmp_path}/ran |\n"
        "u3 a.ark:12\nu4 audio/two.wav\n",
        "data/train/text": "u1 good day\nu2 b\nu3 c\nu9 lost\n",
        "data/train/utt2spk": "u1 ann\n",
    }
    root = tree(["audio/one.wav", "audio/two.wav"], files)
    assert found(find_corpus(root)) == {"audio/one.wav": ("ann", "good day")}
    corpus = find_corpus(root / "data/train")
    assert found(corpus) == {"u1.wav": ("ann", "good day")}
    assert corpus.utterances[0].audio.samefile(root / "audio/one.wav")
    assert "wav.scp: has a command for u2, and htkseg runs none" in reasons(corpus)["u2.wav"]
    assert "inside an archive" in reasons(corpus)["u3.wav"]
    assert reasons(corpus)["u4.wav"] == "text: has no transcript for u4"
    assert corpus.orphans == ("text (u9)",)
    assert not (tmp_path / "ran").exists()


def test_kaldi_segments(read, said):
    files = {
        "call.bak": "",
        "wav.scp": "rec /moved/away/call.wav\n",
        "segments": "b1 rec 8.15 -1\na1 rec 1 2\na2 rec 3 4\n",
        "text": "a1 good day\na2 again\nb1 bye\n",
        "utt2spk": "a1 ann\na2 ann\nb1 ben\n",
    }
    assert said(files) == [("ann", "good day", 1.5), ("ann", "again", 3.5), ("ben", "bye", 9.0)]
    assert {each.speaker for each in read(files).utterances} == {"ann", "ben"}
    broken = read(files | {"segments": "a1 rec one two"})
    assert "segments: needs a recording, a start and an end after a1" in reasons(broken)["call.wav"]


@pytest.mark.parametrize(
    "audio",
    [
        ["wav48/p225/p225_001.wav"],
        [f"wav48_silence_trimmed/p225/p225_001_mic{n}.flac" for n in (1, 2)],
    ],
)
def test_vctk(tree, audio):
    files = {"txt/p225/p225_001.txt": "Call her.\n", "txt/p225/p225_002.txt": "Lost."}
    root = tree([*audio, "speaker-info.txt"], files)
    corpus = find_corpus(root)
    assert found(corpus) == dict.fromkeys(audio, ("p225", "Call her."))
    assert corpus.orphans == ("txt/p225/p225_002.txt",)
    assert list(found(find_corpus(root / audio[0])).values()) == [("p225", "Call her.")]


def test_libritts(tree):
    one, two = "84/12/84_12_000007_000001", "84/12/84_12_000007_000002"
    files = {
        f"{one}.original.txt": "Mr. 5",
        f"{one}.normalized.txt": "mister five",
        "84/12/84_12.trans.tsv": f"{two[6:]}\t2\ttwo\n84_12_000009_000000\tx\tx\n",
        "84/12/84_12.book.tsv": "",
    }
    corpus = find_corpus(tree([f"{one}.wav", f"{two}.wav"], files))
    assert list(found(corpus).values()) == [("84", "mister five"), ("84", "two")]
    assert corpus.orphans == corpus.notes == ()


@pytest.mark.parametrize(
    "table",
    [
        'file,text,speaker\nx/a.wav,"Well, good day",ann\nx/b.wav,Yes it is,ben\n',
        "Mine;;\n\nSpeaker ID;File name;Transcript\nann;a;Well, good day\nben;B;Yes it is\n",
        "Dateiname;Sprecher;Transkription\na;ann;Well, good day\nb;ben;Yes it is\n",
        "Audio name|Subject|Orthographic transcription\na|ann|Well, good day\nb|ben|Yes it is\n",
        "a.wav\tWell, good day\tann\nb.wav\tYes it is\tben\n",
        "C:\\data\\x\\a.wav|ann|Well, good day\nC:\\data\\x\\b.wav|ben|Yes it is\n",
        '{"audio_filepath": "/y/a.wav", "text": "Well, good day", "speaker": "ann"}\n'
        '{"text": "Yes it is", "speaker": "ben", "audio_filepath": "b.wav", "duration": 2}\n',
        '[\n {"file_name": "a", "sentence": "Well, good day", "speaker_id": "ann"},\n'
        ' {"file_name": "b", "sentence": "Yes it is", "speaker_id": "ben"}\n]',
        '"","path","text","speaker"\n'
        '"1","a.mp3","Well, good day","ann"\n"2","b.mp3","Yes it is","ben"\n',
    ],
)
def test_any_table_gives_texts_and_speakers(tree, table):
    root = tree(["x/a.wav", "x/b.wav"], {"../table.txt": table, "x/a.lab": "beside"})
    corpus = find_corpus(root, transcripts=root.parent / "table.txt")
    assert found(corpus) == {"x/a.wav": ("ann", "Well, good day"), "x/b.wav": ("ben", "Yes it is")}


def test_a_list_of_names_and_texts_needs_no_delimiter(tree):
    root = tree(["a.wav", "b.wav"], {"list.txt": "a Well, good day\nb Yes, it is\n"})
    corpus = find_corpus(root, transcripts=root / "list.txt")
    assert [each.text for each in corpus.utterances] == ["Well, good day", "Yes, it is"]
    assert corpus.orphans == ()


@pytest.mark.parametrize(
    "table",
    [
        "file,start,end,speaker,text\nt,1,2,A,hi\nt,3,4,B,ho\n",
        "t 1 A 1.0 2.0 hi\nt 1 B 3.0 4.0 ho(2)\n",
        '{"audio_filepath": "t.wav", "offset": 1, "duration": 1.0, "speaker": "A", "text": "hi"}\n'
        '{"audio_filepath": "t.wav", "offset": 3, "duration": 1.0, "speaker": "B", "text": "ho"}\n',
    ],
)
def test_rows_with_times_are_utterances(said, tmp_path, table):
    (tmp_path / "all.csv").write_text(table)
    turns = said({"t.bak": ""}, transcripts=tmp_path / "all.csv")
    assert turns == [("A", "hi", 1.5), ("B", "ho", 3.5)]


def test_rows_that_leave_a_doubt_fail_their_recordings(tree):
    table = "file,text\nx/a,one\ny/a,two\nb,which\nc,this\nc,that\nd,too,many\ne,\n"
    audio = ["x/a.wav", "y/a.wav", "x/b.wav", "y/b.wav", "c.wav", "d.wav", "e.wav"]
    root = tree(audio, {"all.csv": table})
    corpus = find_corpus(root, transcripts=root / "all.csv")
    assert found(corpus) == {"x/a.wav": ("x", "one"), "y/a.wav": ("y", "two")}
    causes = ["two different", "line 7: has more", "empty transcript", "any of 2", "any of 2"]
    for cause, reason in zip(causes, reasons(corpus).values(), strict=True):
        assert cause in reason


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "no rows"),
        ("a,b,c,d\n", "give its columns the titles"),
        ('{"a.wav": "hi"}', "lack keys such as audio_filepath"),
        ('{"path": "a.wav", "text": "hi"}\n{"path"', "line 2: is not valid JSON Lines"),
        ("z,hi\n", "no recording that"),
    ],
)
def test_a_table_of_no_use_stops_the_run(tree, table, message):
    root = tree(["a.wav"], {"all.csv": table})
    with pytest.raises(InputError, match=message):
        find_corpus(root, transcripts=root / "all.csv")


@pytest.mark.parametrize(
    ("names", "table"),
    [
        (("a", "b"), '( a "So; hi" )\n( b "No; ho" )\n'),
        (("a", "b"), "a.wav: So; hi\nb.wav: No; ho\n"),
        (("a", "b"), "a.wav,So; hi\nb.wav,No; ho\n"),
        (("a", "b"), "a\tSo; hi\t1.52\nb\tNo; ho\t2.3\n"),
        (("a", "b"), 'file,text\na,"So;\n\n\nhi"\nb,"No;\nho\n"\n'),
        (("take a", "take b"), "take a,So hi\ntake b,No ho\n"),
        (("001", "010"), "file,text\n1,So; hi\n10,No; ho\n"),
    ],
    ids=["Festival", "colons", "semicolons", "durations", "line breaks", "spaces", "zeros"],
)
def test_other_lists_of_texts(tree, names, table):
    root = tree([f"{name}.wav" for name in names], {"../all.csv": table})
    corpus = find_corpus(root, transcripts=root.parent / "all.csv")
    texts = [each.text.replace(";", "").split() for each in corpus.utterances]
    assert texts == [["So", "hi"], ["No", "ho"]]
    assert {each.speaker for each in corpus.utterances} == {"corpus"}


@pytest.mark.parametrize(
    "table",
    [
        "file,Start (s),End (s),text\nt,1,2,hi\n",
        "file,start_ms,end_ms,text\nt,1000,2000,hi\n",
        "file,start,end,text\nt,1000,2000,hi\n",
    ],
)
def test_times_may_be_milliseconds(said, tmp_path, table):
    (tmp_path / "all.csv").write_text(table)
    assert said({"t.bak": ""}, transcripts=tmp_path / "all.csv") == [(None, "hi", 1.5)]


def test_of_two_tables_that_disagree_the_log_says_which_was_read(tree):
    files = {f"{name}/wav.scp": "u a.wav\n" for name in ("test", "train")}
    corpus = find_corpus(tree(["a.wav"], files | {"test/text": "u one", "train/text": "u two"}))
    assert corpus.notes == ("test/text: was read for a.wav, and not train/text.",)
