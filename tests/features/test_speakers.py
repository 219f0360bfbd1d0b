import numpy as np
import pytest

from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import sample_norms
from htkseg.features.store import compute_features
from tests.builders import SerialWorkspace, speech_of, tones

SETTINGS = FeatureSettings(normalise="speaker")


@pytest.fixture(scope="module")
def speech():
    rng = np.random.default_rng(0)
    voices = [("low", 200, 1), ("high", 900, 0.2), ("low", 350, 0.5)]
    return speech_of(
        (speaker, gain * tones([0, pitch, 3 * pitch], [0, 1, 2, 3], rng))
        for speaker, pitch, gain in voices
    )


def loaded(speech, settings, folder=None):
    shards = compute_features(speech, settings, SerialWorkspace(folder)).shards
    return [array for shard in shards for array in shard.load().values()]


def test_each_speaker_has_mean_0_and_variance_1_over_all_their_recordings(speech):
    first, other, second = loaded(speech, SETTINGS)
    for frames in (np.concatenate((first, second)), other):
        np.testing.assert_allclose(frames[:, :13].mean(axis=0), 0, atol=1e-4)
        np.testing.assert_allclose(frames[:, :13].std(axis=0), 1, atol=1e-4)
    assert first[:, 12].mean() > 0.5  # the louder recording stays the louder


def test_derivatives_are_those_of_the_normalised_statics(speech):
    frames = loaded(speech, SETTINGS)[0]
    slopes = (frames[3:-1] - frames[1:-3] + 2 * (frames[4:] - frames[:-4])) / 10
    np.testing.assert_allclose(frames[2:-2, 13:], slopes[:, :26], atol=1e-4)


def test_without_normalising_features_are_as_extracted(speech):
    expected = extract(speech.shards[1].samples()[0], FeatureSettings())
    np.testing.assert_array_equal(loaded(speech, FeatureSettings())[1], expected)


@pytest.mark.parametrize("on_disk", [False, True])
def test_loading_again_does_not_normalise_again(speech, on_disk, tmp_path):
    workspace = SerialWorkspace(tmp_path if on_disk else None)
    shard = compute_features(speech, SETTINGS, workspace).shards[0]
    shard.load()
    np.testing.assert_array_equal(shard.load()["0"], loaded(speech, SETTINGS)[0])


def test_norms_from_a_sample_of_frames_are_close_to_the_true_ones(speech):
    dense = FeatureSettings(kind="MFCC_0_D", shift_ms=2.5, window_ms=7.5)
    norm = sample_norms(speech, dense, SerialWorkspace(), 1)["high"]
    statics = norm.apply(extract(speech.shards[1].samples()[0], dense))[:, :13]
    np.testing.assert_allclose(statics.mean(axis=0), 0, atol=0.25)
    np.testing.assert_allclose(statics.std(axis=0), 1, atol=0.25)


@pytest.mark.parametrize("length", [10, 400, 4000])
def test_a_speaker_with_no_variation_gets_finite_features(length):
    (frames,) = loaded(speech_of([("mute", np.zeros(length))]), SETTINGS)
    np.testing.assert_array_equal(frames, np.zeros((SETTINGS.frames_in(length), 39)))
