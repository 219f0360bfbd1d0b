"""A session: one corpus on its way through one run, from text to results."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from os import PathLike

from htkseg.alignment.aligner import Aligner
from htkseg.alignment.quality import check_quality
from htkseg.core.corpus_audio import CorpusAudio
from htkseg.core.errors import DeadEndError
from htkseg.core.segmentation import Segmentation
from htkseg.corpus import Corpus
from htkseg.engines.selection import open_engine
from htkseg.features.store import FeatureSet
from htkseg.hmm.topology import prototypes
from htkseg.models.building import build_model
from htkseg.models.trained import TrainedModel
from htkseg.output.ledger import Ledger
from htkseg.output.outcomes import record
from htkseg.output.prosody import add_prosody
from htkseg.output.report import Report
from htkseg.output.results import ResultFolder
from htkseg.prepare.corpus import note_text_problems, restrict_to_model, transcribe_corpus
from htkseg.prepare.corrections import read_corrections
from htkseg.prepare.cues import fit_cues
from htkseg.prepare.load_audio import decode_utterances
from htkseg.prepare.long_recordings import cut_long_recordings
from htkseg.prepare.misreading import flag_misreading
from htkseg.prepare.setup import Setup
from htkseg.prepare.voices import note_mixed_voices
from htkseg.runtime.fingerprint import fingerprint
from htkseg.runtime.results import Results, require_survivors
from htkseg.runtime.run import Run
from htkseg.training.initial_model import initial_model
from htkseg.training.refiners import fit_beside_model
from htkseg.training.state import TrainingState
from htkseg.training.trainer import Trainer

_FEW_WORDS = 1000


class Session:
    """Holds the ledger, the run, the engine and the text front end.

    Its `setup` is the one given, with a network's HMMs made for the corpus's phones.
    Call `load_audio` first, then `train` or `refit` for a model, then `align` and `record`.
    """

    speech: CorpusAudio  # from `load_audio`

    def __init__(
        self, corpus: Corpus, setup: Setup, run: Run, engine: str, folder: ResultFolder | None
    ) -> None:
        if setup.model and engine == "htk":
            setup.model.require_gaussians("run by the htk engine")
        self.run, self.folder = run, folder
        if setup.note:
            run.progress.note(setup.note)
        preferred = "builtin" if setup.model and setup.model.network else setup.recipe.engine
        self.engine = open_engine(engine, setup.recipe.name, preferred, run)
        self.ledger = transcribe_corpus(corpus, setup.pronouncer)
        self.setup = setup = setup.for_phones(self.ledger.phones)
        self._features: FeatureSet | None = None
        note_text_problems(self.ledger, setup.pronouncer, run.progress)
        for note in flag_misreading(self.ledger, setup):
            run.progress.note(note)
        if setup.model:
            restrict_to_model(self.ledger, setup.model, setup.text, run.progress)

    def load_audio(
        self,
        labels: str | PathLike[str] | None = None,
        *,
        keywords: bool = False,
        inputs: object = None,
    ) -> None:
        """Cut long recordings, decode the audio into shards, and read any `labels`.

        With `keywords` the transcripts hold only some of the words.
        `inputs` is whatever else the results depend on, so that a change voids the checkpoints.
        """
        setup, ledger, run = self.setup, self.ledger, self.run
        self._declare_inputs(inputs)
        if not keywords:
            fit_cues(ledger, setup, run)
        cut_long_recordings(ledger, setup, run, keywords)
        run.from_here_depends_on("decoding", list(ledger.transcripts))
        counted = [
            (utterance, sum(len(word.pronunciations[0].phones) for word in transcript.words))
            for utterance in ledger.corpus.utterances
            if (transcript := ledger.transcripts.get(utterance.name))
        ]
        self.speech, failures = decode_utterances(counted, setup.recipe.features.rate, run)
        ledger.fail(failures)
        if labels is not None:
            found = read_corrections(labels, ledger, self.speech, setup.pronouncer, run.progress)
            ledger.correct(found)
        _refuse_absurd_lengths(ledger, self.speech, setup.recipe.features.frame_shift)
        agreed = {name: correction.agreed for name, correction in ledger.corrections.items()}
        run.from_here_depends_on("features", agreed, list(ledger.transcripts))
        self._require_transcripts()

    def features(self, aligner: Aligner) -> FeatureSet:
        """Return the corpus's features, which the first aligner to ask computes for the session."""
        if self._features is None:
            self._features = features = aligner.extract_features(self.speech)
            lost = self.run.lost
            self.ledger.fail({n: why for n, why in lost.items() if n not in features.recordings})
            self._require_transcripts()
            whole = {each.name for each in self.ledger.corpus.utterances if not each.part}
            note_mixed_voices(features, whole, self.run)
        return self._features

    def train(self) -> tuple[TrainedModel, TrainingState]:
        """Train by the recipe. The last state says which recordings were left out."""
        setup, recipe, pronouncer = self.setup, self.setup.recipe, self.setup.pronouncer
        phones = pronouncer.phones | self.ledger.phones
        hmms = prototypes(phones, recipe.topology, recipe.features.size)
        aligner = Aligner(hmms, recipe.aligner_settings, self.engine, self.run)
        trainer = self._trainer(aligner, recipe.classes_of(phones))
        initial = None
        if setup.initial:
            initial = initial_model(
                setup.initial.aligner(self.engine, self.run), setup.initial_named_by_user
            )
        return build_model(recipe, trainer, hmms, pronouncer, initial, self.ledger.files)

    def refit(self, model: TrainedModel) -> TrainedModel:
        """Return the model with the recipe's refiners, fitted to this corpus where it lacks any."""
        aligner = model.aligner(self.engine, self.run)
        trainer = self._trainer(aligner, model.recipe.classes_of(model.hmms.phones))
        state = TrainingState(model.hmms, pauses=model.pauses)
        fit = partial(fit_beside_model, trainer, state, model.refiners)
        return replace(model, refiners=trainer.once("refiners", fit))

    def align(self, model: TrainedModel) -> Results:
        """Yield the result of each utterance without labels, and check its quality."""
        ledger, aligner = self.ledger, model.aligner(self.engine, self.run)
        features = self.features(aligner)
        transcripts = dict(ledger.transcripts)
        scale = aligner.settings.align.fit_scale(aligner.hmms)
        for name, result in aligner.align(self.speech, features, transcripts, ledger.corrections):
            if isinstance(result, Segmentation):
                text, audio = transcripts[name], partial(self.speech.audio_of, name)
                ledger.suspect({name: text.warning or check_quality(result, text, scale, audio)})
            yield name, result

    def record(self, results: Results) -> Report:
        """Join the results by recording, and write them or, without a folder, keep them."""
        results = add_prosody(self.ledger, results, self.setup.recipe)
        report = record(self.ledger, results, self.folder)
        return replace(report, guessed=self.setup.pronouncer.guessed)

    def fail_if_all_blocked(self) -> None:
        """Spare the wait where no result could be written. While any can, all count toward it."""
        files = self.ledger.files
        if folder := self.folder:
            refusals = {
                files[name]: folder.blocked(files[name]) for name in self.ledger.transcripts
            }
            if all(refusals.values()):
                self.ledger.fail(
                    {n: refusals[file] for n, file in files.items() if file in refusals}
                )

    @contextmanager
    def explaining_dead_ends(self) -> Iterator[None]:
        """Turn a `DeadEndError` into an `InputError`, and give every cause in report.tsv."""
        try:
            yield
        except DeadEndError as error:
            self.ledger.fail(error.failures)
            # Not where a mistyped option would so cost earlier results.
            if self.folder and not any(map(self.folder.holds, self.ledger.failed_files())):
                record(self.ledger, (), self.folder)
            raise self.ledger.dead_end(str(error)) from None

    def _trainer(self, aligner: Aligner, classes: Mapping[str, str]) -> Trainer:
        features, ledger = self.features(aligner), self.ledger
        require_survivors(ledger.corrections, self.run, "labelled recording")
        labels = {n: own.agreed for n, own in ledger.corrections.items() if n in ledger.transcripts}
        tools = self.setup.recipe, self.engine, self.run
        return Trainer(*tools, self.speech, features, ledger.transcripts, classes, labels)

    def _require_transcripts(self) -> None:
        if not self.ledger.transcripts:
            raise DeadEndError("no recording can be used")

    def _declare_inputs(self, others: object) -> None:
        """Name all that the results depend on.

        A lexicon counts through the pronunciations it gave.
        """
        setup, transcripts = self.setup, self.ledger.transcripts
        if not self.run.resumable:
            return
        used = [each for each in self.ledger.corpus.utterances if each.name in transcripts]
        spelt, texts = cache(repr), []  # most words recur
        for each in used:
            text = transcripts[each.name]
            texts.append(fingerprint([repr((each, text.unknown)), *map(spelt, text.words)]))
        model = setup.model or setup.initial
        training = None if setup.model else (setup.pronouncer.phones, setup.initial_named_by_user)
        self.run.depends_on(
            (each.audio for each in used if not each.in_memory),
            [each.in_memory for each in used if each.in_memory],
            texts,
            model and replace(model, lexicon=None),
            (setup.recipe, self.engine.name, training, others),
        )


def _refuse_absurd_lengths(ledger: Ledger, speech: CorpusAudio, frame_shift: float) -> None:
    """Fail transcripts with more words than frames, before each pass makes a book's graph."""
    for name, _, seconds in speech.recordings:
        words = len(ledger.transcripts[name].words) if name in ledger.transcripts else 0
        if words > max(seconds / frame_shift, _FEW_WORDS) and name not in ledger.corrections:
            cause = f"is too short for its transcript of {words:,} words"
            ledger.fail({name: f"the audio ({seconds:.2f} s) {cause}"})
