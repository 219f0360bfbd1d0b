"""Features as HTK's parameter files, computed by HCopy."""

import io
import wave
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from htkseg.core.arrays import Floats, Ints
from htkseg.core.corpus_audio import CorpusAudio, Shard
from htkseg.core.errors import HtksegError
from htkseg.core.packed_arrays import PackedArrays
from htkseg.engines.htk.config import format_config
from htkseg.engines.htk.names import recording_ids
from htkseg.engines.htk.runner import Runner, Step
from htkseg.features.settings import FeatureSettings
from htkseg.features.speakers import speaker_norms, static_sums
from htkseg.features.store import FeatureSet, FeatureShard
from htkseg.formats.htk_parameters import format_parameters, read_parameters

_REWRITTEN = "USER"  # the kind of files that Python wrote, which HTK takes as they are
_FILE_KEYS = ("SOURCEFORMAT = WAV", "SAVECOMPRESSED = F", "SAVEWITHCRC = F")


class FeatureFile(NamedTuple):
    """One recording's features. With no frames there is no file, and `problem` may say why."""

    name: str
    id: str
    path: str  # from the folder of any step
    frames: int
    problem: str = ""


@dataclass(frozen=True, eq=False)
class ParameterFiles(PackedArrays):
    """A shard's features, in a file for each recording. `store` is their step's folder."""

    store: Path
    files: tuple[FeatureFile, ...]
    kind: str
    size: int

    def load(self) -> list[Floats]:
        nothing = np.empty((0, self.size), np.float32)
        return [read_parameters(self.store / f.path) if f.frames else nothing for f in self.files]


class Stored(NamedTuple):
    """A set of features as HTK's tools need them, with its files by recording."""

    features: FeatureSet
    files: dict[str, FeatureFile]
    kind: str

    def key(self, names: Iterable[str]) -> dict[str, str]:
        return {self.files[name].id: name for name in names if name in self.files}


def extract(runner: Runner, speech: CorpusAudio, settings: FeatureSettings) -> FeatureSet:
    """Compute the corpus's features with HCopy, and normalise them if the settings say so."""
    step = runner.step("features", _key(speech.shards))
    step.write("config", [*_FILE_KEYS, *format_config(settings).splitlines()])
    shards = step.map(partial(_extract_shard, step, settings), speech.shards)
    if settings.normalise == "speaker":
        shares = step.map(partial(_speaker_shares, settings), shards, 0)
        norms = speaker_norms((share for shard in shares for share in shard), settings)
        shards = [replace(s, norms=tuple(norms[r.speaker] for r in s.recordings)) for s in shards]
    if settings.normalise == "speaker" or settings.has("N"):
        shards = step.map(partial(_rewrite, step, settings), shards, 0)
    return FeatureSet(settings, tuple(shards))


def store(runner: Runner, features: FeatureSet) -> Stored:
    """Find the files behind these features, or write some if HCopy did not make them."""
    if any(s.norms or not isinstance(s.features, ParameterFiles) for s in features.shards):
        step = runner.step("features", _key(features.shards))
        shards = step.map(partial(_rewrite, step, features.settings), features.shards, 0)
        features = replace(features, shards=tuple(shards))
    bundles = [s.features for s in features.shards if isinstance(s.features, ParameterFiles)]
    files = {file.name: file for packed in bundles for file in packed.files}
    return Stored(features, files, bundles[0].kind if bundles else _REWRITTEN)


def with_columns(runner: Runner, stored: Stored, columns: Ints) -> Stored:
    """Write feature files of only these columns, since HTK's streams cannot skip or reorder any."""
    shards = stored.features.shards
    step = runner.step("streams", _key(shards))
    rewrite = partial(_rewrite, step, stored.features.settings, columns=columns)
    narrowed = replace(stored.features, shards=tuple(step.map(rewrite, shards, 0)))
    return store(runner, narrowed)._replace(features=stored.features)


def _key(shards: Iterable[Shard | FeatureShard]) -> dict[str, str]:
    return {
        id_: recording.name
        for shard in shards
        for id_, recording in zip(
            recording_ids(shard.number, shard.recordings), shard.recordings, strict=True
        )
    }


def _extract_shard(step: Step, settings: FeatureSettings, shard: Shard) -> FeatureShard:
    folder, frames = step.subfolder(str(shard.number)), {}
    for id_, samples in zip(_key([shard]), shard.audio.load(), strict=True):
        frames[id_] = settings.frames_in(len(samples))
        step.write_bytes(f"{folder}/{id_}.wav", _wav(samples, settings.rate))

    problems: dict[str, str] = {}
    waiting = [id_ for id_, count in frames.items() if count]  # HCopy stops on the others
    while waiting:
        label = f"{shard.number}" + (f"-retry{len(problems)}" if problems else "")
        pairs = (f"{folder}/{id_}.wav {folder}/{id_}.fea" for id_ in waiting)
        script = step.write(f"{label}.scp", pairs)
        log = step.attempt("HCopy", ["-C", "config", "-S", script], label)
        waiting = [id_ for id_ in waiting if _frames_in(step, f"{folder}/{id_}.fea") is None]
        if waiting:  # it works in order, so the first is the one that stopped it
            problems[waiting.pop(0)] = log.explanation()
        elif log.failed:
            raise HtksegError(log.explanation())

    for id_, expected in frames.items():
        frames[id_] = _frames_in(step, f"{folder}/{id_}.fea") or 0
        if frames[id_] not in (0, expected):  # its times would drift
            raise HtksegError(
                f"at {settings.rate} Hz, HTK rounds a window of {settings.window_ms:g} ms or a "
                f"shift of {settings.shift_ms:g} ms to other samples than htkseg does; "
                "change the recipe's features, or use --engine builtin"
            )
    size = settings.size + settings.has("N")
    return _shard(step, shard, folder, frames.values(), problems, settings.kind, size)


def _frames_in(step: Step, name: str) -> int | None:
    """Return the frame count in a parameter file's header, or None unless it was written whole."""
    path = step.folder / name
    if not path.is_file():
        return None
    with path.open("rb") as file:
        header = file.read(12)
    frames, row_bytes = int.from_bytes(header[:4]), int.from_bytes(header[8:10])
    return frames if path.stat().st_size == 12 + frames * row_bytes else None


def _wav(samples: Ints, rate: int) -> bytes:
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((1, 2, rate, len(samples), "NONE", ""))
        file.writeframes(samples.tobytes())
    return data.getvalue()


def _speaker_shares(settings: FeatureSettings, shard: FeatureShard) -> list[tuple[str, Floats]]:
    pairs = zip(shard.recordings, shard.features.load(), strict=True)
    return [(recording.speaker, static_sums(array, settings)) for recording, array in pairs]


def _rewrite(
    step: Step, settings: FeatureSettings, shard: FeatureShard, columns: Ints | None = None
) -> FeatureShard:
    """Write the features exactly as the models are to see them."""
    folder, frames = step.subfolder(f"{shard.number}/final"), []
    for id_, array in zip(_key([shard]), shard.load().values(), strict=True):
        if settings.has("N") and array.shape[1] > settings.size:
            array = np.delete(array, settings.statics - 1, axis=1)
        array = array if columns is None else array[:, columns]
        data = format_parameters(array, _REWRITTEN, settings.shift_ms)
        step.write_bytes(f"{folder}/{id_}.fea", data)
        frames.append(len(array))
    earlier = shard.features.files if isinstance(shard.features, ParameterFiles) else ()
    problems = {file.id: file.problem for file in earlier}
    rewritten = _shard(step, shard, folder, frames, problems, _REWRITTEN, array.shape[1])
    return replace(rewritten, applied_norms=shard.norms or shard.applied_norms)


def _shard(
    step: Step,
    shard: Shard | FeatureShard,
    folder: str,
    frames: Iterable[int],
    problems: Mapping[str, str],
    kind: str,
    size: int,
) -> FeatureShard:
    place = f"../{step.folder.name}/{folder}"
    files = tuple(
        FeatureFile(name, id_, f"{place}/{id_}.fea", count, problems.get(id_, ""))
        for (id_, name), count in zip(_key([shard]).items(), frames, strict=True)
    )
    ends = tuple(np.cumsum([file.frames for file in files]).tolist())
    packed = ParameterFiles(step.folder, ends, files, kind, size)
    return FeatureShard(shard.number, shard.recordings, packed)
