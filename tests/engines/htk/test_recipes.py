"""Whole recipes through the real binaries."""

import runpy
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

import htkseg
from htkseg.formats.table import read_table
from htkseg.formats.textgrid import read_textgrid

pytestmark = pytest.mark.usefixtures("htk")

EVERY_STEP = """
extends: bansal
topology: {states: 4, skips: true}
train:
  - flat_start
  - isolated: 2
  - reestimate: {passes: 1, alternatives: true}
  - add_short_pause
  - realign
  - reestimate
  - CONTEXTS: {least_gain: 50, least_frames: 5}
  - mixtures: 2
  - reestimate
"""


def reference_of(example_corpus, audio):
    return example_corpus.parent / "reference" / audio.parent.name / f"{audio.stem}.TextGrid"


def times_of(report):
    assert not report.failed
    return np.concatenate([outcome.segmentation.times for outcome in report.outcomes])


@pytest.mark.parametrize(("recipe", "minimum"), [("htk-baseline", 81), ("default", 88)])
def test_timit(shared, run_cli, tmp_path, recipe, minimum):
    timit, options = shared / "data" / "timit", ["--recipe", recipe, "--engine", "htk"]
    assert run_cli("align", timit, "--phones", *options, "-o", tmp_path).status == 0
    result = runpy.run_path(str(shared / "tools" / "score.py"))["score"](timit, tmp_path)
    assert result["within_20ms"] >= minimum
    assert result["missed"] == 0


@pytest.mark.parametrize("phones", [False, True])
@pytest.mark.parametrize("contexts", ["triphones", "biphones"])
def test_every_step_runs_and_its_model_aligns_on_both_engines(
    corpus, example_corpus, tmp_path, phones, contexts
):
    recipe, labels = tmp_path / "recipe.yaml", tmp_path / "labels"
    recipe.write_text(EVERY_STEP.replace("CONTEXTS", contexts))
    for audio in corpus.rglob("*.flac"):
        reference = reference_of(example_corpus, audio)
        (labels / audio.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copy(reference, labels / audio.parent.name)
        if phones:
            spoken = read_textgrid(reference).tiers[-1].segments
            audio.with_suffix(".txt").write_text(" ".join(phone.label for phone in spoken))
    model = htkseg.train_model(corpus, recipe=recipe, phones=phones, labels=labels)
    assert model._trained.engine == "htk"
    assert model._trained.hmms.contexts.hmms
    assert not [note for note in model._trained.notes if "HTK's" in note]
    theirs, ours = (
        times_of(htkseg.align_corpus(corpus, model=model, phones=phones, engine=engine))
        for engine in ("htk", "builtin")
    )
    assert theirs == pytest.approx(ours, abs=0.0101)


def test_a_builtin_model_aligns_on_htk(small_corpus, example_model):
    theirs, ours = (
        times_of(htkseg.align_corpus(small_corpus, model=example_model, engine=engine))
        for engine in ("htk", "builtin")
    )
    assert theirs == pytest.approx(ours, abs=0.005)


def test_results_do_not_depend_on_the_workers(example_corpus, monkeypatch):
    monkeypatch.setattr("htkseg.prepare.load_audio._PHONES_A_SHARD", 200)
    one, three = (
        htkseg.train_model(example_corpus, recipe="bansal", jobs=jobs)._trained.hmms
        for jobs in (1, 3)
    )
    assert (one.streams[0].means == three.streams[0].means).all()


def test_any_name_comes_back_intact(small_corpus, tmp_path):
    lexicon = {
        "2nd": ["3ː", '"a', "A", "a"],
        "o'clock": ["'", "r\\`", "t͡ʃ", "edge"],
        'ŋa"\\b': ["a-b+c", "*", "p_1", "!NULL"],
    }
    names = ['1 a/it\'s "x".flac', "1 a/ŋ\\101.flac", "b/same.flac", "c/same.flac"]
    corpus, recipe = tmp_path / "my corpus", tmp_path / "recipe.yaml"
    for name, audio in zip(names, sorted(small_corpus.rglob("*.flac")), strict=True):
        (corpus / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(audio, corpus / name)
        (corpus / name).with_suffix(".txt").write_text(" ".join(lexicon), "utf-8")
    entries = (f"{word}\t{' '.join(phones)}\n" for word, phones in lexicon.items())
    (tmp_path / "words.txt").write_text("".join(entries), "utf-8")
    recipe.write_text(EVERY_STEP.replace("CONTEXTS", "triphones").replace("  - isolated: 2\n", ""))
    work = tmp_path / "wörk 'dir'"
    report = htkseg.align_corpus(
        corpus, recipe=recipe, lexicon=tmp_path / "words.txt", engine="htk", work_dir=work
    )
    assert [(outcome.file, outcome.status) for outcome in report.outcomes] == [
        (name, "ok") for name in names
    ]
    phones = [phone for word in lexicon.values() for phone in word]
    for outcome in report.outcomes:
        assert [word.label for word in outcome.segmentation.words if word.label] == list(lexicon)
        assert [label for label in outcome.segmentation.labels if label] == phones
    key = {row["id"]: row["name"] for row in read_table(max(work.glob("*-align")) / "key.tsv")}
    assert set(key.values()) >= {*names, *phones}
    assert all(id_.isascii() and id_.isidentifier() for id_ in key)


@pytest.fixture(scope="module")
def work(htk, small_corpus, tmp_path_factory):
    """A work folder, and the log of the run that left it."""
    folder, results = tmp_path_factory.mktemp("work"), tmp_path_factory.mktemp("results")
    htkseg.align_corpus(small_corpus, results, recipe="bansal", work_dir=folder)
    return folder, (results / "htkseg.log").read_text()


def test_one_script_runs_every_step_again(work):
    folder, _ = work
    scripts, made = sorted(folder.glob("*/commands.sh")), {}
    assert len(scripts) == 12
    for script in scripts:
        patterns = ("hmmdefs", "vFloors", "shard*.mlf", "*/*.fea")
        paths = [path for pattern in patterns for path in script.parent.glob(pattern)]
        assert paths
        made |= {path: path.read_bytes() for path in paths}
    for path in made:
        path.unlink()
    subprocess.run(["sh", folder / "rerun.sh"], check=True)
    assert made == {path: path.read_bytes() for path in made}


def test_the_index_and_the_folders_have_the_logs_step_numbers(work):
    folder, log = work
    index = {row["folder"]: row["stage in the log"] for row in read_table(folder / "index.tsv")}
    assert list(index) == sorted(path.parent.name for path in folder.glob("*/commands.sh"))
    assert all(f" {stage}\n" in log for stage in index.values())
    numbered = {name: stage for name, stage in index.items() if stage.startswith("Training")}
    assert len(numbered) == 10
    for name, stage in numbered.items():
        assert name.split("-")[1] == "step" + stage.split()[1].partition("/")[0]


def test_htk_reads_the_mlf_of_words(work, htk, small_corpus):
    (folder,) = work[0].glob("[0-9][0-9]-align")
    (folder / "none.led").touch()
    subprocess.run([htk / "HLEd", "-l", ".", "none.led", "words.mlf"], cwd=folder, check=True)
    rows = [line.split() for line in (folder / "r0_0_alto_01.lab").read_text().splitlines()]
    spoken = (small_corpus / "alto/alto_01.txt").read_text().lower().strip(".\n").split()
    assert [word.lower() for _, _, word in rows if word != "sil"] == spoken
    assert [start for start, _, _ in rows] == ["0", *(end for _, end, _ in rows[:-1])]


@pytest.mark.parametrize("recipe", ["bansal", "default"])
def test_recordings_that_are_too_short_are_reported(corpus, recipe):
    for name, samples in {"click": 100, "brief": 2000}.items():
        soundfile.write(corpus / f"{name}.wav", np.sin(np.arange(samples)) / 2, 16000)
        (corpus / f"{name}.txt").write_text("measure the treasure")
    report = htkseg.align_corpus(corpus, recipe=recipe, engine="htk")
    assert len(report.outcomes) == 6
    assert [outcome.file for outcome in report.failed] == ["brief.wav", "click.wav"]
    assert all("too short" in outcome.reason for outcome in report.failed)
