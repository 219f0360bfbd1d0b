import numpy as np
import pytest
import soundfile
import soxr

from htkseg.features.extract import extract
from htkseg.formats.htk_parameters import read_parameters
from tools.make_parity_fixtures import FRONT_ENDS, STORED, example_clip, hcopy


def assert_as_hcopy(samples, settings, path):
    ours, theirs = extract(samples / 32768, settings), read_parameters(path)
    if settings.has("N"):  # HTK drops the last static as it loads a file, never in HCopy
        theirs = np.delete(theirs, settings.statics - 1, axis=1)
    assert ours.shape == theirs.shape
    assert (abs(ours - theirs) / theirs.std(axis=0)).max() < 1e-3


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_features_match_hcopy(outputs, name):
    assert_as_hcopy(example_clip(), FRONT_ENDS[name], outputs / f"{name}.htk")


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_features_of_real_speech_match_hcopy(htk, shared, tmp_path, name):
    settings = FRONT_ENDS[name]
    samples, rate = soundfile.read(min(shared.glob("data/librispeech/**/*.flac")), dtype="int16")
    samples = soxr.resample(samples, rate, settings.rate)
    hcopy(htk, samples, settings, tmp_path / "features")
    assert_as_hcopy(samples, settings, tmp_path / "features")


def test_a_compressed_file_reads_as_the_plain_one(outputs):
    plain, packed = (read_parameters(outputs / f"{name}.htk") for name in ("plp", "plp-compressed"))
    assert (abs(packed - plain) / np.ptp(plain, axis=0)).max() < 2**-15


def test_the_stored_outputs_stay_small():
    assert sum(path.stat().st_size for path in STORED.iterdir()) < 400_000
