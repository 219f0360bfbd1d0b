"""Trains the model `universal` from transcribed speech. A stopped run goes on where it was.

The first round learns English from the boundaries of the model `english`. Before each later
round the network labels all the speech itself. With `--from`, an earlier network labels the speech
and learns on, in one round. data/models/README.md describes the method.
"""

import argparse
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

import htkseg
from htkseg.hmm.neural_model import NeuralModel
from htkseg.models.model_file import find_model
from htkseg.text.languages import language_pronouncer
from tools.universal.augment import Augmenter
from tools.universal.clips import Corpus, decode, find_corpora
from tools.universal.package import write_network
from tools.universal.targets import Target, targets_of, write_targets
from tools.universal.teacher import label_corpus
from tools.universal.trainer import Trainer
from tools.universal.training_set import Source, load_training_set

# Most of Common Voice's Portuguese is Brazilian.
_READ_AS = {"pt": "pt-BR"}
_UNREADABLE = {"ar"}  # its spelling leaves out the short vowels


class Round(NamedTuple):
    """`until` and `cooling` are shares of all the steps."""

    until: float
    cooling: float = 0
    held_out_languages: tuple[str, ...] = ()


_ROUNDS = (
    Round(1 / 12),
    Round(1 / 3, held_out_languages=("es", "fr", "tr")),
    Round(1, cooling=0.45),
)
_FURTHER_ROUNDS = (Round(1, cooling=0.8),)


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)
    work: Path = options.work
    everything = [*options.english, *options.speech]
    corpora = [corpus for source in everything for corpus in source.corpora]
    for name, count in Counter(corpus.name for corpus in corpora).items():
        if count > 1:  # the second would be taken for one that is already decoded
            raise SystemExit(f"{count} of the folders are called {name}; give each its own name")
    try:
        start = find_model(options.start) if options.start else None
        if start and start.network is None:
            raise ValueError("it has no network")
        trainer = Trainer(work / "checkpoint.pt", options.seed, start.network if start else None)
    except (htkseg.HtksegError, ValueError) as error:
        raise SystemExit(f"Cannot start from {options.start}: {error}") from None
    for corpus in corpora:
        decode(corpus, work / "speech" / corpus.name)

    rounds, minutes = _FURTHER_ROUNDS if start else _ROUNDS, 0.0
    for number, (until, cooling, held_out_languages) in enumerate(rounds, 1):
        is_untrained = number == 1 and not start
        sources = options.english if is_untrained else everything
        stop = math.ceil(until * options.steps)
        if trainer.step >= stop and number < len(rounds):
            continue
        print(f"Round {number}")
        targets = work / f"targets-{number}"
        network = None if is_untrained else trainer.neural_model()
        for corpus in (corpus for source in sources for corpus in source.corpora):
            if not (path := targets / f"{corpus.name}.json").exists():
                write_targets(_label(corpus, work / "speech" / corpus.name, network), path)
        speech = load_training_set(sources, work / "speech", targets, held_out_languages)
        pauses = [pause for example in speech.examples for pause in example.pauses]
        augment = Augmenter(np.random.default_rng((options.seed, number)), speech.voices, pauses)
        trainer.train(speech, augment, stop, round(cooling * options.steps), options.workers)
        minutes = speech.minutes

    amount = f"{minutes / 60:.1f} hours of speech, for {trainer.step:,} steps"
    notes = [f"Trained {'further ' * bool(start)}on {amount}"]
    credits = options.credit
    if start:  # the speech that it has heard before keeps its credit
        notes, credits = [*start.notes, *notes], [*dict.fromkeys([*start.training_data, *credits])]
    write_network(trainer.neural_model(), options.output, notes, options.licence, credits)
    print(f"Wrote {options.output}")


def _label(corpus: Corpus, folder: Path, network: NeuralModel | None) -> dict[str, Target]:
    """Without a network, by the model `english`. A language that cannot be read has no targets."""
    if network is None:
        return targets_of(htkseg.align_corpus(folder, model="english").outcomes)
    try:
        if corpus.language in _UNREADABLE:
            raise htkseg.HtksegError("its text does not tell its sounds")
        pronounce = language_pronouncer(_READ_AS.get(corpus.language, corpus.language))
    except htkseg.HtksegError as error:
        print(f"{corpus.name} is used only as babble: {error}")
        return {}
    return label_corpus(network, folder, pronounce, corpus.language == "en")


def _source(written: str) -> Source:
    folder, _, share = written.rpartition(":")
    if not share.replace(".", "", 1).isdigit():
        folder, share = written, "1"
    return Source(list(find_corpora(Path(folder))), float(share))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="tools.universal", description=__doc__)
    folders = "folders in Common Voice's or LibriSpeech's layout, each with its share of training"
    parser.add_argument(
        "--english", nargs="+", required=True, type=_source, metavar="FOLDER[:SHARE]",
        help=f"clear English for the first round: {folders}",
    )  # fmt: skip
    parser.add_argument(
        "--speech", nargs="*", default=[], type=_source, metavar="FOLDER[:SHARE]",
        help="more such folders, in any language",
    )  # fmt: skip
    parser.add_argument("--work", type=Path, required=True, help="for audio and checkpoints")
    parser.add_argument("--output", type=Path, required=True, help="the model file")
    parser.add_argument("--from", dest="start", metavar="MODEL", help="a network to train further")
    parser.add_argument("--steps", type=int, default=18000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--workers", type=int, default=0, help="processes that augment the speech")
    parser.add_argument("--licence", default="", help="the model's, which the speech must allow")
    parser.add_argument("--credit", action="append", default=[], help="a source, with its licence")
    return parser


if __name__ == "__main__":
    main()
