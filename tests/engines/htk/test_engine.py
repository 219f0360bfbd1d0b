"""The engine on small made-up features, beside the built-in one."""

from dataclasses import replace

import numpy as np
import pytest

from htkseg.core.errors import AlignmentError
from htkseg.core.graph import OUTSIDE, Graph, Node
from htkseg.core.hmm import NO_CONTEXT, SHORT_PAUSE
from htkseg.core.progress import Progress
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.engines.htk.engine import HtkEngine
from htkseg.engines.protocol import Estimation, Smoothing, Tying
from htkseg.features.settings import FeatureSettings
from htkseg.hmm.settings import AlignSettings
from htkseg.hmm.topology import left_to_right, short_pause_probability, with_short_pause
from htkseg.runtime.opening import RunOptions, open_run
from htkseg.text.graph import PauseSettings, first_variants, fixed_graph, full_graph
from tests.builders import features_of, hmms_of, segmentation_of, speech_of, tones, transcript_of

LEVELS = {"": 0.0, "a": 10.0, "b": 20.0, "c": 30.0}


class Notes(Progress):
    def __init__(self):
        self.notes = []

    def note(self, message):
        self.notes.append(message)


@pytest.fixture
def workspace(tmp_path):
    options = RunOptions("test", tmp_path, jobs=2, work_dir=tmp_path / "a folder 'of' ŋ")
    with open_run(options, Notes()) as workspace:
        yield workspace


@pytest.fixture
def engine(htk, workspace):
    return HtkEngine(workspace, htk)


def models(states=3):
    means = {phone: [level] * states for phone, level in LEVELS.items()}
    return hmms_of(means, dict.fromkeys(means, left_to_right(states, 0.6)))


def frames(*levels, each=6):
    noise = np.random.default_rng(len(levels)).normal(0, 0.5, each * len(levels))
    return np.repeat([LEVELS.get(level, level) for level in levels], each) + noise


def linear(*words, short_pause=0.0):
    transcript = transcript_of(*words)
    return fixed_graph(transcript, first_variants(transcript), short_pause)


@pytest.mark.parametrize("states", [1, 3, 5])
def test_hhed_makes_the_same_short_pause(engine, states):
    made, expected = engine.add_short_pause(models(states)), with_short_pause(models(states))
    assert made.phones == expected.phones
    for matrix, wanted in zip(made.transitions, expected.transitions, strict=True):
        assert matrix == pytest.approx(wanted, abs=1e-5)


def test_hhed_splits_a_shared_state_once(engine):
    split = engine.split_mixtures(with_short_pause(models()), 2)
    assert split.state_count == 12
    assert sorted(split.streams[0].means[6:8, 0]) == pytest.approx([9.8, 10.2])
    assert np.diff(engine.split_mixtures(split, 1).streams[0].offsets).tolist() == [2] * 12


def test_hvite_chooses_pronunciations_and_pauses_with_a_tee_in_the_set(engine):
    graph = full_graph(transcript_of("a b|a c", "b", "a"), PauseSettings(between_words=0), 0.5)
    features = features_of([frames("a", "c", "", "b", "a", "")])
    found = dict(engine.align(with_short_pause(models()), features, {"0": graph}, AlignSettings()))[
        "0"
    ]
    assert found.phones == ["a", "c", SHORT_PAUSE, "b", "a", ""]
    assert found.frames.tolist() == [0, 6, 12, 18, 24, 30, 36]


def test_hvite_follows_loops_and_skips(engine):
    nodes = (Node(("a", "b"), 0), Node(("c",), 1), Node(("",)))
    arcs = np.array([(OUTSIDE, 0), (0, 0), (0, 1), (0, 2), (1, 2), (2, OUTSIDE)])
    graph = Graph(nodes, *arcs.T, np.array([1, 0.3, 0.4, 0.3, 1, 1]), ("ab", "c"))
    features = features_of([frames("a", "b", "a", "b", "")])
    found = dict(engine.align(models(), features, {"0": graph}, AlignSettings()))["0"]
    assert found.nodes == (nodes[0], nodes[0], nodes[2])
    assert not engine.reestimate(models(), features, {"0": graph}, Estimation()).failures


@pytest.mark.parametrize(("scale", "phone"), [(1, "b"), (0.01, "a")])
def test_the_scale_weighs_the_audio_against_the_graph(engine, scale, phone):
    arcs = np.array([(OUTSIDE, 0), (OUTSIDE, 1), (0, OUTSIDE), (1, OUTSIDE)])
    graph = Graph((Node(("a",), 0), Node(("b",), 0)), *arcs.T, np.array([0.99, 0.01, 1, 1]), ("w",))
    features = features_of([np.full(6, 15.5)])
    found = dict(engine.align(models(), features, {"0": graph}, AlignSettings(scale=scale)))
    assert found["0"].phones == [phone]


def test_posteriors_are_those_of_the_builtin_engine(engine, workspace):
    settings = AlignSettings(scale=0.1, posterior=True)
    job = (models(), features_of([frames("", "a", 15, "b", "")]), {"0": linear("a b")}, settings)
    ours, theirs = (dict(each.align(*job))["0"] for each in (BuiltinEngine(workspace), engine))
    assert theirs.frames == pytest.approx(ours.frames)
    assert theirs.confidence == pytest.approx(ours.confidence, nan_ok=True)


def test_no_recording_goes_missing(engine):
    fits, misleading = frames("", "a", "b", ""), frames("", "", "", "", "", "", "")
    features = features_of([fits, fits[:5], fits[:0], fits, misleading])
    graphs = {name: linear("a b") for name in "012"} | {"3": linear("z"), "4": linear("c c c")}
    aligned = dict(engine.align(models(), features, graphs, AlignSettings(beam=1)))
    failed = {name: str(r) for name, r in aligned.items() if isinstance(r, AlignmentError)}
    assert aligned.keys() == graphs.keys()
    assert failed.keys() == {"1", "2", "3"}
    assert "(0.05 s) is too short" in failed["1"]
    assert "(0.00 s) is too short" in failed["2"]
    assert "no phone 'z'" in failed["3"]
    result = engine.reestimate(models(), features, graphs, Estimation(beam=1))
    assert {name: str(error) for name, error in result.failures.items()} == failed


def test_a_recording_that_stops_a_tool_is_named_and_the_rest_go_on(engine, tmp_path):
    features = features_of([frames("", "a", "b", "")] * 3)
    graphs = {name: linear("a b") for name in "012"}
    engine.flat_start(models(), features, 0.01)
    (path,) = tmp_path.rglob("r0_1_1.fea")
    path.write_bytes(path.read_bytes()[:3])
    failures = engine.reestimate(models(), features, graphs, Estimation()).failures
    assert list(failures) == ["1"]
    assert "HERest stopped" in str(failures["1"])
    aligned = dict(engine.align(models(), features, graphs, AlignSettings()))
    assert [isinstance(aligned[name], AlignmentError) for name in "012"] == [False, True, False]
    assert "HVite stopped" in str(aligned["1"])


def test_a_phone_heard_once_is_trained_and_can_still_be_longer(engine):
    features = features_of([np.concatenate((frames(""), [12.0] * 3, frames("")))])
    hmms = engine.reestimate(models(), features, {"0": linear("a")}, Estimation()).hmms
    assert hmms.streams[0].means[3:6, 0] == pytest.approx(12, abs=0.01)
    assert hmms.streams[0].variances.min() >= 0.999e-3
    assert (np.diag(hmms.transitions[1])[1:-1] > 0).all()


@pytest.mark.parametrize("mixtures", [1, 200])  # so many are kept in binary
def test_a_short_pause_that_nobody_makes_stays_possible(engine, mixtures):
    hmms = engine.split_mixtures(with_short_pause(models()), mixtures)
    features, graph = features_of([frames("", "b", "c", "")]), linear("b", "c", short_pause=0.5)
    for _ in range(2):
        hmms = engine.reestimate(hmms, features, {"0": graph}, Estimation()).hmms
        assert short_pause_probability(hmms) == pytest.approx(1e-3, rel=0.01)


def test_what_htk_cannot_do_is_said_once(engine, workspace):
    estimation = Estimation(scale=0.5, smoothing=Smoothing(means=3))
    for _ in range(2):
        engine.reestimate(
            models(), features_of([frames("", "a", "")]), {"0": linear("a")}, estimation
        )
    assert workspace.progress.notes == list(engine.remarks.values())
    assert [("anneal" in r, "smoothing" in r) for r in engine.remarks] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("passes", [0, 2])
def test_isolated_units_learn_from_exactly_their_frames(engine, passes):
    features = features_of([frames(1, 14, 14, 27, 1, each=9)])
    labels = segmentation_of(["", "a", "b", "no model"], [0, 0.09, 0.27, 0.36, 0.45])
    hmms = engine.train_isolated(models(), features, {"0": labels}, Estimation(), {""}, passes)
    assert hmms.streams[0].means[:, 0] == pytest.approx(np.repeat([0, 14, 27, 30], 3), abs=1)
    assert not engine.remarks


def test_a_segment_shorter_than_its_model_still_trains_it(engine):
    features = features_of([frames("", 14, "")])
    labels = segmentation_of(["", "a", ""], [0, 0.085, 0.095, 0.18])
    hmms = engine.train_isolated(models(), features, {"0": labels}, Estimation())
    assert hmms.streams[0].means[3:6, 0] == pytest.approx(frames("", 14, "")[8:11])
    assert not engine.remarks


@pytest.mark.parametrize("context", ["left", "right", "both"])
@pytest.mark.parametrize("mixtures", [1, 2])
def test_trees_cover_contexts_that_were_never_seen(engine, context, mixtures):
    arrays = [frames("", "b", 8, "b", ""), frames("", "c", 12, "c", "")] * 10
    words = [("b", "a", "b"), ("c", "a", "c")] * 10
    graphs = {str(n): linear(*spoken, short_pause=0.5) for n, spoken in enumerate(words)}
    hmms = engine.split_mixtures(with_short_pause(models()), mixtures)
    hmms = replace(hmms, variance_floor=np.full(1, 0.2))
    tying = Tying(context, (frozenset({"b", ""}),), 20, 5)
    tied = engine.tie_states(hmms, features_of(arrays), graphs, tying, Estimation())
    tied.validate(1)

    def level(neighbour):
        unit = tied.units[tied.contexts.table[neighbour, 1, neighbour]]
        return round(tied.streams[0].select(np.array(unit.states)).means.mean())

    assert [level(n) for n in (2, 0, 3, 1, NO_CONTEXT)] == [8, 8, 12, 12, 12]
    assert tied.phones[SHORT_PAUSE].states[0] in tied.phones[""].states
    assert not engine.reestimate(tied, features_of(arrays), graphs, Estimation()).failures


@pytest.mark.parametrize(
    "settings",
    [
        {"kind": "MFCC_E_D_N_Z"},
        {"rate": 22050},
        {"rate": 44100, "shift_ms": 2.5, "window_ms": 20},
        {"normalise": "speaker", "shift_ms": 5},
    ],
)
def test_hcopy_gives_the_frames_that_times_are_counted_in(engine, workspace, settings):
    settings, rng = FeatureSettings(**settings), np.random.default_rng(0)
    lengths = (2, 0.001, settings.window_ms / 1000 + 0.001)
    spoken = [("x", tones([300], [0, length], rng, settings.rate)) for length in lengths]
    speech = speech_of(spoken, settings.rate)
    theirs = engine.extract(speech, settings)
    ours = BuiltinEngine(workspace).extract(speech, settings)
    for one, other in zip(theirs.shards, ours.shards, strict=True):
        for name, array in one.load().items():
            assert array == pytest.approx(other.load()[name], abs=0.05)
    flat = hmms_of({"": [[0] * settings.size]}, {"": left_to_right(1, 0.5)})
    flat = engine.flat_start(flat, theirs, 0.01)
    assert flat.variance_floor == pytest.approx(0.01 * flat.streams[0].variances[0], rel=1e-4)
