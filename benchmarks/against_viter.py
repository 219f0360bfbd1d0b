"""Whole commands beside viter, a Kaldi-style aligner, on the same .lab files and dictionary."""

from itertools import count
from pathlib import Path

from benchmarks.measure import BIN, Cost, compile_kernels, in_turns, print_table, run_command
from htkseg.corpus import find_corpus
from htkseg.text.lexicon import load_lexicon


def run(librispeech: Path, scratch: Path) -> None:
    corpus, dictionary = _prepare(librispeech, scratch)
    compile_kernels(scratch)
    ours, theirs = scratch / "htkseg.model", scratch / "model.viter"
    htkseg, lexicon = BIN / "htkseg", ("--lexicon", dictionary)
    # Without --cpu, viter takes Mesa's software renderer for a GPU, and is many times slower.
    viter, plain = BIN / "viter", ("--dict", dictionary, "--no-position-dependent", "--cpu")
    training = _row(
        "train",
        run_command(htkseg, "train", corpus, "-o", ours, *lexicon),
        run_command(viter, "train", corpus, "-o", theirs, "--no-tri", *plain),
    )
    folders = (scratch / f"aligned{number}" for number in count())  # none replaces another's files
    commands = [
        lambda: run_command(
            htkseg, "align", corpus, "--model", ours, "-o", next(folders), *lexicon
        ),
        lambda: run_command(viter, "align", corpus, theirs, "-o", next(folders), *plain),
    ]
    aligning = _row("align, with refinement", *in_turns(commands))
    heading = ["Command", "htkseg (s)", "viter (s)", "Times as fast", "htkseg (MB)", "viter (MB)"]
    print_table("The default recipe and viter's monophones", [heading, training, aligning])


def _prepare(librispeech: Path, scratch: Path) -> tuple[Path, Path]:
    """A folder a speaker with .lab files, and CMUdict's entries for their words."""
    corpus, words = scratch / "corpus", set()
    for utterance in find_corpus(librispeech).utterances:
        audio = corpus / utterance.speaker.replace("/", "-") / utterance.audio.name
        audio.parent.mkdir(parents=True, exist_ok=True)
        audio.symlink_to(utterance.audio)
        audio.with_suffix(".lab").write_text(utterance.text.lower() + "\n")
        words.update(utterance.text.lower().split())
    cmudict, dictionary = load_lexicon("cmudict"), scratch / "words.dict"
    entries = [(word, variant.phones) for word in sorted(words) for variant in cmudict.lookup(word)]
    dictionary.write_text("".join(f"{word}\t{' '.join(phones)}\n" for word, phones in entries))
    return corpus, dictionary


def _row(name: str, ours: Cost, theirs: Cost) -> list[str]:
    times = (ours.seconds, theirs.seconds, theirs.seconds / ours.seconds)
    return [name, *(f"{x:.1f}" for x in times), f"{ours.megabytes:.0f}", f"{theirs.megabytes:.0f}"]
