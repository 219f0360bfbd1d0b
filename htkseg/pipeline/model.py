"""A trained model, as the API offers it."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from htkseg.core.errors import AlignmentError, DeadEndError, HtksegError, SuspectWarning
from htkseg.core.neural_states import NeuralStates
from htkseg.core.progress import Progress
from htkseg.core.segmentation import Segmentation
from htkseg.core.utterance import Outcome, Utterance
from htkseg.corpus import Corpus
from htkseg.formats.audio import audio_duration, audio_from_array, read_audio
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.models.model_file import check_destination, find_model, format_version, write_model
from htkseg.models.trained import TrainedModel
from htkseg.output.report import Report
from htkseg.prepare.long_recordings import LONG
from htkseg.prepare.options import TextOptions
from htkseg.prepare.session import Session
from htkseg.prepare.setup import Setup, choose_setup
from htkseg.recipe.loading import read_layers
from htkseg.runtime.opening import RunOptions, open_run, open_run_in_memory


class Model:
    """A trained model, from `train_model` or `load_model`.

    `report` says which recordings training used. It is None for a model that was loaded.
    """

    def __init__(self, trained: TrainedModel, report: Report | None = None) -> None:
        self._trained = trained
        self.report = report
        self._setups: dict[TextOptions, Setup] = {}  # since lexicons are slow to open

    @property
    def phones(self) -> tuple[str, ...]:
        return tuple(self._trained.phones)

    def align(
        self,
        audio: str | PathLike[str] | ArrayLike,
        transcript: str,
        *,
        rate: int | None = None,
        language: str | PathLike[str] | None = None,
        phones: bool = False,
        stress: bool | None = None,
        syllables: bool = False,
        refine: bool = True,
        strict: bool = False,
        channel: int | None = None,
    ) -> Segmentation:
        """Align one recording: a file, or an array of samples with its `rate` in Hz.

        Words that the sound lacks are left out and listed in the result's `skipped`, unless
        `strict` is set. That, like any other doubt about the result, gives a `SuspectWarning`.
        """
        own_rate = self._trained.recipe.features.rate
        if isinstance(audio, str | PathLike):
            name, is_long = f"{audio}", audio_duration(audio) > LONG
            decoded = None if is_long else read_audio(audio, own_rate, channel)
        elif rate is None:
            raise HtksegError("an array of samples needs its rate")
        else:
            name, decoded = "the array", audio_from_array(audio, rate, own_rate, channel)
        utterance = Utterance(
            name, Path(name), name, transcript, channel=channel, in_memory=decoded
        )
        text = TextOptions(phones=phones, language=language, stress=stress, syllables=syllables)
        if text not in self._setups:
            self._setups[text] = choose_setup(self._trained, None, text, Progress())
        outcome = _align_one(utterance, self._setups[text].for_run(refine=refine, strict=strict))
        if outcome.segmentation is None:
            raise AlignmentError(f"{name}: {outcome.reason}")
        if outcome.status == "suspect":
            reason = outcome.reason.replace("--strict", "strict=True")
            warnings.warn(f"{name}: {reason}", SuspectWarning, stacklevel=2)
        return outcome.segmentation

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one file. Replacing anything but a model needs `overwrite`."""
        check_destination(Path(path), overwrite)
        write_model(self._trained, Path(path))

    def info(self) -> dict[str, Any]:
        """Return what the model is and how it was made, as plain data."""
        trained = self._trained
        gaussians = [own for own in trained.hmms.streams if not isinstance(own, NeuralStates)]
        return {
            "format_version": format_version(trained),
            "engine": trained.engine,
            "notes": list(trained.notes),
            "phones": trained.phones,
            "states": trained.hmms.state_count,
            "gaussians": sum(len(stream.means) for stream in gaussians),
            "network_weights": trained.network.front_end.weight_count if trained.network else 0,
            "language": trained.recipe.language,
            "licence": trained.licence,
            "training_data": list(trained.training_data),
            "recipe": trained.full_recipe.model_dump(mode="json"),
        }


def load_model(path: str | PathLike[str]) -> Model:
    """Read a model file or, given a name such as "english" that no file has, a shipped model."""
    return Model(find_model(path))


def trained_model(model: Model | str | PathLike[str]) -> TrainedModel:
    """Return what a `model` keyword of the API stands for."""
    return model._trained if isinstance(model, Model) else find_model(model)


def chosen_model(
    model: Model | str | PathLike[str] | None, recipe: str | PathLike[str] | None, text: TextOptions
) -> TrainedModel | None:
    """Return the model that a run aligns with, or None if it is to train one.

    A language brings the model `universal`, unless a recipe that says how to train is given.
    """
    if model is not None:
        return trained_model(model)
    layers = read_layers(recipe).values() if recipe and text.language else ()
    if text.language is None or any("train" in layer.data for layer in layers):
        return None
    return find_model("universal")


def _align_one(utterance: Utterance, setup: Setup) -> Outcome:
    """Align a corpus of one recording. Only a long one needs several workers and working files."""
    is_long = utterance_duration(utterance) > LONG
    options = RunOptions("align", utterance.audio)
    with open_run(options, Progress()) if is_long else open_run_in_memory() as run:
        session = Session(Corpus(Path(), (utterance,)), setup, run, "builtin", None)
        assert session.setup.model
        try:
            session.load_audio()
            return session.record(session.align(session.setup.model)).outcomes[0]
        except DeadEndError:
            return session.record(()).outcomes[0]
