"""A trained model, as the API offers it."""

import os
import re
import warnings
from dataclasses import replace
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
from htkseg.corpus.discovery import corpus_of_pair
from htkseg.formats.audio import audio_duration, audio_from_array, read_audio
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.models.model_file import check_destination, find_model, format_version, write_model
from htkseg.models.trained import TrainedModel
from htkseg.output.report import Report
from htkseg.prepare.long_recordings import LONG
from htkseg.prepare.options import Lexicons, TextOptions
from htkseg.prepare.session import Session
from htkseg.prepare.setup import Setup, choose_setup
from htkseg.recipe.loading import read_layers
from htkseg.runtime.fingerprint import file_fingerprints
from htkseg.runtime.log import open_log
from htkseg.runtime.opening import RunOptions, open_run, open_run_in_memory
from htkseg.text.languages import language_file

# Reasons name the command line's options.
_KEYWORDS = {
    "--strict": "strict=True",
    "--phones": "phones=True",
    "--language": "language=",
    "--lexicon": "lexicon=",
}
_OPTION = re.compile("|".join(_KEYWORDS))


class Model:
    """An acoustic model with its recipe. Get one from `load_model` or `train_model`.

    Attributes
    ----------
    report : Report or None
        Which recordings training used. It is None for a model that was loaded.

    Examples
    --------
    >>> model = htkseg.load_model("universal")
    >>> model.align("talk.wav", "Three thin goats chewed hay.", language="en").labels[1:4]
    ('TH', 'R', 'IY1')
    """

    def __init__(self, trained: TrainedModel, report: Report | None = None) -> None:
        self._trained = trained
        self.report = report
        self._setups: dict[object, Setup] = {}  # since lexicons are slow to open

    def __repr__(self) -> str:
        trained = self._trained
        kind = "a neural network" if trained.network else f"{trained.hmms.state_count} HMM states"
        return f"<Model of the recipe {trained.recipe.name}: {kind}, {len(self.phones)} phones>"

    def __reduce__(self) -> tuple[type["Model"], tuple[TrainedModel, Report | None]]:
        """Another process, as of `multiprocessing`, opens the lexicons for itself."""
        return Model, (self._trained, self.report)

    @property
    def phones(self) -> tuple[str, ...]:
        """The phones that the model knows, without silence."""
        return tuple(self._trained.phones)

    def align(
        self,
        audio: str | PathLike[str] | ArrayLike,
        transcript: str | PathLike[str],
        *,
        rate: int | None = None,
        language: str | PathLike[str] | None = None,
        phones: bool = False,
        lexicon: Lexicons = None,
        stress: bool | None = None,
        syllables: bool = False,
        refine: bool = True,
        strict: bool = False,
        channel: int | None = None,
        track: int | None = None,
    ) -> Segmentation:
        """Align one recording.

        It is normalised by itself, so its times can differ a little from those of `align_corpus`,
        which uses all of a speaker's recordings. Any doubt about the result, such as words that
        were not found in the sound, gives a `SuspectWarning`.

        Parameters
        ----------
        audio : str, path or array_like
            A file, or samples. Floats have full scale at 1, and integers at the limit of their
            type. Of two axes, the longer is time.
        transcript : str or pathlib.Path
            The text itself, or the `Path` of a transcript in any format. A string is always text.
        rate : int, optional
            The sample rate of an array, in Hz.
        language : str or path, optional
            A code from `list_languages`, which says how the text is pronounced.
        channel : int, optional
            One audio channel, counted from 1.
        phones, lexicon, stress, syllables, refine, strict, track
            As for `align_corpus`.

        Returns
        -------
        Segmentation

        Raises
        ------
        AlignmentError
            If the transcript cannot be fitted to the audio.

        Examples
        --------
        >>> segmentation = model.align("talk.wav", Path("talk.txt"))
        >>> [word.label for word in segmentation.words if word.label]
        ['Three', 'thin', 'goats', 'chewed', 'hay']
        """
        own_rate = self._trained.recipe.features.rate
        if isinstance(audio, str | PathLike):
            name, is_long = f"{audio}", audio_duration(audio, track) > LONG
            decoded = None if is_long else read_audio(audio, own_rate, channel, track=track)
        elif rate is None:
            raise HtksegError("an array of samples needs its rate")
        else:
            name, decoded = "the array", audio_from_array(audio, rate, own_rate, channel)
        whole = Utterance(name, Path(name), "", "", channel=channel, in_memory=decoded, track=track)
        text = TextOptions(
            phones=phones, lexicon=lexicon, language=language, stress=stress, syllables=syllables
        )
        corpus = _corpus_of(whole, transcript, phones)
        with open_log(None, None) as progress:
            setup = self._setup(text, progress).for_run(refine=refine, strict=strict)
            outcome = _align_one(corpus, setup, progress)
        reason = _OPTION.sub(lambda flag: _KEYWORDS[flag[0]], outcome.reason)
        if outcome.segmentation is None:
            raise AlignmentError(f"{name}: {reason}")
        if outcome.status == "suspect":
            warnings.warn(f"{name}: {reason}", SuspectWarning, stacklevel=2)
        file = Path(audio).name if isinstance(audio, str | PathLike) else ""
        return replace(outcome.segmentation, origin=replace(outcome.segmentation.origin, file=file))

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the model as one file.

        Parameters
        ----------
        path : str or path
            The file to write.
        overwrite : bool
            Let it replace a file that is not a model.

        Examples
        --------
        >>> model.save("copy.model")
        """
        check_destination(Path(path), overwrite)
        write_model(self._trained, Path(path))

    def info(self) -> dict[str, Any]:
        """Return what the model is and how it was made, as plain data.

        Examples
        --------
        >>> model.info()["recipe"]["features"]["rate"]
        16000
        """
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

    def _setup(self, text: TextOptions, progress: Progress) -> Setup:
        """Files count by their content, since users mend them between two calls."""
        files = [Path(each) for each in text.lexicons]
        files += [] if text.language is None else [language_file(text.language)]
        key = replace(text, lexicon=None), *files, *file_fingerprints(files)
        if key not in self._setups:
            self._setups[key] = choose_setup(self._trained, None, text, progress)
        return self._setups[key]


def load_model(path: str | PathLike[str]) -> Model:
    """Read a model.

    Parameters
    ----------
    path : str or path
        A model file or, if no file has that name, the shipped ``"universal"`` or ``"english"``.

    Returns
    -------
    Model

    Examples
    --------
    >>> "AA" in htkseg.load_model("english").phones
    True
    """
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


def _corpus_of(whole: Utterance, transcript: str | PathLike[str], phones: bool) -> Corpus:
    if isinstance(transcript, PathLike):
        return corpus_of_pair(whole, Path(transcript), phones)
    if not isinstance(transcript, str):
        kind = type(transcript).__name__
        raise HtksegError(f"the transcript must be one string of text or a Path, and not {kind}")
    if os.path.isfile(transcript):  # noqa: PTH113 (Path.is_file raises on a long text)
        warnings.warn(
            f"The text {transcript!r} is aligned as it stands, though a file has that name. "
            f"To read the file, give pathlib.Path({transcript!r}).",
            stacklevel=3,
        )
    return Corpus(Path(), (replace(whole, text=transcript),))


def _align_one(corpus: Corpus, setup: Setup, progress: Progress) -> Outcome:
    """Align a corpus of one recording. Only a long one needs several workers and working files."""
    is_long = utterance_duration(corpus.utterances[0]) > LONG
    options = RunOptions("align", corpus.utterances[0].audio)
    with open_run(options, progress) if is_long else open_run_in_memory(progress) as run:
        session = Session(corpus, setup, run, "builtin", None)
        assert session.setup.model
        try:
            session.load_audio()
            return session.record(session.align(session.setup.model)).outcomes[0]
        except DeadEndError:
            return session.record(()).outcomes[0]
