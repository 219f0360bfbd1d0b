"""Makes a model from a folder of HTK's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from htkseg.alignment.refinement import FittedRefiner
from htkseg.core.annotation import SILENCE, SILENCE_SYMBOLS
from htkseg.core.errors import InputError
from htkseg.core.hmm import SHORT_PAUSE, HmmSet
from htkseg.engines.htk.config import (
    contexts_cross_words,
    feature_settings,
    format_config,
    names_rate,
    notes_on_energy,
    notes_on_unknown_keys,
)
from htkseg.features.settings import FeatureSettings
from htkseg.formats.htk_config import parse_config, read_config
from htkseg.formats.mmf import read_mmf_and_kind
from htkseg.formats.mmf_list import read_hmm_list
from htkseg.hmm.filler_training import validate_fillers
from htkseg.models.model_file import check_destination, read_model
from htkseg.models.trained import TrainedModel
from htkseg.pipeline.exchange import import_files
from htkseg.pipeline.exchange.export import COMPANION
from htkseg.pipeline.exchange.export_features import for_own_features, htk_features
from htkseg.pipeline.exchange.export_names import htk_names
from htkseg.pipeline.exchange.import_dictionary import cmudict_for, read_dictionary
from htkseg.pipeline.exchange.import_phone_map import PHONE_MAP, read_phone_map
from htkseg.pipeline.exchange.import_phones import phone_set, phones_of, split_names
from htkseg.pipeline.model import Model
from htkseg.recipe.schema import Recipe
from htkseg.text.lexicon import CMUDICT, Lexicon

_Path = str | PathLike[str]

_USUAL_RATE = 16000
_RATE_TOLERANCE = 0.002  # configs round the period, as 453 for 22,050 Hz
_RATES = range(4000, 192001)


def import_model(
    folder: _Path,
    output: _Path | None = None,
    *,
    mmf: _Path | Sequence[_Path] = (),
    hmm_list: _Path | None = None,
    config: _Path | None = None,
    dictionary: _Path | None = None,
    rate: int | None = None,
    overwrite: bool = False,
) -> Model:
    """Read a model that was trained with HTK.

    Parameters
    ----------
    folder : str or path
        The files that are not named below are looked for here, and in the folder above.
    output : str or path, optional
        The file to save the model in.
    mmf : str, path or a list of them
        The files of HMM definitions and macros.
    hmm_list, config, dictionary : str or path, optional
        The list of HMMs, the configuration of the features, and the pronouncing dictionary.
    rate : int, optional
        The sample rate that the model was trained at, in Hz.
    overwrite : bool
        Let `output` replace a file that is not a model.

    Returns
    -------
    Model
        The notes in its `info` say which files were used.

    Examples
    --------
    >>> "OW" in htkseg.import_model("p2fa/model", "imported.model").phones
    True
    """
    if output is not None:
        check_destination(Path(output), overwrite)
    home = Path(folder)
    if not home.is_dir():
        advice = "; unpack it first" if home.suffix.lower() in (".zip", ".gz", ".tgz") else ""
        cause = f"is a file, not a folder{advice}" if home.exists() else "does not exist"
        raise InputError(home, cause)
    mmfs = [Path(mmf)] if isinstance(mmf, str | PathLike) else [Path(path) for path in mmf]
    if not mmfs:
        home = import_files.model_folder(home, rate)
        mmfs = import_files.find_mmfs(home)
    read, kind = read_mmf_and_kind(mmfs)
    if hmm_list is None:
        listing, ties = import_files.find_list(home, read.phones)
    else:
        listing, ties = Path(hmm_list), read_hmm_list(Path(hmm_list), read.phones)
    ties = {name: name for name in read.phones} | ties
    config = import_files.find_config(home) if config is None else Path(config)
    notes: list[str] = []
    settings, across_words = _read_config(config, kind, rate, home, notes)
    _require_fit(read, settings, config, mmfs[-1])

    companion = read_model(home / COMPANION) if (home / COMPANION).is_file() else None
    known = {name: phone for phone, name in htk_names(companion.hmms).items()} if companion else {}
    names = split_names(ties, known)
    phones = phones_of(names, known, mmfs[-1])
    models = {names[logical]: read.phones[physical] for logical, physical in ties.items()}
    try:
        with np.errstate(all="ignore"):  # what overflows is refused just after
            hmms = phone_set(read, models, phones, across_words)
        hmms.validate(settings.size)
    except ValueError as error:
        raise InputError(mmfs[-1], f"cannot be used: {error}") from None

    words = Path(dictionary) if dictionary else import_files.find_dictionary(home, ties, listing)
    lexicon, remarks = _lexicon(words, home / PHONE_MAP, phones)
    if companion and _same_coding(companion.recipe.features, settings):
        trained = _accompanied(hmms, companion, home / COMPANION)
        notes.append(f"The recipe and the refiners are those in {COMPANION}")
    else:
        trained = _unaccompanied(hmms, settings, phones)
        notes += [f"{COMPANION} is for other features, so its recipe is not used"] * bool(companion)
    used = ", ".join(path.name for path in (*mmfs, listing, config, words) if path)
    notes.insert(0, f"Imported from {home.resolve().name}: {used}; {_summary(hmms, settings)}")
    recipe = trained.recipe.model_copy(update={"lexicon": (words.name if words else CMUDICT,)})
    notes += [*remarks, *trained.notes]
    model = Model(replace(trained, recipe=recipe, lexicon=lexicon, notes=tuple(notes)))
    if output is not None:
        model.save(output, overwrite=overwrite)
    return model


def _lexicon(
    dictionary: Path | None, phone_map: Path, phones: Mapping[str, str]
) -> tuple[Lexicon | None, list[str]]:
    """Return the model's lexicon, which is None for plain CMUdict, and notes on it."""
    if dictionary is None:
        return cmudict_for(phones), ["No dictionary was found, so words are looked up in CMUdict"]
    if not phone_map.is_file():
        return read_dictionary(dictionary, phones)
    mapped = {symbol: phones[name] for symbol, name in read_phone_map(phone_map, phones).items()}
    lexicon, notes = read_dictionary(dictionary, {**phones, **mapped})
    return lexicon, [f"The phones of {dictionary.name} were read through {PHONE_MAP}", *notes]


def _read_config(
    path: Path, kind: str | None, rate: int | None, home: Path, notes: list[str]
) -> tuple[FeatureSettings, bool | None]:
    """Return the features, and whether contexts cross words if the config settles that."""
    config, name = read_config(path), home.resolve().name
    if names_rate(config):
        settings = feature_settings(config, kind)
        if rate and abs(rate - settings.rate) > _RATE_TOLERANCE * rate:
            raise InputError(path, f"its SOURCERATE means {settings.rate} Hz, not {rate}")
        settings = feature_settings(config, kind, rate) if rate else settings
    else:
        rate = rate or (int(name) if name.isdecimal() and int(name) in _RATES else None)
        if rate is None:
            notes.append(f"{path.name} has no SOURCERATE; give --rate if it is not {_USUAL_RATE}")
        settings = feature_settings(config, kind, rate or _USUAL_RATE)
    notes += [*notes_on_energy(config, settings.kind), *notes_on_unknown_keys(config)]
    return settings, contexts_cross_words(config)


def _require_fit(hmms: HmmSet, settings: FeatureSettings, config: Path, mmf: Path) -> None:
    size = hmms.columns[-1].stop
    if size != settings.size:
        cause = f"gives {settings.size} numbers a frame as {settings.kind}, but {mmf.name} has"
        raise InputError(config, f"{cause} {size}; is NUMCEPS right?")
    energies = 1 + settings.has("D") + settings.has("A") - settings.has("N")
    gathered = len(hmms.streams) > 1 and hmms.streams[-1].width == energies
    if gathered and settings.has("D") and (settings.has("E") or settings.has("0")):
        raise InputError(mmf, "has the energies in a stream apart, which htkseg does not support")


def _same_coding(own: FeatureSettings, read: FeatureSettings) -> bool:
    """Return whether the config still says what export wrote.

    Kinds list qualifiers in any order.
    """
    plain = htk_features(own)
    exported = feature_settings(parse_config(format_config(plain), COMPANION), plain.kind)
    same_kind = set(exported.kind.split("_")) == set(read.kind.split("_"))
    return same_kind and exported.model_copy(update={"kind": read.kind}) == read


def _accompanied(hmms: HmmSet, companion: TrainedModel, path: Path) -> TrainedModel:
    own = for_own_features(hmms, companion)
    try:
        own.validate(companion.recipe.features.size)
    except ValueError as error:
        raise InputError(path, f"does not fit the models beside it: {error}") from None
    try:
        validate_fillers(companion.fillers, own)
    except ValueError:  # HHEd has changed the streams
        return replace(companion, hmms=own, fillers=())
    return replace(companion, hmms=own)


def _unaccompanied(
    hmms: HmmSet, settings: FeatureSettings, phones: Mapping[str, str]
) -> TrainedModel:
    pauses = {name for name, phone in phones.items() if phone in (SILENCE, SHORT_PAUSE)}
    recipe = Recipe.model_validate(
        {
            "name": "imported",
            "description": "Models that HTK trained, with refinement that needs no training.",
            "silence": sorted(pauses | SILENCE_SYMBOLS - {SILENCE}),
            "features": settings,
            "train": ["flat_start"],
            "refine": ["gaussian"],
        }
    )
    refiners = tuple(FittedRefiner(refiner, {}) for refiner in recipe.refine)
    return TrainedModel(recipe, "htk", hmms, refiners, None, ())


def _summary(hmms: HmmSet, settings: FeatureSettings) -> str:
    models = "monophones"
    if hmms.contexts:
        models = f"{'cross-word' if hmms.contexts.across_words else 'word-internal'} contexts"
    return f"{models} on {settings.kind} at {settings.rate} Hz"
