import io
import shutil
import signal
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import htkseg
from htkseg.cli import main
from htkseg.core.resources import DATA

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """Where runs keep their work, in place of the user's own cache folder."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HTKSEG_CACHE_DIR", str(folder := tmp_path_factory.mktemp("cache")))
        yield folder


@pytest.fixture(scope="session")
def shared():
    """The folder of real speech and the independent scorer, where it lies beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs real speech in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def example_corpus():
    """The shipped synthetic corpus. Do not write into it."""
    return DATA / "example" / "corpus"


@pytest.fixture(scope="session")
def example_model(example_corpus, tmp_path_factory):
    """The path of a model trained on the example corpus with the default recipe."""
    path = tmp_path_factory.mktemp("model") / "example.model"
    htkseg.train_model(example_corpus, path)
    return path


@pytest.fixture(scope="session")
def small_corpus(example_corpus, tmp_path_factory):
    """`alto/alto_01.flac`, `alto_02`, `bass/bass_01` and `bass_02`. To change it, use `corpus`."""
    folder = tmp_path_factory.mktemp("small")
    for speaker in "alto", "bass":
        (folder / speaker).mkdir()
        for path in (example_corpus / speaker).glob("*_0[12].*"):
            shutil.copyfile(path, folder / speaker / path.name)
    return folder


@pytest.fixture
def corpus(small_corpus, tmp_path):
    """A test's own copy of the small corpus."""
    return shutil.copytree(small_corpus, tmp_path / "corpus")


class Run(NamedTuple):
    status: int
    stdout: str
    stderr: str


@pytest.fixture(scope="session")
def run_cli():
    """Runs `htkseg ARGUMENTS` in this process. What would be a traceback is raised."""

    def run(*arguments):
        stdout, stderr = io.StringIO(), io.StringIO()
        handler = signal.getsignal(signal.SIGTERM)
        try:
            with redirect_stdout(stdout), redirect_stderr(stderr), pytest.raises(SystemExit) as end:
                main([str(argument) for argument in arguments])
        finally:
            signal.signal(signal.SIGTERM, handler)
        return Run(end.value.code or 0, stdout.getvalue(), stderr.getvalue())

    return run


@pytest.fixture(scope="session")
def htk():
    """The folder of HTK's binaries, found as the product finds it."""
    from htkseg.engines.htk.locate import find_htk

    folder = find_htk()
    if folder is None:
        pytest.skip("needs HTK; see docs/htk.md")
    return folder


@pytest.fixture(scope="session")
def chromium():
    """One headless browser for the whole run."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("needs Chromium on PATH")
    api = pytest.importorskip("playwright.sync_api")
    flags = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-gpu",
        "--disable-quic",
        "--disable-sync",
        "--no-first-run",
    ]
    with api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A Playwright page of a laptop's size, with storage of its own."""
    with chromium.new_context(viewport={"width": 1366, "height": 768}) as context:
        context.set_default_timeout(15_000)
        yield context.new_page()


@pytest.fixture
def without_ffmpeg(monkeypatch):
    monkeypatch.setattr("htkseg.formats.audio_ffmpeg.find_ffmpeg", lambda: None)
