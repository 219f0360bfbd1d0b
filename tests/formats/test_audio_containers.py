"""Joined files, videos and streams are read whole, on the clock that a player shows."""

import subprocess

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose

from htkseg.core.errors import InputError
from htkseg.formats.audio import AUDIO_SUFFIXES, audio_duration, read_audio
from htkseg.formats.audio_ffmpeg import find_ffmpeg

RATE = 16000
PICTURE = "-f lavfi -i color=s=16x16:r=5:d=9"

needs_ffmpeg = pytest.mark.skipif(not find_ffmpeg(), reason="needs ffmpeg")


def beeps(*starts, seconds=6, rate=RATE):
    """A tone that rises throughout, faint but for a fifth of a second from each start."""
    times = np.arange(seconds * rate) / rate
    loud = sum((times >= start) & (times < start + 0.2) for start in starts)
    return np.sin(2 * np.pi * (300 + 20 * times) * times) * (0.02 + 0.5 * loud)


def onsets(path, **how):
    loud = np.flatnonzero(abs(read_audio(path, RATE, **how).samples) > 0.25)
    return (loud[np.diff(loud, prepend=-RATE) > RATE / 10] / RATE).tolist()


def assert_stretches_match_the_whole(path, tolerance=0.01):
    whole = read_audio(path)
    assert audio_duration(path) == whole.duration
    for start in (0.5, whole.duration - 1.75):
        stretch = read_audio(path, start=start, end=start + 1.5).samples
        wanted = whole.samples[round(start * whole.rate) :][: len(stretch)]
        assert len(stretch) == pytest.approx(1.5 * whole.rate, abs=1)
        assert_allclose(stretch, wanted, atol=tolerance)


@pytest.fixture
def encode(tmp_path):
    """Runs ffmpeg beside `in.wav`, which beeps at 1 and 5 seconds."""
    soundfile.write(tmp_path / "in.wav", beeps(1, 5), RATE)

    def run(arguments):
        command = [find_ffmpeg(), "-nostdin", "-v", "error", *arguments.split()]
        subprocess.run(command, cwd=tmp_path, check=True)
        return tmp_path / arguments.split()[-1]

    return run


def join(path, *parts):
    path.write_bytes(b"".join(p if isinstance(p, bytes) else p.read_bytes() for p in parts))
    return path


@pytest.mark.parametrize(
    ("rate", "channels", "codec"), [(RATE, 1, "VORBIS"), (22050, 2, "VORBIS"), (RATE, 1, "OPUS")]
)
def test_a_chained_ogg_is_read_whole(tmp_path, rate, channels, codec):
    first, second = tmp_path / "1.ogg", tmp_path / "2.ogg"
    soundfile.write(first, beeps(1, seconds=2), RATE)
    soundfile.write(second, np.tile(beeps(2, seconds=4, rate=rate), (channels, 1)).T, rate, codec)
    path = join(tmp_path / "a.ogg", first, first, second)
    assert audio_duration(path) == 8
    assert onsets(path) == pytest.approx([1, 3, 6], abs=0.003)
    assert_stretches_match_the_whole(path)


@needs_ffmpeg
@pytest.mark.parametrize("second", ["-ar 44100", "-ar 32000 -ac 2 -q:a 5 -write_xing 0"])
def test_joined_mp3_files_are_read_whole(tmp_path, encode, second):
    tag = b"TAG" + bytes(125)
    parts = encode("-i in.wav -ar 44100 1.mp3"), tag, encode(f"-i in.wav {second} 2.mp3")
    path = join(tmp_path / "a.mp3", *parts)
    # A player also plays the padding and the delay that the encoder left at the join.
    assert onsets(path) == pytest.approx([1, 5, 7.05, 11.05], abs=0.055)
    assert_stretches_match_the_whole(path)


def test_a_picture_after_an_mp3_is_no_second_file(tmp_path, without_ffmpeg):
    soundfile.write(tmp_path / "1.mp3", beeps(1), RATE)
    picture = np.random.default_rng(0).bytes(500_000)
    assert audio_duration(join(tmp_path / "a.mp3", tmp_path / "1.mp3", picture)) == 6


@needs_ffmpeg
@pytest.mark.parametrize("bit_rate", ["-b:a 32k", "-q:a 5"])
def test_mp3_inside_wav_is_read_whole(encode, bit_rate):
    path = encode(f"-i in.wav -c:a libmp3lame {bit_rate} a.wav")
    assert onsets(path) == pytest.approx([1.069, 5.069], abs=0.003)  # WAV cannot state the delay
    assert_stretches_match_the_whole(path)


@needs_ffmpeg
@pytest.mark.parametrize("output", ["-c:a flac a.mkv", "a.mp4", "-c:a mp2 a.ts", "-c:a mp2 a.mpg"])
def test_sound_that_starts_after_the_picture_is_on_the_videos_clock(encode, output):
    path = encode(f"{PICTURE} -itsoffset 2 -i in.wav -c:v mpeg2video -r 25 {output}")
    assert onsets(path) == pytest.approx([3, 7], abs=0.003)
    assert_stretches_match_the_whole(path)


@needs_ffmpeg
@pytest.mark.parametrize(
    "arguments",
    [
        "-i in.wav -f mp3 a.mpga",
        "-i in.wav a.spx",
        f"{PICTURE} -i in.wav -r 25 -ar 48000 -shortest a.mxf",
    ],
)
def test_rarer_containers_are_recordings(encode, arguments):
    try:
        path = encode(arguments)
    except subprocess.CalledProcessError:
        pytest.skip("this ffmpeg cannot write it")
    assert path.suffix in AUDIO_SUFFIXES
    assert onsets(path) == pytest.approx([1, 5], abs=0.02)
    assert_stretches_match_the_whole(path)


@needs_ffmpeg
def test_a_gap_in_the_timestamps_is_silence_in_the_whole_and_in_a_stretch(encode):
    path = encode("-i in.wav -af asetpts=PTS+gte(T\\,2)*0.5/TB -c:a libopus a.webm")
    assert onsets(path) == pytest.approx([1, 5.5], abs=0.003)
    assert onsets(path, start=5, end=6) == pytest.approx([0.5], abs=0.003)
    assert_stretches_match_the_whole(path)


@needs_ffmpeg
@pytest.mark.parametrize("output", ["-f mpegts a.mpg", "-c:a ac3 -mpegts_m2ts_mode 1 a.mts"])
def test_transport_streams_are_read_even_when_cut_and_joined(tmp_path, encode, output):
    path = encode(f"-i in.wav -ar 48000 {output}")
    assert onsets(path) == pytest.approx([1, 5], abs=0.015)
    twice = join(tmp_path / "b.ts", path.read_bytes()[100:], path)
    assert onsets(twice) == pytest.approx([1, 5, 7, 11], abs=0.05)
    assert_stretches_match_the_whole(twice)


@needs_ffmpeg
def test_the_first_sound_track_counts_unless_another_is_chosen(tmp_path, encode):
    soundfile.write(tmp_path / "2.wav", beeps(2, seconds=4), RATE)
    path = encode("-i in.wav -i 2.wav -map 0 -map 1 -ac:a:1 2 -disposition:a 0 -c:a flac a.mkv")
    assert onsets(path) == pytest.approx([1, 5], abs=0.003)
    assert onsets(path, track=2) == pytest.approx([2], abs=0.003)
    assert audio_duration(path, track=2) == 4
    with pytest.raises(InputError, match=r"a\.mkv: has 2 sound tracks, .* no track 3"):
        read_audio(path, track=3)
    with pytest.raises(InputError, match=r"in\.wav: has 1 sound track, .* no track 2"):
        read_audio(tmp_path / "in.wav", track=2)


def sphere(coding, count, body):
    fields = f"sample_count -i {count}\nsample_rate -i {RATE}\nchannel_count -i 1\n"
    fields += "sample_n_bytes -i 2\nsample_byte_format -s2 01\n"
    header = f"NIST_1A\n   1024\n{fields}sample_coding -s{len(coding)} {coding}\nend_head\n"
    return header.encode().ljust(1024) + body


def shortened(samples):
    """The plainest Shorten stream: blocks of 256 samples in Rice codes, with no prediction."""

    def rice(value, bits):
        return "0" * (value >> bits) + "1" + format(value % (1 << bits), f"0{bits}b")

    def number(value):
        return rice(14, 2) + rice(value, 14)

    # Little-endian 16-bit samples, one channel, the block size, and no LPC, means or skipping.
    codes = [number(value) for value in (5, 1, 256, 0, 0, 0)]
    for block in samples.reshape(-1, 256).tolist():
        codes += [
            rice(0, 2),
            rice(10, 3),
            *(rice(2 * s if s >= 0 else ~(2 * s), 11) for s in block),
        ]
    bits = "".join([*codes, rice(4, 2)])
    return b"ajkg\2" + np.packbits(np.frombuffer(bits.encode(), "u1") - 48).tobytes() + bytes(4)


@needs_ffmpeg
def test_a_late_stretch_of_a_shortened_sphere_file_is_read(tmp_path):
    samples = (beeps(5, seconds=8) * 8000).astype(np.int16)
    content = sphere("pcm,embedded-shorten-v2.00", len(samples), shortened(samples))
    stretch = read_audio(join(tmp_path / "a.sph", content), start=5, end=6)
    assert_allclose(stretch.samples * 32768, samples[5 * RATE : 6 * RATE])


def test_shortened_mu_law_gets_the_name_of_the_tool_that_reads_it(tmp_path):
    path = join(tmp_path / "a.sph", sphere("ulaw,embedded-shorten-v2.00", 9, b"ajkg\2"))
    with pytest.raises(InputError, match=r"a\.sph: is a SPHERE file of µ-law .* sph2pipe"):
        read_audio(path)
