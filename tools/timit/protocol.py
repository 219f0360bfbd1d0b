"""Which of TIMIT's recordings are trained on, labelled and scored."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from htkseg.core.utterance import Utterance
from htkseg.corpus import find_corpus

FOLDS = 4
UNSCORED = ("sa1", "sa2")  # every speaker reads these two
# The core test set of TIMIT's own documentation: two men and a woman from each dialect region.
CORE_TEST = frozenset(
    "mdab0 mwbt0 felc0 mtas1 mwew0 fpas0 mjmp0 mlnt0 fpkt0 mlll0 mtls0 fjlm0 "  # noqa: SIM905
    "mbpm0 mklt0 fnlp0 mcmj0 mjdh0 fmgd0 mgrt0 mnjm0 fdhc0 mjln0 mpam0 fmld0".split()
)


class Split(NamedTuple):
    """`labels` holds reference times for some of `corpus`, and never for a `tested` speaker."""

    labels: Path
    labelled: list[Utterance]
    tested: list[Utterance]


class Protocol(NamedTuple):
    """`corpus` has audio and phone sequences but no times. `reference` has those scored."""

    description: str
    corpus: Path
    reference: Path
    splits: list[Split]


def prepare(timit: Path, scratch: Path) -> Protocol:
    everything = list(find_corpus(timit, phones=True).utterances)
    parts = {part: [u for u in everything if _part(u) == part] for part in ("train", "test")}
    if all(parts.values()):
        training = [u for u in parts["train"] if _scored(u)]
        tested = [u for u in parts["test"] if _speaker(u) in CORE_TEST and _scored(u)]
        used, groups = training + tested, [(training, tested)]
        description = f"TIMIT's core test set ({len(tested)} sentences); labels come from TRAIN"
    else:
        speakers = sorted({u.speaker for u in everything})
        used, groups = everything, []
        for fold in range(min(FOLDS, len(speakers))):
            held_out = speakers[fold::FOLDS]
            others = [u for u in everything if u.speaker not in held_out]
            groups.append((others, [u for u in everything if u.speaker in held_out]))
        description = (
            f"{len(speakers)} speakers of TIMIT; rows with labels take them from the other "
            f"speakers, in {len(groups)} folds"
        )
    for utterance in used:
        link(utterance.audio, scratch / "corpus" / utterance.name)
        (scratch / "corpus" / utterance.name).with_suffix(".lab").write_text(utterance.text)
    reference = link_labels(
        (u for _, own in groups for u in own if _scored(u)), scratch / "reference"
    )
    splits = [
        Split(link_labels(labelled, scratch / f"labels-{number}"), labelled, own)
        for number, (labelled, own) in enumerate(groups)
    ]
    return Protocol(description, scratch / "corpus", reference, splits)


def link_labels(utterances: Iterable[Utterance], folder: Path) -> Path:
    for utterance in utterances:
        assert utterance.transcript is not None
        link(utterance.transcript, (folder / utterance.name).with_suffix(".phn"))
    return folder


def link(source: Path, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.symlink_to(source.resolve())


def _part(utterance: Utterance) -> str:
    return utterance.audio.parent.parent.parent.name.lower()


def _speaker(utterance: Utterance) -> str:
    return utterance.audio.parent.name.lower()


def _scored(utterance: Utterance) -> bool:
    return utterance.audio.stem.lower() not in UNSCORED
