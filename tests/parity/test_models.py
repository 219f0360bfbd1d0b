from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.hmm import SHORT_PAUSE
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.protocol import Estimation
from htkseg.formats.mmf import read_mmf
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import short_pause_probability
from htkseg.text.graph import first_variants, fixed_graph
from tests.builders import SerialWorkspace, speech_of, transcript_of
from tools.make_parity_fixtures import HTK_NAMES, MODEL_FEATURES, example_sentences

ENGINE = BuiltinEngine(SerialWorkspace())
OUR_NAMES = {theirs: ours for ours, theirs in HTK_NAMES.items()}


@pytest.fixture(scope="module")
def sentences():
    return list(example_sentences().values())


@pytest.fixture(scope="module")
def features(sentences):
    return ENGINE.extract(speech_of([("", s.samples / 32768) for s in sentences]), MODEL_FEATURES)


def read_models(path):
    hmms = read_mmf([path])
    return replace(hmms, phones={OUR_NAMES.get(p, p): model for p, model in hmms.phones.items()})


def graphs_of(sentences, short_pause):
    texts = [transcript_of(*map(" ".join, sentence.words)) for sentence in sentences]
    return {
        str(i): fixed_graph(text, first_variants(text), short_pause) for i, text in enumerate(texts)
    }


def boundaries(phones, starts, ends):
    """The start and end of each phone but the short pauses, on which two paths may differ."""
    return [(a, b) for p, a, b in zip(phones, starts, ends, strict=True) if p != SHORT_PAUSE]


@pytest.mark.parametrize("mixtures", [1, 2])
def test_a_pass_matches_herest(outputs, sentences, features, mixtures):
    before, after = (
        read_models(outputs / f"{when}-{mixtures}.mmf") for when in ("before", "after")
    )
    graphs = graphs_of(sentences, short_pause_probability(before))
    found = ENGINE.reestimate(before, features, graphs, Estimation())
    assert not found.failures
    assert found.hmms.phones == after.phones
    (old,), (ours,), (theirs,) = before.streams, found.hmms.streams, after.streams
    assert len(theirs.means) == mixtures * theirs.state_count
    deviation = np.sqrt(theirs.variances)
    assert (abs(old.means - theirs.means) / deviation).max() > 0.1, "the pass should move them"
    assert (abs(ours.means - theirs.means) / deviation).max() < 1e-2
    np.testing.assert_allclose(ours.variances, theirs.variances, rtol=1e-2)
    np.testing.assert_allclose(ours.weights, theirs.weights, atol=1e-3)
    for matrix, expected in zip(found.hmms.transitions, after.transitions, strict=True):
        np.testing.assert_allclose(matrix, expected, atol=1e-3)


def test_boundaries_match_hvite(outputs, sentences, features):
    hmms = read_models(outputs / "after-2.mmf")
    found = dict(ENGINE.align(hmms, features, graphs_of(sentences, 0.5), AlignSettings()))
    entries = (outputs / "aligned.mlf").read_text().split('.rec"\n')[1:]
    errors = []
    for ours, entry in zip(found.values(), entries, strict=True):
        starts, ends, labels = np.array([r.split() for r in entry.split("\n.")[0].split("\n")]).T
        phones = [OUR_NAMES.get(label, label) for label in labels]
        theirs = boundaries(phones, starts.astype(int), ends.astype(int))
        own = boundaries(ours.phones, ours.frames[:-1], ours.frames[1:])
        differences = abs(np.rint(np.array(theirs) / 100_000) - own)
        # The recording's own ends agree for free, and do not count.
        errors += differences.ravel()[1:-1].tolist()
    assert np.mean(np.array(errors) <= 1) >= 0.99
