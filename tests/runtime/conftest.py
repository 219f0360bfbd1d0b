import shutil

import pytest

import htkseg

QUICK = """
extends: default
train: [flat_start, reestimate: 3, screen, realign, sharpen: 1, isolated, reestimate: 1]
"""


@pytest.fixture(scope="session")
def recipe(tmp_path_factory):
    """A step of most kinds, and few passes."""
    path = tmp_path_factory.mktemp("recipe") / "quick.yaml"
    path.write_text(QUICK)
    return path


@pytest.fixture(scope="session")
def tiny_shards():
    """So that a small corpus is many tasks. It holds only in this process, which makes them."""
    return "htkseg.prepare.load_audio._PHONES_A_SHARD", 30


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch, tiny_shards):
    monkeypatch.setattr(*tiny_shards)
    monkeypatch.setenv("HTKSEG_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture(scope="session")
def eight(example_corpus, tmp_path_factory):
    """Four recordings each of two voices. Do not write into it."""
    folder = tmp_path_factory.mktemp("eight")
    for speaker in "alto", "bass":
        (folder / speaker).mkdir()
        for path in (example_corpus / speaker).glob("*_0[1-4].*"):
            shutil.copyfile(path, folder / speaker / path.name)
    return folder


@pytest.fixture(scope="session")
def undisturbed(eight, recipe, tiny_shards, tmp_path_factory):
    """The folder that a plain `align` of `eight` writes."""
    folder = tmp_path_factory.mktemp("undisturbed")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(*tiny_shards)
        htkseg.align_corpus(eight, folder, recipe=recipe)
    return folder
