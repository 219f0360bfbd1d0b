"""HTK's configuration files, to and from the settings of a front end."""

import difflib
import re
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from htkseg.core.errors import HtksegError, InputError
from htkseg.features.settings import FeatureSettings
from htkseg.formats.htk_config import Config, ConfigEntry
from htkseg.formats.htk_parameters import UNITS_A_SECOND

_UNITS_A_MS = UNITS_A_SECOND // 1000
_USUAL_RATES = (8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000)

# Each key's setting, and the value that HTK takes in its absence.
_KEYS: dict[str, tuple[str, bool | int | float]] = {
    "TARGETRATE": ("shift_ms", 0.0),
    "WINDOWSIZE": ("window_ms", 256000.0),
    "ZMEANSOURCE": ("zero_mean", False),
    "PREEMCOEF": ("preemphasis", 0.97),
    "USEHAMMING": ("hamming", True),
    "USEPOWER": ("use_power", False),
    "NUMCHANS": ("channels", 20),
    "LOFREQ": ("low_hz", -1.0),
    "HIFREQ": ("high_hz", -1.0),
    "LPCORDER": ("lpc_order", 12),
    "COMPRESSFACT": ("compression", 0.33),
    "NUMCEPS": ("cepstra", 12),
    "CEPLIFTER": ("lifter", 22),
    "RAWENERGY": ("raw_energy", True),
    "ENORMALISE": ("normalise_energy", True),
    "ESCALE": ("energy_scale", 0.1),
    "SILFLOOR": ("silence_floor_db", 50.0),
    "DELTAWINDOW": ("delta_window", 2),
    "ACCWINDOW": ("acceleration_window", 2),
}

# Keys that change the features in ways that we cannot, unless they have this value.
_FIXED: dict[str, bool | float] = {
    "ADDDITHER": 0.0,
    "CEPSCALE": 1.0,
    "DOUBLEFFT": False,
    "HIGHDIFF": False,
    "SIMPLEDIFFS": False,
    "USESILDET": False,
    "V1COMPAT": False,
    "WARPFREQ": 1.0,
}

# Keys that change the features by files or commands of their own, whatever their value.
_REFUSED = frozenset(
    """
    CMEANDIR CMEANMASK CMEANPATHMASK VARSCALEDIR VARSCALEMASK VARSCALEPATHMASK VARSCALEFN
    MATTRANFN SIDEXFORMMASK SIDEXFORMEXT VQTABLE HWAVEFILTER HPARMFILTER
    """.split()  # noqa: SIM905
)

# Keys for file formats, logs, decoding and training, or that only tune what is refused above.
_IGNORED = frozenset(
    """
    SOURCEKIND SOURCEFORMAT TARGETFORMAT SOURCELABEL TARGETLABEL HEADERSIZE NSAMPLES BYTEORDER
    STEREOMODE NATURALREADORDER NATURALWRITEORDER SAVECOMPRESSED SAVEWITHCRC SAVEASVQ
    TRACE ABORTONERR EXTENDFILENAMES MAXTRYOPEN NONUMESCAPES PROTECTSTAKS QUOTECHAR
    STRIPTRIPHONES TRANSALT TRANSLEV LABELSQUOTE LABFILEMASK
    LINEIN MICIN LINEOUT PHONESOUT SPEAKEROUT AUDIOSIG MEASURESIL OUTSILWARN SILMEAN SILSTD
    SPEECHTHRESH SILTHRESH SILENERGY SPCSEQCOUNT SPCGLCHCOUNT SILGLCHCOUNT SILSEQCOUNT SILMARGIN
    SELFCALSILDET WARPLCUTOFF WARPUCUTOFF THIRDWINDOW FOURTHWINDOW USEOLDXFORMCVN
    ALLOWXWRDEXP ALLOWCXTEXP FORCECXTEXP FORCELEFTBI FORCERIGHTBI CFWORDBOUNDARY FACTORLM
    FORCEOUT RECOUTPREFIX RECOUTSUFFIX SAVEBINARY BINARYACCFORMAT KEEPDISTINCT SAVEGLOBOPTS
    CHKHMMDEFS ALLOWOTHERHMMS DISCRETELZERO UPDATEMEANS UPDATEMODE MINVAR VARFLOORPERCENTILE
    APPLYVFLOOR PRUNEINIT PRUNEINC PRUNELIM MINFORPROB TREEMERGE USELEAFSTATS USEMODELNAME
    """.split()  # noqa: SIM905
)

_TRUTHS = {"T": True, "TRUE": True, "F": False, "FALSE": False}


def stored_kind(settings: FeatureSettings) -> str:
    """Return the kind of the files that HCopy writes: HTK applies _N only as it loads them."""
    return "_".join(part for part in settings.kind.split("_") if part != "N")


def format_config(settings: FeatureSettings) -> str:
    """Return the keys with which HCopy computes what `extract` does, all but SOURCEFORMAT.

    TARGETKIND is `stored_kind`, so a tool that loads the files needs `settings.kind` instead.
    Speaker normalisation has no key.
    """
    if settings.has("0") and settings.has("E") and settings.has("D"):
        raise HtksegError(f"HTK cannot compute the kind {settings.kind}: with _D, choose _0 or _E")
    if settings.cepstra < 2:
        raise HtksegError("HTK cannot compute features with cepstra: 1; it needs at least 2")
    values = {key: getattr(settings, field) for key, (field, _) in _KEYS.items()}
    values["TARGETRATE"] *= _UNITS_A_MS
    values["WINDOWSIZE"] *= _UNITS_A_MS
    values["LOFREQ"], values["HIFREQ"] = settings.low_hz or -1, settings.high_hz or -1
    # Rounded down: with a period a trace too long, HTK would make each shift a sample short.
    values = {"SOURCERATE": UNITS_A_SECOND * 10**9 // settings.rate / 10**9} | values
    lines = [f"{key} = {_format_value(value)}\n" for key, value in values.items()]
    return f"TARGETKIND = {stored_kind(settings)}\n{''.join(lines)}"


def feature_settings(
    config: Config, kind: str | None = None, rate: int | None = None
) -> FeatureSettings:
    """Return the front end that HTK would run with this config.

    `kind`, that of the models, takes the place of TARGETKIND: HTK adds derivatives as it loads
    features. `rate`, in hertz, takes the place of SOURCERATE.
    """
    entries, path = _coding_entries(config), config.path
    _refuse_unsupported(entries)
    if "TARGETRATE" not in entries:
        raise InputError(path, "has no TARGETRATE; give the config that HCopy was run with")
    given: dict[str, Any] = {
        field: _parse_value(entries[key], default) if key in entries else default
        for key, (field, default) in _KEYS.items()
    }
    given["shift_ms"] /= _UNITS_A_MS
    given["window_ms"] /= _UNITS_A_MS
    given["low_hz"] = max(given["low_hz"], 0)
    given["high_hz"] = None if given["high_hz"] < 0 else given["high_hz"]
    given["kind"], given["rate"] = _kind(entries, kind, path), rate or _rate(entries, path)
    try:
        return FeatureSettings(**given)
    except ValidationError as error:
        raise _refusal(error, entries, path) from None


def names_rate(config: Config) -> bool:
    """Return whether the config gives the sample rate."""
    return "SOURCERATE" in _coding_entries(config)


def notes_on_unknown_keys(config: Config) -> list[str]:
    """Return a note for each key that HTK's front end passes over, with any that it resembles."""
    known, notes = {*_KEYS, *_FIXED, *_REFUSED, *_IGNORED, "TARGETKIND", "SOURCERATE"}, []
    for key, entry in _coding_entries(config).items():
        if key not in known:
            note = f"{key} in {entry.path.name} is ignored, as it is when HTK computes features"
            alike = difflib.get_close_matches(key, sorted(known), n=1, cutoff=0.8)
            notes.append(f"{note}; HTK's key is spelt {alike[0]}" if alike else note)
    return notes


def notes_on_energy(config: Config, kind: str) -> list[str]:
    """Return a warning if models of this kind have an energy that the config does not compute.

    HTK can add derivatives as it loads features, and drop an energy, but cannot add one.
    """
    entry = _coding_entries(config).get("TARGETKIND")
    written = entry.value.upper() if entry else "ANON"
    if written == "ANON" or not {"E", "0"} & {*kind.split("_")} - {*written.split("_")}:
        return []
    return [
        f"WARNING: TARGETKIND in {config.path.name} is {written}, but the models are {kind}, so "
        "HVite would refuse them. The models' kind is used. If they were trained with another "
        "config, name it with --config"
    ]


def contexts_cross_words(config: Config) -> bool | None:
    """Return whether HVite's contexts cross words, or None if the config forces nothing."""
    entries = config.for_module("HNET")
    forced, across = (
        key in entries and _TRUTHS.get(entries[key].value.upper(), False)
        for key in ("FORCECXTEXP", "ALLOWXWRDEXP")
    )
    return across if forced else None


def _format_value(value: bool | int | float) -> str:
    return "FT"[value] if isinstance(value, bool) else f"{value:.15g}"


def _coding_entries(config: Config) -> dict[str, ConfigEntry]:
    entries, of_waveform = config.for_module("HPARM"), config.for_module("HWAVE").get("SOURCERATE")
    return entries | {"SOURCERATE": of_waveform} if of_waveform and of_waveform.module else entries


def _refuse_unsupported(entries: dict[str, ConfigEntry]) -> None:
    for key, entry in entries.items():
        if key in _REFUSED:
            raise entry.error(f"the key {key} is not supported")
        if key in _FIXED and _parse_value(entry, _FIXED[key]) != _FIXED[key]:
            supported = _format_value(_FIXED[key])
            raise entry.error(f"{key} = {entry.value} is not supported, only {supported}")


def _parse_value(entry: ConfigEntry, like: float) -> float:
    try:
        return _TRUTHS[entry.value.upper()] if isinstance(like, bool) else type(like)(entry.value)
    except (KeyError, ValueError):
        wanted = {bool: "T or F", int: "a whole number", float: "a number"}[type(like)]
        wanted += " with a decimal point" * (isinstance(like, float) and "," in entry.value)
        raise entry.error(f"{entry.key} must be {wanted}, not '{entry.value}'") from None


def _kind(entries: dict[str, ConfigEntry], kind: str | None, path: Path) -> str:
    entry = entries.get("TARGETKIND")
    written = entry.value.upper() if entry and entry.value.upper() != "ANON" else None
    chosen = kind.upper() if kind else written
    if chosen is None:
        raise InputError(path, "has no TARGETKIND")
    if entry and written and written.split("_")[0] != chosen.split("_")[0]:
        raise entry.error(f"TARGETKIND is {written}, but the models are {kind}")
    # _C and _K only say how files are stored.
    return "_".join(part for part in chosen.split("_") if part not in ("C", "K"))


def _rate(entries: dict[str, ConfigEntry], path: Path) -> int:
    if not (entry := entries.get("SOURCERATE")):
        cause = "has no SOURCERATE, so the sample rate is unknown; for 16 kHz, add SOURCERATE = 625"
        raise InputError(path, cause)
    period = _parse_value(entry, 0.0)
    if not 1 <= period <= UNITS_A_SECOND:
        raise entry.error(f"SOURCERATE = {entry.value} is not a sample period")
    # People round the period: 453 and 454 both mean 22,050 Hz.
    usual = (rate for rate in _USUAL_RATES if abs(UNITS_A_SECOND / rate - period) < 1)
    return next(usual, round(UNITS_A_SECOND / period))


def _refusal(error: ValidationError, entries: dict[str, ConfigEntry], path: Path) -> InputError:
    """Return the validation error as an error in the config, with HTK's names for the keys."""
    keys = {field: key for key, (field, _) in _KEYS.items()}
    keys |= {"kind": "TARGETKIND", "rate": "SOURCERATE"}
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ")
    fields = first["loc"] or re.findall(r"\w+", cause)
    named = [key for field in fields if (key := keys.get(str(field))) in entries]
    if not named:
        return InputError(path, f"cannot be used: {cause}")
    values = " with ".join(f"{key} = {entries[key].value}" for key in named)
    return entries[named[0]].error(f"{values} is not supported: {cause}")
