"""A trained model, as the API offers it."""

import shutil
import tempfile
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import soundfile
from numpy.typing import ArrayLike

from htkseg.core.audio import Audio
from htkseg.core.errors import AlignmentError, HtksegError
from htkseg.core.resources import MODELS, shipped_models
from htkseg.core.segmentation import Segmentation
from htkseg.engines.builtin.engine import BuiltinEngine
from htkseg.formats.audio import audio_duration, audio_from_array, read_audio
from htkseg.models.model_file import FORMAT_VERSION, check_destination, read_model, write_model
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import LONG
from htkseg.output.report import Report
from htkseg.prepare.load_audio import speech_of
from htkseg.prepare.reading import open_pronouncer
from htkseg.runtime.opening import open_run_in_memory
from htkseg.text.pronouncer import Pronouncer, within


class Model:
    """Get one from `train_model` or `load_model`.

    `report` says which recordings training used. It is None for a model that was loaded.
    """

    def __init__(self, trained: TrainedModel, report: Report | None = None) -> None:
        self._trained = trained
        self.report = report

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple(self._trained.phones)

    def align(
        self,
        audio: str | PathLike[str] | ArrayLike,
        transcript: str,
        *,
        rate: int | None = None,
        phones: bool = False,
        refine: bool = True,
        channel: int | None = None,
    ) -> Segmentation:
        """Align one recording: a file, or an array of samples with its `rate` in Hz."""
        trained = self._trained if refine else replace(self._trained, refiners=())
        own_rate = trained.recipe.features.rate
        if isinstance(audio, str | PathLike):
            if audio_duration(audio) > LONG:
                return self._align_long(Path(audio), transcript, phones, refine, channel)
            name, sound = f"{audio}", read_audio(audio, own_rate, channel)
        elif rate is None:
            raise HtksegError("an array of samples needs its rate")
        else:
            name, sound = "the array", audio_from_array(audio, rate, own_rate, channel)
            if sound.duration > LONG:
                return self._align_long(sound, transcript, phones, refine, None)
        read = (
            Pronouncer(trained.recipe, None, known=trained.phones) if phones else self._pronouncer
        )
        try:
            transcripts = {name: within(read(transcript), trained.hmms.phones)}
            with open_run_in_memory() as workspace:
                engine, speech = BuiltinEngine(workspace), speech_of(name, sound)
                features = engine.extract(speech, trained.recipe.features)
                ((_, result),) = trained.align(engine, speech, transcripts, workspace, features)
            if isinstance(result, AlignmentError):
                raise result
        except AlignmentError as error:
            raise AlignmentError(f"{name}: {error}") from None
        return result

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one file. Replacing anything but a model needs `overwrite`."""
        check_destination(Path(path), overwrite)
        write_model(self._trained, Path(path))

    def info(self) -> dict[str, Any]:
        """What the model is and how it was made, as plain data."""
        trained = self._trained
        return {
            "format_version": FORMAT_VERSION,
            "engine": trained.engine,
            "notes": list(trained.notes),
            "phones": trained.phones,
            "states": trained.hmms.state_count,
            "gaussians": sum(len(stream.means) for stream in trained.hmms.streams),
            "recipe": trained.recipe.model_dump(mode="json"),
        }

    def _align_long(
        self, audio: Path | Audio, transcript: str, phones: bool, refine: bool, channel: int | None
    ) -> Segmentation:
        """As a corpus of one recording, which is cut into parts."""
        from htkseg.pipeline.align import align_corpus  # which imports this module

        with tempfile.TemporaryDirectory(prefix="htkseg-") as folder:
            recording = Path(folder, "recording.wav")  # audio is recognised by its content
            if isinstance(audio, Audio):
                soundfile.write(recording, audio.samples, audio.rate, "FLOAT")
            else:
                shutil.copyfile(audio, recording)
            recording.with_suffix(".lab").write_text(transcript, "utf-8")
            report = align_corpus(
                recording,
                model=self,
                engine="builtin",
                phones=phones,
                refine=refine,
                channel=channel,
            )
        if (outcome := report.outcomes[0]).segmentation is None:
            name = "the array" if isinstance(audio, Audio) else audio
            raise AlignmentError(f"{name}: {outcome.reason}")
        return outcome.segmentation

    @cached_property
    def _pronouncer(self) -> Pronouncer:
        return open_pronouncer(self._trained.recipe, self._trained)[1]


def load_model(path: str | PathLike[str]) -> Model:
    """Read a model file or, given a name such as "english" that no file has, a shipped model."""
    shipped = MODELS / f"{path}.model"
    is_shipped = str(path) in shipped_models() and not Path(path).is_file()
    return Model(read_model(shipped if is_shipped else Path(path)))
