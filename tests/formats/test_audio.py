import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr
from numpy.testing import assert_allclose, assert_array_equal

from htkseg.core.errors import InputError
from htkseg.formats.audio import audio_duration, audio_from_array, read_audio

RATE = 16000


def tone(rate=RATE, seconds=1.0, pitch=220):
    return 0.3 * np.sin(2 * np.pi * pitch * np.arange(round(rate * seconds)) / rate)


@pytest.fixture
def write(tmp_path):
    def write_audio(samples, rate=RATE, kind="WAV", subtype=None):
        soundfile.write(tmp_path / "a.WAV", samples, rate, subtype, format=kind)
        return tmp_path / "a.WAV"

    return write_audio


@pytest.mark.parametrize(
    ("kind", "subtype", "tolerance"),
    [
        ("WAV", "PCM_U8", 1e-2),
        ("WAV", "PCM_24", 1e-6),
        ("WAV", "PCM_32", 1e-6),
        ("WAV", "FLOAT", 1e-6),
        ("WAV", "ULAW", 2e-2),
        *[(kind, "PCM_16", 1e-4) for kind in ("WAVEX", "RF64", "NIST", "FLAC", "AIFF", "AU")],
        ("W64", "PCM_16", 1e-4),
        ("CAF", "PCM_16", 1e-4),
        ("OGG", "VORBIS", 5e-2),
        ("MP3", "MPEG_LAYER_III", 5e-2),
    ],
)
def test_formats_are_told_by_content_and_checked_for_truncation(write, kind, subtype, tolerance):
    path = write(tone(seconds=5), kind=kind, subtype=subtype)
    audio = read_audio(path)
    assert (audio.rate, audio.duration, audio.samples.dtype) == (RATE, 5, np.float32)
    assert audio_duration(path) == 5
    assert_allclose(audio.samples[999:-999], tone(seconds=5)[999:-999], atol=tolerance)

    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    with pytest.raises(InputError, match=r"a\.WAV: is truncated"):
        read_audio(path)


def test_sixteen_bit_samples_come_through_exactly(write):
    samples = np.random.default_rng(0).integers(-900, 1000, 100_000).astype(np.int16)
    assert_array_equal(read_audio(write(samples), RATE).samples * 32768, samples)


def test_a_wav_written_to_a_pipe_is_not_truncated(write):
    path = write(tone())
    data = path.read_bytes()
    path.write_bytes(data[:4] + b"\xff" * 4 + data[8:40] + b"\xff" * 4 + data[44:])
    assert read_audio(path).duration == 1


def test_only_tags_and_padding_may_follow_the_stated_end_of_a_wav(write):
    path = write(tone(seconds=3))
    data = path.read_bytes()
    for follower in b"LIST\x40\x9c\0\0" + b"a" * 40000, b"ID3" + b"a" * 40000, bytes(40000):
        path.write_bytes(data + follower)
        assert read_audio(path).duration == 3
    for unfinished in data[:40] + bytes(4) + data[44:], data + data[44:], data + data:
        path.write_bytes(unfinished)
        with pytest.raises(InputError, match="more audio than its header says"):
            read_audio(path)


def test_a_flac_of_unstated_length_is_read_whole(write):
    path = write(tone(seconds=9), kind="FLAC")
    data = path.read_bytes()
    path.write_bytes(data[:22] + bytes(4) + data[26:])
    assert audio_duration(path) == 9
    assert_allclose(read_audio(path).samples, tone(seconds=9), atol=1e-4)


def test_an_mp3_of_unstated_length_is_not_cut_short(write, without_ffmpeg):
    noise_then_silence = np.append(np.random.default_rng(0).normal(0, 0.1, RATE), np.zeros(99999))
    path = write(noise_then_silence, kind="MP3")
    data = path.read_bytes()
    path.write_bytes(data[data.index(data[:2], data.index(b"LAME")) :])  # drops the Xing frame
    with pytest.raises(InputError, match="unstated length; install ffmpeg"):
        read_audio(path)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_resampling_in_blocks_keeps_time(write, rate):
    samples = tone(rate, 9.0001).astype(np.float32)
    audio = read_audio(write(samples, rate, subtype="FLOAT"), RATE)
    assert (audio.rate, audio.duration) == (RATE, len(samples) / rate)
    assert_allclose(audio.samples, soxr.resample(samples, rate, RATE), atol=1e-5)


def test_channels_are_averaged_or_chosen(write):
    path = write(np.stack([tone(), tone(pitch=330)], 1))
    assert_allclose(read_audio(path).samples, (tone() + tone(pitch=330)) / 2, atol=1e-4)
    assert_allclose(read_audio(path, channel=2).samples, tone(pitch=330), atol=1e-4)
    for channel in (0, 3):
        with pytest.raises(InputError, match=f"has 2 channels.*no channel {channel}"):
            read_audio(path, channel=channel)


@pytest.mark.parametrize("rate", [RATE, 8000])
@pytest.mark.parametrize(
    "samples",
    [tone() + 0.2, np.stack([tone(), -tone()], 1), np.stack([tone() + 0.3, 0.1 - tone()], 1)],
    ids=["offset", "opposite phase", "both"],
)
def test_offset_and_opposite_phase_give_the_clean_twin(write, samples, rate):
    clean = read_audio(write(tone()), rate).samples
    assert_allclose(read_audio(write(samples), rate).samples, clean, atol=1e-4)


def test_digital_silence_stays_silent(write):
    assert_array_equal(read_audio(write(np.zeros((RATE, 2))), 8000).samples, np.zeros(8000))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_samples_must_be_finite(write, value):
    with pytest.raises(InputError, match="NaN or infinite"):
        read_audio(write(np.append(tone(), value), subtype="FLOAT"), 8000)


@pytest.mark.parametrize("reader", [read_audio, audio_duration])
def test_broken_files_are_named(tmp_path, write, without_ffmpeg, reader):
    for name, content, message in [
        ("a.wav", b"", "is empty"),
        ("b.wav", b"<html>" * 99, "is not audio"),
        ("c.au", b"<html>" * 99, "is not audio"),
        ("d.wav", b"\0\0\0\x20ftypM4A " + bytes(99), "is an M4A.*install ffmpeg"),
        ("e.wav", write(np.zeros(0)).read_bytes(), "holds no samples"),
    ]:
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match=f"{name}: {message}"):
            reader(tmp_path / name)
    with pytest.raises(InputError, match="does not exist"):
        reader(tmp_path / "gone.wav")


@pytest.mark.parametrize(
    ("kind", "subtype"),
    [("WAV", None), ("WAV", "GSM610"), ("FLAC", None), ("OGG", None), ("MP3", None)],
)
def test_a_stretch_is_the_same_as_in_the_whole(write, kind, subtype):
    path = write(np.random.default_rng(0).normal(0, 0.1, 9 * RATE), kind=kind, subtype=subtype)
    whole, stretch = read_audio(path), read_audio(path, start=5.25, end=6.5)
    assert stretch.duration == 1.25
    assert_allclose(stretch.samples, whole.samples[84000:104000], atol=1e-4)
    assert read_audio(path, start=8, end=99).duration == pytest.approx(whole.duration - 8)
    with pytest.raises(InputError, match=r"no samples at 20\.00 s"):
        read_audio(path, start=20, end=21)


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_m4a_is_decoded_by_ffmpeg(tmp_path, write):
    path, source = tmp_path / "it's.m4a", write(tone(seconds=5))
    subprocess.run(["ffmpeg", "-nostdin", "-i", source, "-movflags", "faststart", path], check=True)
    assert_allclose(read_audio(path).samples[999:70000], tone(seconds=5)[999:70000], atol=0.05)
    stretch = read_audio(path, start=3.01, end=4).samples
    assert_allclose(stretch, read_audio(path).samples[48160:64000], atol=0.01)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match="truncated"):
        read_audio(path)


@pytest.mark.parametrize(
    "array",
    [
        tone(),
        tone().astype(np.float32) + 0.25,
        (tone() * 2**15).astype(np.int16),
        (tone() * 2**31).astype(np.int32),
        (tone() * 128 + 128.5).astype(np.uint8),
        (tone() * 2**15).astype(int).tolist(),
        np.stack([tone(), tone()]),
        np.stack([tone(), -tone()], 1),
    ],
)
def test_arrays_are_scaled_and_left_alone(array):
    before = np.array(array)
    assert_allclose(audio_from_array(array, RATE).samples, tone(), atol=0.01)
    assert_array_equal(array, before)


@pytest.mark.parametrize(
    ("array", "rate"),
    [([], RATE), (["a"], RATE), (np.zeros((2, 2, 2)), RATE), ([np.nan], RATE), ([0.0], 0)],
)
def test_bad_arrays_are_refused(array, rate):
    with pytest.raises(InputError, match="audio array"):
        audio_from_array(array, rate)


def test_a_long_recording_is_never_held_at_its_own_rate(write):
    path = write(np.zeros((48000 * 60, 2), np.int16), 48000)
    tracemalloc.start()
    audio = read_audio(path, RATE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # numpy 2.5 counts an array twice while it is resized. One channel at 48 kHz would be 3 times.
    assert peak < 2.6 * audio.samples.nbytes


def test_threads_agree(write):
    path = write(tone(44100, 2), 44100, "FLAC")
    with ThreadPoolExecutor(4) as pool:
        results = set(pool.map(lambda _: read_audio(path, RATE).samples.tobytes(), range(12)))
    assert len(results) == 1


def test_import_is_light():
    code = "import sys, htkseg.formats.audio; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
