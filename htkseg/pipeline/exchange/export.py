"""Writes a model as a folder that HTK's own tools accept."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from htkseg.core.errors import OutputError
from htkseg.core.hmm import Hmm
from htkseg.engines.htk.config import format_config, stored_kind
from htkseg.fileio.atomic import write_atomically, writing_to
from htkseg.formats.mmf import format_mmf
from htkseg.formats.mmf_list import format_hmm_list
from htkseg.models.model_file import model_bytes
from htkseg.models.trained import TrainedModel
from htkseg.pipeline.exchange.export_dictionary import (
    SILENCE_WORD,
    UNKNOWN_WORD,
    phone_dictionary,
    word_dictionary,
)
from htkseg.pipeline.exchange.export_features import for_htk_features, htk_features
from htkseg.pipeline.exchange.export_names import PAUSE_NAMES, htk_names, logical_models
from htkseg.pipeline.model import Model, trained_model

# What HTK's files have no place for, such as the recipe and the refiners. Only import reads it.
COMPANION = "htkseg.model"

_README = """\
HTK models, exported by htkseg.

Put the transcript of speech.wav beside it as speech.lab, with one {unit} on each line,
spelled as in dict. Then, in this folder:

    HVite -a -m -b {silence} -C config -H hmmdefs -i aligned.mlf dict hmmlist speech.wav

{notes}
"""


def export_model(
    model: Model | str | PathLike[str], output: str | PathLike[str], *, overwrite: bool = False
) -> tuple[str, ...]:
    """Write a Gaussian model as a folder of HTK's own files.

    Parameters
    ----------
    model : Model, str or path
        A model, its file, or ``"english"``.
    output : str or path
        The folder to write.
    overwrite : bool
        Replace files that you edited, or that htkseg did not write.

    Returns
    -------
    tuple of str
        Notes on where HVite's results will differ from htkseg's.

    Examples
    --------
    >>> notes = htkseg.export_model("example.model", "for-htk")
    >>> Path("for-htk/hmmdefs").is_file()
    True
    """
    trained = trained_model(model)
    trained.require_gaussians("exported")
    names = htk_names(trained.hmms)
    words, phones = word_dictionary(trained, names), phone_dictionary(trained, names)
    notes = _differences(trained, names)
    texts = _acoustic_files(trained, names)
    texts |= {"dict": words, "phones.dict": phones} if words else {"dict": phones}
    texts["README.txt"] = _readme(trained, notes, bool(words))
    files = {name: text.encode() for name, text in texts.items()}
    files[COMPANION] = model_bytes(replace(trained, lexicon=None))
    _write(Path(output), files, overwrite)
    return notes


def _acoustic_files(trained: TrainedModel, names: Mapping[str, str]) -> dict[str, str]:
    hmms, settings = for_htk_features(trained), htk_features(trained.recipe.features)
    physical: dict[Hmm, str] = {}
    ties = {name: physical.setdefault(hmm, name) for name, hmm in logical_models(hmms, names)}
    # HVite codes the audio itself, so it needs the kind that is loaded, not the one stored.
    coding = format_config(settings).replace(stored_kind(settings), settings.kind, 1)
    config = f"SOURCEFORMAT = WAV\n{coding}"
    if hmms.contexts and len(ties) > len(names):
        config += f"FORCECXTEXP = T\nALLOWXWRDEXP = {'T' if hmms.contexts.across_words else 'F'}\n"
    return {
        "hmmdefs": format_mmf({name: hmm for hmm, name in physical.items()}, hmms, settings.kind),
        "hmmlist": format_hmm_list(ties),
        "config": config,
    }


def _differences(trained: TrainedModel, names: Mapping[str, str]) -> tuple[str, ...]:
    settings, notes = trained.recipe.features, []
    if settings.normalise == "speaker":
        notes.append(
            "HVite cannot normalise by speaker. It removes each recording's mean instead (_Z), "
            "and the training speakers' average scale is folded into the Gaussians."
        )
    if trained.hmms.order is not None:
        notes.append(
            "WARNING: on audio, HVite puts the wrong columns in this model's streams, and says "
            "nothing. Align with htkseg --engine htk, or give HVite USER features in stream order."
        )
    if trained.recipe.adapt.passes:
        notes.append("HVite does not adapt the models to each speaker, as htkseg does.")
    if settings.origin:
        notes.append(f"Add {settings.origin * 1000:.3g} ms to HVite's times, which come early.")
    if abs(settings.frame_shift * 1000 - settings.shift_ms) > 1e-6:
        ratio = settings.frame_shift * 1000 / settings.shift_ms
        notes.append(f"HVite's times drift at {settings.rate} Hz; multiply them by {ratio:.6f}.")
    if trained.refiners or trained.recipe.align.posterior:
        notes.append("HVite gives whole frames and does not refine, so it is less exact.")
    if trained.recipe.rewrite:
        notes.append("HVite does not rewrite phones in context, so it uses those of the lexicon.")
    if trained.hmms.contexts:
        notes.append("HVite prints tied models, as left-phone+right; only the phone is as spoken.")
    notes += [
        f"The phone {phone} is called {name}, since HTK would misread its name."
        for phone, name in names.items()
        if name != phone and phone not in PAUSE_NAMES
    ]
    return tuple(notes)


def _readme(trained: TrainedModel, notes: tuple[str, ...], has_words: bool) -> str:
    advice = [
        f"The audio must be 16-bit mono WAV at {trained.recipe.features.rate} Hz.",
        f"Write {SILENCE_WORD} for a pause and {UNKNOWN_WORD} for what the dictionary lacks. "
        "Put a backslash before a digit that starts a line.",
        *["For transcripts of phones, use phones.dict in place of dict."] * has_words,
        "Names beyond ASCII are UTF-8 written in octal, here and in HVite's output.",
        *notes,
        f"HTK does not need {COMPANION}. With it, `htkseg model import` restores the recipe "
        "and the refiners.",
    ]
    listed = "\n".join(textwrap.fill(f"- {line}", 92, subsequent_indent="  ") for line in advice)
    return _README.format(unit="word" if has_words else "phone", silence=SILENCE_WORD, notes=listed)


def _write(folder: Path, files: Mapping[str, bytes], overwrite: bool) -> None:
    """Write the files into the folder, but only after checking that every one may be written."""
    with writing_to(folder):
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"{folder}: is a file, but HTK's models need a folder")
        for name, data in files.items():
            path = folder / name
            if path.is_dir():
                raise OutputError(f"{path}: cannot be written: it is a folder")
            if not overwrite and path.exists() and path.read_bytes() != data:
                raise OutputError(f"{path}: exists; use --overwrite to replace it")
    for name, data in files.items():
        write_atomically(folder / name, data)
