import re
import shutil
from zipfile import ZipFile

import pytest
import soundfile

import htkseg
from htkseg.text import lexicon
from tests.docs.pages import ROOT


@pytest.fixture(scope="module")
def short_cmudict(small_corpus):
    """Exporting and importing all its words would take longer than every other example."""
    said = " ".join(path.read_text().lower() for path in small_corpus.rglob("*.txt"))
    words = tuple(word + end for word in re.findall(r"\w+", said) for end in " (")
    lines = enumerate(lexicon._cmudict_lines())
    kept = [line for number, line in lines if number % 100 == 0 or line.startswith(words)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lexicon, "_cmudict_lines", lambda: kept)
        yield


@pytest.fixture(scope="module")
def start(short_cmudict, small_corpus, example_corpus, tmp_path_factory):
    """A small piece of the example, and stand-ins for the files that a reader would bring."""
    folder = tmp_path_factory.mktemp("manual")
    example = folder / "data/example"
    shutil.copytree(small_corpus, example / "corpus")
    for speaker in "alto", "bass":
        (example / "reference" / speaker).mkdir(parents=True)
        for path in (example_corpus.parent / "reference" / speaker).glob("*_0[12].*"):
            shutil.copyfile(path, example / "reference" / speaker / path.name)
    model = htkseg.train_model(small_corpus, folder / "example.model")
    htkseg.align_corpus(small_corpus, folder / "aligned", model=model)

    shutil.copytree(small_corpus, folder / "corpus")
    shutil.copytree(example / "reference/bass", folder / "corrected/bass")
    shutil.copytree(example / "reference", folder / "reference")
    soundfile.write(folder / "talk.wav", *soundfile.read(small_corpus / "alto/alto_01.flac"))
    shutil.copyfile(small_corpus / "alto/alto_01.txt", folder / "talk.txt")
    htkseg.export_model(model, folder / "p2fa/model")
    (folder / "p2fa/model/htkseg.model").unlink()
    return folder


@pytest.fixture(scope="session")
def tutorial(tmp_path_factory):
    """The tutorial's speech, its results, and the zip that a reader saves from the review page."""
    folder = tmp_path_factory.mktemp("tutorial")
    shutil.unpack_archive(ROOT / "docs/speech.zip", folder)
    formats = ["textgrid", "table"]
    htkseg.align_corpus(folder / "speech", folder / "results", language="en", formats=formats)
    with ZipFile(folder / "corrected.zip", "w") as archive:
        archive.write(folder / "results/reader19/figure.TextGrid", "reader19/figure.TextGrid")
    return folder
