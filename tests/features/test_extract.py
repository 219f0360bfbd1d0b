import numpy as np
import pytest
from pydantic import ValidationError
from scipy.signal import lfilter

from htkseg.features.extract import extract
from htkseg.features.settings import FeatureSettings
from tests.builders import tones


def textbook(samples, s):
    """The HTK Book's chapter 5, one frame at a time, in double precision."""
    qualifiers = s.kind.split("_")[1:]
    window, shift = int(s.rate * s.window_ms / 1000), int(s.rate * s.shift_ms / 1000)
    size = 2 ** int(np.ceil(np.log2(window)))
    rate = 1e7 / int(1e7 / s.rate)  # HTK's filters take the period in whole units of 100 ns
    hertz, top = np.arange(size // 2 + 1) * rate / size, s.high_hz or rate / 2
    edges = np.linspace(mel(s.low_hz), mel(top), s.channels + 2)
    filters = np.array(
        [np.interp(mel(hertz), edges[j : j + 3], [0, 1, 0]) for j in range(s.channels)]
    )
    filters[:, [abs(hertz - s.low_hz).argmin(), abs(hertz - top).argmin()]] = 0
    orders, channels = np.arange(s.cepstra + 1), np.arange(1, s.channels + 1)
    cosines = np.cos(np.pi * np.outer(orders, channels - 0.5) / s.channels)
    rows, energies = [], []
    for start in range(0, len(samples) - window + 1, shift):
        raw = samples[start : start + window].astype(float) * 32768
        raw -= raw.mean() if s.zero_mean else 0
        frame = raw - s.preemphasis * np.r_[raw[0], raw[:-1]]
        if s.hamming:
            frame *= 0.54 - 0.46 * np.cos(2 * np.pi * np.arange(window) / (window - 1))
        energies.append(np.log(np.sum((raw if s.raw_energy else frame) ** 2)))
        spectrum = abs(np.fft.rfft(frame, size)) ** (2 if s.use_power else 1)
        cepstra = np.sqrt(2 / s.channels) * cosines @ np.log(np.maximum(filters @ spectrum, 1))
        if s.lifter:
            cepstra *= 1 + s.lifter / 2 * np.sin(np.pi * orders / s.lifter)
        rows.append(np.r_[cepstra[1:], cepstra[0]] if "0" in qualifiers else cepstra[1:])
    statics, energy = np.array(rows), np.array(energies)
    if "Z" in qualifiers:
        statics -= statics.mean(axis=0)
    if s.normalise_energy:
        energy = np.maximum(energy, energy.max() - np.log(10 ** (s.silence_floor_db / 10)))
        energy = 1 - (energy.max() - energy) * s.energy_scale
    if "E" in qualifiers:
        statics = np.column_stack((statics, energy))
    parts = [statics[:, :-1] if "N" in qualifiers else statics]
    if "D" in qualifiers:
        parts.append(slopes(statics, s.delta_window))
    if "A" in qualifiers:
        parts.append(slopes(parts[-1], s.acceleration_window))
    return np.hstack(parts)


def mel(hertz):
    return 2595 * np.log10(1 + hertz / 700)


def slopes(rows, reach):
    padded, lags = np.pad(rows, ((reach, reach), (0, 0)), "edge"), np.arange(-reach, reach + 1)
    return np.array([lags @ padded[t : t + len(lags)] for t in range(len(rows))]) / (lags @ lags)


def assert_as_in_the_textbook(settings, seconds=0.4):
    times = np.linspace(0, seconds, 4)
    samples = tones([300, 0, 1700], times, np.random.default_rng(0), settings.rate) + 0.02
    found = extract(samples, settings)
    assert found.dtype == np.float32
    assert found.shape == (settings.frames_in(len(samples)), settings.size)
    np.testing.assert_allclose(found, textbook(samples, settings), atol=2e-3)


@pytest.mark.parametrize(
    "qualifiers",
    ["", "_0", "_E", "_0_E", "_Z", "_D", "_D_A", "_0_D_A", "_E_N_D", "_0_N_D_A", "_E_0_N_D_A_Z"],
)
def test_each_qualifier(qualifiers):
    assert_as_in_the_textbook(FeatureSettings(kind="MFCC" + qualifiers))


@pytest.mark.parametrize(
    "changes",
    [
        {"rate": 8000},
        {"rate": 22050},
        {"rate": 44100},
        {"window_ms": 32},
        {"window_ms": 7.5, "shift_ms": 2.5},
        {"low_hz": 300, "high_hz": 3400},
        {"cepstra": 19, "channels": 40},
        {"preemphasis": 0, "hamming": False, "lifter": 0},
        {"use_power": True},
        {"zero_mean": True},
        {"raw_energy": False, "normalise_energy": False},
        {"silence_floor_db": 10, "energy_scale": 1},
        {"delta_window": 3, "acceleration_window": 1},
    ],
    ids=str,
)
def test_each_setting(changes):
    assert_as_in_the_textbook(FeatureSettings(kind="MFCC_0_E_D_A", **changes))


@pytest.mark.parametrize("seconds", [0.025, 0.035, 2.575, 2.585, 6])
def test_one_frame_to_several_blocks_of_frames(seconds):
    assert_as_in_the_textbook(FeatureSettings(kind="MFCC_E_D_A_Z"), seconds)


@pytest.mark.parametrize("length", [0, 1, 399])
def test_less_than_a_window_gives_no_frames(length):
    assert extract(np.zeros(length), FeatureSettings(kind="MFCC_E_N_D_A_Z")).shape == (0, 38)


@pytest.mark.parametrize("kind", ["MFCC_0_E_D_A", "PLP_0_E_D_A", "LPCEPSTRA_E_D_A"])
@pytest.mark.parametrize(
    "samples", [np.zeros(2000), np.ones(2000), np.sin(np.arange(2000) / 50)], ids=["0", "1", "hum"]
)
def test_silence_and_perfectly_predictable_sounds_give_finite_features(kind, samples):
    assert np.isfinite(extract(samples, FeatureSettings(kind=kind))).all()


def test_lpc_cepstra_are_those_of_the_filter_that_made_the_sound():
    pole = 0.8 * np.exp(1j)
    noise = np.random.default_rng(0).normal(0, 0.01, 32000)
    samples = lfilter([1], np.poly([pole, pole.conjugate()]), noise)
    settings = FeatureSettings(kind="LPCEPSTRA", window_ms=100, preemphasis=0, lifter=0)
    orders = np.arange(1, 13)
    expected = 2 * (pole**orders).real / orders
    np.testing.assert_allclose(extract(samples, settings).mean(axis=0), expected, atol=0.02)


def test_a_boundary_lies_midway_between_the_centres_of_two_frames():
    settings = FeatureSettings(rate=22050)
    centres = (np.array([999, 1000]) * 220 + 551 / 2) / 22050
    assert settings.origin + 1000 * settings.frame_shift == pytest.approx(centres.mean())


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"kind": "MFC"}, "'MFC' is not one of"),
        ({"kind": "MFCC_X"}, "'_X' is not one of"),
        ({"kind": "MFCC_A"}, "_A needs _D"),
        ({"kind": "MFCC_N_D"}, "_N needs"),
        ({"kind": "MFCC_E_N_D", "normalise": "speaker"}, "_N leaves out"),
        ({"window_ms": 5}, "shorter than shift_ms"),
        ({"cepstra": 30}, "more cepstra than channels"),
        ({"kind": "PLP", "cepstra": 13}, "more cepstra than lpc_order"),
        ({"kind": "LPCEPSTRA_0"}, "has no _0"),
        ({"high_hz": 9000}, "half the rate"),
    ],
)
def test_impossible_settings_are_explained(given, cause):
    with pytest.raises(ValidationError, match=cause):
        FeatureSettings(**given)
