"""A run that is stopped goes on from where it was, and ends as if it never had been."""

import errno
import os
import random
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import soundfile

import htkseg
from htkseg.core.stopping import stop_if_asked
from htkseg.output.results import ResultFolder
from htkseg.prepare import load_audio
from htkseg.runtime.journal import Journal
from htkseg.runtime.workers import open_threads
from tests.disturbances import Watcher, contents, interrupt, poison


def test_training_goes_on_from_the_last_finished_step(eight, recipe, tmp_path, own_cache):
    htkseg.train_model(eight, tmp_path / "a/model", recipe=recipe)
    command = htkseg.train_model, eight, tmp_path / "b/model"
    for stage in "Reading audio", "Training 3", "Training 5", "Training 7":
        interrupt(*command, recipe=recipe, at=stage)
    htkseg.train_model(*command[1:], recipe=recipe, progress=(last := Watcher()))
    assert last.resumed
    assert last.stages[1:] == ["Training 7/7: reestimate", "Fitting the refiners"]
    assert contents(tmp_path / "b") == contents(tmp_path / "a")
    assert not list(own_cache.iterdir())


@pytest.mark.parametrize("name", ["english", "bonafonte", "htk-baseline"])
@pytest.mark.parametrize("engine", ["builtin", "htk"])
def test_any_step_of_a_recipe_can_be_the_last(name, engine, corpus, tmp_path, request):
    if engine == "htk":
        request.getfixturevalue("htk")
    options = {"recipe": name, "engine": engine}
    htkseg.train_model(corpus, tmp_path / "a/model", progress=(whole := Watcher()), **options)
    for stage in whole.stages[3:]:
        interrupt(htkseg.train_model, corpus, tmp_path / "b/model", at=stage, **options)
    htkseg.train_model(corpus, tmp_path / "b/model", **options)
    assert contents(tmp_path / "b") == contents(tmp_path / "a")


def test_adapting_a_model_resumes(corpus, tmp_path):
    options = {"recipe": "english", "from_model": "english"}
    htkseg.train_model(corpus, tmp_path / "a/model", progress=(whole := Watcher()), **options)
    for stage in whole.stages[4:]:
        interrupt(htkseg.train_model, corpus, tmp_path / "b/model", at=stage, **options)
    htkseg.train_model(corpus, tmp_path / "b/model", **options)
    assert contents(tmp_path / "b") == contents(tmp_path / "a")


def stop_at_result(monkeypatch, count, error):
    """Make the writing of that many results work, and the next raise."""
    write, done = Path.replace, []

    def replace(source, target):
        if Path(target).suffix == ".TextGrid":
            done.append(target)
            if len(done) == count + 1:
                raise error
        return write(source, target)

    monkeypatch.setattr(Path, "replace", replace)


@pytest.mark.parametrize("command", ["align", "spot", "refine"])
def test_finished_recordings_are_not_done_again(command, eight, undisturbed, tmp_path, monkeypatch):
    def run(output):
        if command == "refine":
            return htkseg.refine_labels(eight, undisturbed, output)
        function = htkseg.align_corpus if command == "align" else htkseg.spot_keywords
        return function(eight, output, model="english")

    run(tmp_path / "a")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_at_result(patch, 2, KeyboardInterrupt())
        run(tmp_path / "b")
    added, add = [], Journal.add
    monkeypatch.setattr(Journal, "add", lambda *entry: (added.append(entry[2]), add(*entry)))
    run(tmp_path / "b")
    assert len(added) == 8 - 3
    assert contents(tmp_path / "b") == contents(tmp_path / "a")


def test_a_full_disk_stops_the_run_and_keeps_the_work(
    eight, recipe, undisturbed, tmp_path, monkeypatch
):
    with monkeypatch.context() as patch, pytest.raises(htkseg.OutputError, match="No space"):
        stop_at_result(patch, 3, OSError(errno.ENOSPC, "No space left on device"))
        htkseg.align_corpus(eight, tmp_path / "out", recipe=recipe)
    htkseg.align_corpus(eight, tmp_path / "out", recipe=recipe, progress=(last := Watcher()))
    assert last.stages == ["Checking the recordings", "Aligning"]
    assert contents(tmp_path / "out") == contents(undisturbed)


def test_working_files_that_were_cut_short_or_purged_are_made_again(
    eight, recipe, undisturbed, tmp_path, own_cache
):
    command = htkseg.align_corpus, eight, tmp_path / "out"
    interrupt(*command, recipe=recipe, at="Training 4")
    (journal,) = own_cache.rglob("journal")
    journal.write_bytes(journal.read_bytes()[:-100])
    interrupt(*command, recipe=recipe, at="Training 6")
    next(own_cache.rglob("02-features/1.npy")).unlink()
    htkseg.align_corpus(*command[1:], recipe=recipe, progress=(last := Watcher()))
    assert last.stages[1] == "Computing features"
    assert contents(tmp_path / "out") == contents(undisturbed)


def reverse_audio(folder):
    """With the same size and date."""
    path = folder / "corpus/alto/alto_01.flac"
    before, (samples, rate) = path.stat(), soundfile.read(path, dtype="int16")
    soundfile.write(path, samples[::-1], rate, format="WAV")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size


def edit(name, old, new):
    def change(folder):
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new))

    return change


CHANGES = {
    "recording": reverse_audio,
    "transcript": edit("corpus/alto/alto_01.txt", "thin", "thick"),
    "lexicon": edit("words.dict", "G OW T S", "G AO T S"),
    "recipe": edit("recipe.yaml", "reestimate: 2", "reestimate: 3"),
    "rules": edit("moves.rules", "E==1", "E==0"),
    "labels": lambda folder: (folder / "labels/bass/bass_01.TextGrid").unlink(),
}


@pytest.mark.parametrize("what", CHANGES)
def test_a_changed_input_is_never_answered_from_the_cache(what, corpus, example_corpus, tmp_path):
    path = corpus / "alto/alto_01.flac"
    soundfile.write(path, *soundfile.read(path, dtype="int16"), format="WAV")
    (tmp_path / "words.dict").write_text("goats G OW T S\n")
    (tmp_path / "moves.rules").write_text("#defrule [fricative vowel] E==1\n")
    (tmp_path / "recipe.yaml").write_text(
        "train: [flat_start, reestimate: 2, isolated]\nrefine: [rules: moves.rules]\n"
    )
    for name in "alto/alto_02.TextGrid", "bass/bass_01.TextGrid":
        (tmp_path / "labels" / name).parent.mkdir(parents=True)
        shutil.copyfile(example_corpus.parent / "reference" / name, tmp_path / "labels" / name)
    names = {"recipe": "recipe.yaml", "lexicon": "words.dict", "labels": "labels"}
    options = {option: tmp_path / name for option, name in names.items()}

    htkseg.align_corpus(corpus, tmp_path / "before", **options)
    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        stop_at_result(patch, 3, KeyboardInterrupt())
        htkseg.align_corpus(corpus, tmp_path / "resumed", **options)
    CHANGES[what](tmp_path)
    for name in "resumed", "fresh":
        htkseg.align_corpus(corpus, tmp_path / name, **options)
    assert contents(tmp_path / "resumed") == contents(tmp_path / "fresh")
    assert contents(tmp_path / "resumed") != contents(tmp_path / "before")


# Each run is a fork of one process that has loaded the kernels, and dies at its Nth write.
KILLED = """
import os, signal, sys
import htkseg, htkseg.prepare.load_audio
htkseg.prepare.load_audio._PHONES_A_SHARD = 30
corpus, recipe, warm, output, *moments = sys.argv[1:]
htkseg.align_corpus(corpus, warm, recipe=recipe)
for moment in map(int, moments):
    if pid := os.fork():
        print(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]), flush=True)
        continue
    def count(event, arguments):
        global moment
        if event in ("open", "os.rename", "os.remove") and output in str(arguments[0]):
            moment -= 1
            if not moment:
                os.kill(os.getpid(), signal.SIGKILL)
    sys.addaudithook(count)
    htkseg.align_corpus(corpus, output + "/out", recipe=recipe)
    os._exit(0)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_ten_kills_at_random_moments_leave_the_same_files(eight, recipe, undisturbed, tmp_path):
    folder, rng = tmp_path / "killed", random.Random(0)
    moments = sorted(rng.randrange(5, 60) for _ in range(10))
    arguments = [eight, recipe, tmp_path / "warm", folder, *moments, -1]
    statuses = subprocess.check_output(
        [sys.executable, "-c", KILLED, *map(str, arguments)],
        env=os.environ | {"HTKSEG_CACHE_DIR": str(folder / "cache")},
    )
    assert statuses.split() == [b"-9"] * 10 + [b"0"]
    assert contents(folder / "out") == contents(undisturbed)
    assert not list((folder / "cache").iterdir())


def test_a_second_run_waits_for_the_folder(eight, recipe, undisturbed, tmp_path):
    waiting, second = threading.Event(), Watcher()
    second.note = lambda message: message.startswith("Waiting") and waiting.set()
    options = {"recipe": recipe, "progress": second}
    run = threading.Thread(None, htkseg.align_corpus, None, (eight, tmp_path / "out"), options)
    with ResultFolder(tmp_path / "out"):
        run.start()
        assert waiting.wait(60)
        assert not second.stages
    run.join()
    assert contents(tmp_path / "out") == contents(undisturbed)


@pytest.mark.parametrize("shared_work_dir", [False, True])
def test_the_same_training_twice_at_once(shared_work_dir, corpus, recipe, tmp_path):
    options = {"recipe": recipe, "work_dir": tmp_path / "work" if shared_work_dir else None}
    model = tmp_path / "out/model"

    def meanwhile():
        htkseg.train_model(corpus, model, progress=(inner := Watcher()), **options)
        assert not inner.resumed
        shutil.move(model.parent, tmp_path / "inner")

    htkseg.train_model(corpus, model, progress=Watcher("Training 4", meanwhile), **options)
    assert contents(model.parent) == contents(tmp_path / "inner")


def test_a_mistyped_option_does_not_cost_the_work(eight, recipe, tmp_path):
    command = htkseg.align_corpus, eight, tmp_path / "out"
    interrupt(*command, recipe=recipe, at="Training 4")
    with pytest.raises(htkseg.InputError, match="mistyped"):
        htkseg.align_corpus(*command[1:], recipe=recipe, labels=tmp_path / "mistyped")
    htkseg.align_corpus(*command[1:], recipe=recipe, progress=(last := Watcher()))
    assert last.stages[1] == "Training 4/7: realign"


def test_a_file_that_could_not_be_read_is_tried_again(
    eight, recipe, undisturbed, tmp_path, monkeypatch
):
    def vanish():
        raise htkseg.InputError("bass_02.flac", "does not exist")

    with monkeypatch.context() as patch:
        patch.setattr(load_audio, "read_utterance", load_audio.read_utterance)
        poison("bass_02.flac", vanish)
        interrupt(htkseg.align_corpus, eight, tmp_path / "out", recipe=recipe, at="Aligning")
    htkseg.align_corpus(eight, tmp_path / "out", recipe=recipe)
    assert contents(tmp_path / "out") == contents(undisturbed)


def test_working_files_in_the_corpus_are_no_recordings(corpus, example_model):
    htkseg.align_corpus(corpus, model=example_model, work_dir=corpus / "work")
    shutil.copy(corpus / "alto/alto_01.flac", corpus / "work/02-features")  # as HTK's are
    assert len(htkseg.align_corpus(corpus, model=example_model).outcomes) == 4


def test_ctrl_c_does_not_wait_for_a_long_task():
    def endless(_):
        started.set()
        while True:
            stop_if_asked()

    started = threading.Event()
    with pytest.raises(KeyboardInterrupt), open_threads(1) as workers:
        pending = workers.ready_for(endless)(None)
        started.wait()
        raise KeyboardInterrupt
    with pytest.raises(htkseg.HtksegError, match="stopped"):
        pending.result()
