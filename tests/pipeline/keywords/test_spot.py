import pytest

import htkseg
from htkseg.core.hmm import GARBAGE
from htkseg.formats.table import read_table

NAME = "bass/bass_01.flac"  # The boy found a yellow shell.


@pytest.fixture(scope="module")
def model(example_model):
    return htkseg.load_model(example_model)


@pytest.fixture(scope="module")
def aligned(model, small_corpus):
    return model.align(small_corpus / NAME, "The boy found a yellow shell.")


@pytest.fixture
def saying(small_corpus, tmp_path):
    def corpus_of(text, name="one"):
        folder = tmp_path / name
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.flac").write_bytes((small_corpus / NAME).read_bytes())
        (folder / f"{name}.txt").write_text(text)
        return folder

    return corpus_of


def assert_near(report, aligned, labels):
    words = {word.label: word for word in aligned.words}
    assert [keyword.label for keyword in report.keywords] == labels
    for keyword in report.keywords:
        word = words[keyword.label]
        assert (keyword.start, keyword.end) == pytest.approx((word.start, word.end), abs=0.06)


@pytest.mark.parametrize("engine", ["builtin", "htk"])
@pytest.mark.parametrize(
    ("garbage", "grammar"),
    [("one-state", 1), ("merged", 2), ("trained", 2), ("phone-loop", 3), ("classes", 2)],
)
def test_keywords_lie_where_the_whole_transcript_puts_them(
    model, aligned, saying, request, garbage, grammar, engine
):
    if engine == "htk":
        request.getfixturevalue("htk")
    report = htkseg.spot_keywords(
        saying("found yellow"), model=model, garbage=garbage, grammar=grammar, engine=engine
    )
    assert_near(report, aligned, ["found", "yellow"])
    labels = [word.label for word in report.outcomes[0].segmentation.words if word.label]
    assert labels[:4] == [GARBAGE, "found", GARBAGE, "yellow"]


def test_keywords_may_be_adjacent_and_at_the_ends(model, aligned, saying):
    report = htkseg.spot_keywords(saying("The boy yellow shell"), model=model)
    assert_near(report, aligned, ["The", "boy", "yellow", "shell"])
    assert report.keywords[2].end == report.keywords[3].start


def test_a_keyword_that_was_not_spoken_has_little_confidence(model, saying):
    absent, present = htkseg.spot_keywords(saying("kitchen shell"), model=model).keywords
    assert 0 <= absent.confidence < 0.1 < present.confidence <= 1


def test_keywords_may_be_phones(model, aligned, saying):
    phones = [phone.label for phone in aligned.phones if phone.label]
    first, second = " ".join(phones[4:8]), " ".join(phones[-3:])
    report = htkseg.spot_keywords(saying(f"{first} sil {second}"), model=model, phones=True)
    assert [keyword.label for keyword in report.keywords] == [first, second]


def test_the_command_keeps_the_rows_of_earlier_runs(example_model, saying, run_cli, tmp_path):
    out = tmp_path / "out"
    for text, name in ("boy", "one"), ("shell", "two"), ("yellow", "one"):
        run = run_cli("spot", saying(text, name), "-o", out, "--model", example_model)
        assert run.status == 0
    rows = [(row["file"], row["keyword"]) for row in read_table(out / "keywords.tsv")]
    assert rows == [("one.flac", "yellow"), ("two.flac", "shell")]
    assert all((out / file).exists() for file in ("one.TextGrid", "report.tsv", "boundaries.tsv"))


def test_the_users_own_keywords_table_is_kept(model, saying, tmp_path):
    (tmp_path / "keywords.tsv").write_text("mine")
    with pytest.raises(htkseg.OutputError, match=r"keywords\.tsv exists"):
        htkseg.spot_keywords(saying("boy"), tmp_path, model=model)
    assert (tmp_path / "keywords.tsv").read_text() == "mine"


@pytest.mark.parametrize("asked", [{"garbage": "litter"}, {"grammar": 4}])
def test_unknown_choices_are_named(model, saying, asked):
    with pytest.raises(htkseg.HtksegError, match=f"there is no {next(iter(asked))}"):
        htkseg.spot_keywords(saying("boy"), model=model, **asked)
