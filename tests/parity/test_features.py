import numpy as np
import pytest
import soundfile
import soxr

from htkseg.features.extract import extract
from htkseg.formats.htk_parameters import read_parameters
from tools.make_parity_fixtures import FRONT_ENDS, STORED, example_clip, hcopy


def tolerance(settings, htk):
    """A share of each coefficient's spread. `htk` is None for the stored outputs.

    A 32-bit x86 HTK rounds otherwise: its LPC cepstra lie up to 0.008 from a 64-bit HTK's.
    """
    if htk is None or not settings.kind.startswith("LPC"):
        return 1e-3
    header = (htk / "HCopy").read_bytes()[:20]
    is_x86_32 = header[:4] == b"\x7fELF" and header[18:] == b"\x03\x00"
    return 1e-2 if is_x86_32 else 1e-3


def assert_as_hcopy(samples, settings, path, htk):
    ours, theirs = extract(samples / 32768, settings), read_parameters(path)
    if settings.has("N"):  # HTK drops the last static as it loads a file, never in HCopy
        theirs = np.delete(theirs, settings.statics - 1, axis=1)
    assert ours.shape == theirs.shape
    assert (abs(ours - theirs) / theirs.std(axis=0)).max() < tolerance(settings, htk)


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_features_match_hcopy(request, outputs, name):
    htk = None if outputs == STORED else request.getfixturevalue("htk")
    assert_as_hcopy(example_clip(), FRONT_ENDS[name], outputs / f"{name}.htk", htk)


@pytest.mark.parametrize("name", FRONT_ENDS)
def test_features_of_real_speech_match_hcopy(htk, shared, tmp_path, name):
    settings = FRONT_ENDS[name]
    samples, rate = soundfile.read(min(shared.glob("data/librispeech/**/*.flac")), dtype="int16")
    samples = soxr.resample(samples, rate, settings.rate)
    hcopy(htk, samples, settings, tmp_path / "features")
    assert_as_hcopy(samples, settings, tmp_path / "features", htk)


def test_a_compressed_file_reads_as_the_plain_one(outputs):
    plain, packed = (read_parameters(outputs / f"{name}.htk") for name in ("plp", "plp-compressed"))
    assert (abs(packed - plain) / np.ptp(plain, axis=0)).max() < 2**-15


def test_the_stored_outputs_stay_small():
    assert sum(path.stat().st_size for path in STORED.iterdir()) < 400_000
