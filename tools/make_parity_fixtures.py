"""Run your own HTK on the example corpus, and keep its outputs for the parity tests.

    python -m tools.make_parity_fixtures

The tools are called directly, so the outputs owe nothing to the `htk` engine.
"""

import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import soundfile

from htkseg.core.annotation import SILENCE, IntervalTier
from htkseg.core.arrays import Ints
from htkseg.core.errors import HtksegError
from htkseg.core.hmm import SHORT_PAUSE, HmmSet, Mixtures
from htkseg.engines.htk.config import format_config
from htkseg.engines.htk.locate import HOW_TO_GET_HTK, find_htk
from htkseg.features.settings import FeatureSettings
from htkseg.formats.htk_parameters import read_parameters
from htkseg.formats.mmf import format_mmf, read_mmf
from htkseg.formats.textgrid import read_textgrid
from htkseg.hmm.topology import Topology, prototypes, with_short_pause
from htkseg.pipeline.demo import EXAMPLE

STORED = Path(__file__).resolve().parents[1] / "tests" / "parity" / "outputs"
HTK_NAMES = {SILENCE: "sil", SHORT_PAUSE: "sp"}
MODEL_FEATURES = FeatureSettings(kind="MFCC_0_D_Z")  # no accelerations, to keep the files small

_P2FA: dict[str, Any] = {"zero_mean": True, "use_power": True, "channels": 20}
_PLAIN: dict[str, Any] = {"preemphasis": 0, "hamming": False, "lifter": 0}
FRONT_ENDS = {
    "mfcc": FeatureSettings(kind="MFCC_0_D_A"),
    "mfcc-8k-telephone": FeatureSettings(kind="MFCC_0_E_Z", rate=8000, low_hz=300, high_hz=3400),
    "mfcc-11k-band": FeatureSettings(kind="MFCC_0", rate=11025, low_hz=125, high_hz=3800),
    "mfcc-12k-power": FeatureSettings(kind="MFCC_E", rate=12000, **_P2FA),
    "mfcc-24k": FeatureSettings(kind="MFCC_0", rate=24000, cepstra=19, channels=40),
    "mfcc-short": FeatureSettings(kind="MFCC_0", window_ms=5, shift_ms=2.5),
    "mfcc-plain": FeatureSettings(kind="MFCC_E", normalise_energy=False, **_PLAIN),
    "mfcc-energy": FeatureSettings(
        kind="MFCC_E", raw_energy=False, energy_scale=1, silence_floor_db=20
    ),
    "mfcc-no-energy": FeatureSettings(kind="MFCC_E_N_D_A_Z", delta_window=3, acceleration_window=1),
    "mfcc-no-c0": FeatureSettings(kind="MFCC_0_N_D"),
    "plp-p2fa": FeatureSettings(kind="PLP_0_D_A_Z", rate=11025, **_P2FA),
    "plp": FeatureSettings(kind="PLP_0_E"),
    "plp-8k-telephone": FeatureSettings(kind="PLP_0", rate=8000, low_hz=300, high_hz=3400),
    "plp-12k-order": FeatureSettings(kind="PLP_0", rate=12000, lpc_order=18, compression=0.5),
    "plp-short": FeatureSettings(kind="PLP_E", window_ms=7.5, shift_ms=5),
    "lpc": FeatureSettings(kind="LPCEPSTRA_E_D_A_Z"),
    "lpc-8k-plain": FeatureSettings(kind="LPCEPSTRA", rate=8000, **_PLAIN),
    "lpc-11k-zero-mean": FeatureSettings(kind="LPCEPSTRA_E", rate=11025, zero_mean=True),
    "lpc-12k-order": FeatureSettings(kind="LPCEPSTRA", rate=12000, lpc_order=18, cepstra=14),
    "lpc-short": FeatureSettings(kind="LPCEPSTRA_E", window_ms=7.5, shift_ms=5, raw_energy=False),
}

_CLIP = slice(4000, 10000)
_FIRST_PASSES = 8


class Sentence(NamedTuple):
    """16-bit samples, and the phones of each word."""

    samples: Ints
    words: list[tuple[str, ...]]


def example_sentences() -> dict[str, Sentence]:
    sentences = {}
    for path in sorted(EXAMPLE.glob("corpus/*/*.flac")):
        grid = read_textgrid(EXAMPLE / "reference" / path.parent.name / f"{path.stem}.TextGrid")
        words, phones = (tier.segments for tier in grid.tiers if isinstance(tier, IntervalTier))
        spelt = [
            tuple(p.label for p in phones if word.start < (p.start + p.end) / 2 < word.end)
            for word in words
            if word.label
        ]
        sentences[path.stem] = Sentence(soundfile.read(path, dtype="int16")[0], spelt)
    return sentences


def example_clip() -> Ints:
    """It is played at each front end's rate, so that no resampler's version matters."""
    return soundfile.read(EXAMPLE / "corpus" / "alto" / "alto_01.flac", dtype="int16")[0][_CLIP]


def hcopy(htk: Path, samples: Ints, settings: FeatureSettings, path: Path, extra: str = "") -> None:
    """Write HTK's features to `path`. `extra` is more lines for the config."""
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        soundfile.write(work / "in.wav", samples, settings.rate)
        (work / "code").write_text(f"SOURCEFORMAT = WAV\n{format_config(settings)}{extra}")
        _run(htk, work, "HCopy -C code in.wav out")
        shutil.copyfile(work / "out", path)


def make_outputs(htk: Path, folder: Path) -> None:
    """Features of the clip, models before and after a pass, and an alignment."""
    folder.mkdir(parents=True, exist_ok=True)
    clip = example_clip()
    for name, settings in FRONT_ENDS.items():
        hcopy(htk, clip, settings, folder / f"{name}.htk")
    hcopy(htk, clip, FRONT_ENDS["plp"], folder / "plp-compressed.htk", "SAVECOMPRESSED = T\n")
    with tempfile.TemporaryDirectory() as name:
        work, sentences = Path(name), example_sentences()
        for name, sentence in sentences.items():
            hcopy(htk, sentence.samples, MODEL_FEATURES, work / f"{name}.mfc")
        _write(work / "files", [f"{name}.mfc" for name in sentences])
        _train(htk, work, sentences, folder)
        _align(htk, work, sentences, folder)


def _without_skip(hmms: HmmSet) -> HmmSet:
    """A short pause that must be entered: HVite cannot always print one of no duration."""
    transitions = [matrix.copy() for matrix in hmms.transitions]
    transitions[hmms.phones["sp"].transitions][0] = 0, 1, 0
    return replace(hmms, transitions=tuple(transitions))


def _train(htk: Path, work: Path, sentences: dict[str, Sentence], folder: Path) -> None:
    _write_flat_start(work, sentences)
    spoken = {
        name: f"sil {' sp '.join(map(' '.join, sentence.words))} sil".split()
        for name, sentence in sentences.items()
    }
    _write_mlf(work / "phones.mlf", spoken)
    reestimate = "HERest -B -m 1 -t 250 250 1000 -I phones.mlf -S files -H models phones"
    for mixtures, passes in ((1, _FIRST_PASSES), (2, 1)):
        _write(work / "split.hed", [f"MU {mixtures} {{*.state[2-4].mix}}"])
        _run(htk, work, "HHEd -H models split.hed phones")
        for _ in range(passes):
            _run(htk, work, reestimate)
        shutil.copyfile(work / "models", folder / f"before-{mixtures}.mmf")
        _run(htk, work, reestimate)
        shutil.copyfile(work / "models", folder / f"after-{mixtures}.mmf")


def _write_flat_start(work: Path, sentences: dict[str, Sentence]) -> None:
    phones = {phone for sentence in sentences.values() for word in sentence.words for phone in word}
    hmms = with_short_pause(prototypes(phones, Topology(), MODEL_FEATURES.size))
    frames = np.concatenate([read_parameters(work / f"{name}.mfc") for name in sentences])
    mean, variance, copies = frames.mean(axis=0), frames.var(axis=0), (hmms.state_count, 1)
    flat = Mixtures.single(np.tile(mean, copies), np.tile(variance, copies))
    hmms = replace(hmms, streams=(flat,), variance_floor=variance / 100)
    models = {HTK_NAMES.get(phone, phone): model for phone, model in hmms.phones.items()}
    (work / "models").write_text(format_mmf(models, hmms, MODEL_FEATURES.kind))
    _write(work / "phones", list(models))


def _align(htk: Path, work: Path, sentences: dict[str, Sentence], folder: Path) -> None:
    """Every word but the last may be followed by a short pause, at even odds."""
    lexicon, spoken = {"SIL sil"}, {}
    for name, (_, words) in sentences.items():
        labels = [*map("_".join, words[:-1]), "_".join((*words[-1], "LAST"))]
        entries = [f"{label} {' '.join(word)}" for label, word in zip(labels, words, strict=True)]
        lexicon |= {*entries, *(f"{entry} sp" for entry in entries[:-1])}
        spoken[name] = ["SIL", *labels, "SIL"]
    _write(work / "lexicon", sorted(lexicon))
    _write_mlf(work / "words.mlf", spoken)
    hmms = _without_skip(read_mmf([folder / "after-2.mmf"]))
    (work / "final").write_text(format_mmf(hmms.phones, hmms, MODEL_FEATURES.kind))
    _run(htk, work, "HVite -a -m -o SW -I words.mlf -i out.mlf -S files -H final lexicon phones")
    shutil.copyfile(work / "out.mlf", folder / "aligned.mlf")


def _write(path: Path, lines: list[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines))


def _write_mlf(path: Path, spoken: dict[str, list[str]]) -> None:
    entries = ["\n".join((f'"{name}.lab"', *labels, ".")) for name, labels in spoken.items()]
    _write(path, ["#!MLF!#", *entries])


def _run(htk: Path, work: Path, command: str) -> None:
    tool, *arguments = command.split()
    done = subprocess.run([htk / tool, *arguments], cwd=work, capture_output=True, text=True)
    if done.returncode:
        raise HtksegError(f"{command} failed:\n{done.stdout}{done.stderr}")


def main() -> None:
    try:
        if (htk := find_htk()) is None:
            sys.exit(f"HTK was not found. {HOW_TO_GET_HTK}")
        make_outputs(htk, STORED)
    except HtksegError as error:
        sys.exit(str(error))
    print(f"Wrote {sum(path.stat().st_size for path in STORED.iterdir())} bytes to {STORED}")


if __name__ == "__main__":
    main()
