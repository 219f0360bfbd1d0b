"""A real Dask scheduler with two worker processes, on loopback."""

import os
import signal
import socket
import sys

import pytest

import htkseg
from htkseg.runtime import remote
from tests.disturbances import Watcher, contents, interrupt, poison

distributed = pytest.importorskip("distributed", reason="needs the extra 'cluster'")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    import dask

    # With Dask's default of three, a recording that crashes would end eight workers.
    settings = {"distributed.scheduler.allowed-failures": 1}
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    options |= {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    folder = tmp_path_factory.mktemp("dask")
    with (
        dask.config.set(settings),
        distributed.LocalCluster(**options, local_directory=folder) as own,
        distributed.Client(own, set_as_default=False) as client,
    ):
        yield client


def test_the_same_files_also_when_a_worker_is_killed(
    cluster, eight, recipe, undisturbed, example_corpus, tmp_path, monkeypatch
):
    monkeypatch.chdir(eight.parent)  # where the workers are not
    address, pids = cluster.scheduler.address, list(cluster.run(os.getpid).values())
    htkseg.align_corpus(eight.name, tmp_path / "calm", recipe=recipe, scheduler=address)
    assert contents(tmp_path / "calm") == contents(undisturbed)

    killer = Watcher("Training 2", lambda: os.kill(pids[0], signal.SIGKILL), advances=5)
    htkseg.align_corpus(eight, tmp_path / "hit", recipe=recipe, scheduler=address, progress=killer)
    assert contents(tmp_path / "hit") == contents(undisturbed)
    assert pids[0] not in cluster.run(os.getpid).values()

    # Work that was begun here is finished there, with models fitted to each speaker.
    htkseg.align_corpus(eight, tmp_path / "here", model="english")
    interrupt(htkseg.align_corpus, eight, tmp_path / "there", model="english", at="Aligning")
    htkseg.align_corpus(eight, tmp_path / "there", model="english", scheduler=address)
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


@pytest.mark.parametrize("options", [{"language": "en"}, {"recipe": "ipa", "language": "en"}])
def test_the_network_runs_there_too(options, cluster, corpus, tmp_path):
    htkseg.align_corpus(corpus, tmp_path / "here", **options)
    htkseg.align_corpus(corpus, tmp_path / "there", scheduler=cluster.scheduler.address, **options)
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


@pytest.mark.parametrize("name", ["htk-baseline", "bonafonte"])
def test_htk_runs_there_too(name, htk, cluster, corpus, tmp_path):
    options = {"recipe": name, "engine": "htk"}
    htkseg.align_corpus(corpus, tmp_path / "here", **options)
    htkseg.align_corpus(corpus, tmp_path / "there", scheduler=cluster.scheduler.address, **options)
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_a_recording_that_kills_workers_is_lost_alone(cluster, corpus, example_model):
    class Poison(distributed.WorkerPlugin):
        def setup(self, worker):
            poison("lethal.flac", lambda: os._exit(1))

    for suffix in ".flac", ".txt":
        (corpus / f"bass/bass_02{suffix}").rename(corpus / f"bass/lethal{suffix}")
    cluster.register_plugin(Poison(), "poison")
    report = htkseg.align_corpus(corpus, model=example_model, scheduler=cluster.scheduler.address)
    cluster.unregister_worker_plugin("poison")
    assert [(each.file, "crashed" in each.reason) for each in report.failed] == [
        ("bass/lethal.flac", True)
    ]
    assert len(report.outcomes) == 4


@pytest.mark.parametrize(
    ("place", "value", "expected"),
    [(0, "older", "another version of htkseg"), (2, ("/no/such/share",), "cannot see this")],
)
def test_a_worker_that_is_set_up_wrongly_says_so(place, value, expected, tmp_path):
    function = remote.RemoteFunction(abs, tmp_path, ())
    arguments = list(function.arguments(-1))
    arguments[place] = value
    with pytest.raises(htkseg.HtksegError, match=expected):
        remote.unpack(remote.deliver(*arguments))


def test_no_scheduler_at_the_address(run_cli, small_corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("htkseg.runtime.cluster._SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as ours:  # bound but not listening, so no one else has the port
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        run = run_cli("train", small_corpus, "-o", tmp_path / "model", "--scheduler", address)
    assert run.status == 2
    assert f"{address}: no Dask scheduler answers there" in run.stderr


def test_without_dask_the_extra_is_named(small_corpus, monkeypatch):
    monkeypatch.delitem(sys.modules, "htkseg.runtime.cluster", raising=False)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(htkseg.HtksegError, match=r"\.\[cluster\]"):
        htkseg.train_model(small_corpus, scheduler="unused")
