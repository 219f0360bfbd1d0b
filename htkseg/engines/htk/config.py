"""HTK's configuration files, to and from the settings of a front end."""

import re
from os import PathLike
from typing import Any, NamedTuple

from pydantic import ValidationError

from htkseg.core.errors import HtksegError, InputError
from htkseg.features.settings import FeatureSettings
from htkseg.fileio.typography import DASHES, lines_of, visible, within_curly_quotes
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
    "SIMPLEDIFFS": False,
    "USESILDET": False,
    "V1COMPAT": False,
    "WARPFREQ": 1.0,
}

# Keys for file formats, logs, decoding and training, or that only tune what is refused above.
_IGNORED = frozenset(
    """
    SOURCEKIND SOURCEFORMAT TARGETFORMAT SOURCELABEL TARGETLABEL HEADERSIZE NSAMPLES BYTEORDER
    STEREOMODE NATURALREADORDER NATURALWRITEORDER SAVECOMPRESSED SAVEWITHCRC SAVEASVQ
    TRACE ABORTONERR EXTENDFILENAMES MAXTRYOPEN NONUMESCAPES PROTECTSTAKS QUOTECHAR
    STRIPTRIPHONES TRANSALT TRANSLEV LABELSQUOTE LABFILEMASK
    LINEIN MICIN LINEOUT PHONESOUT SPEAKEROUT AUDIOSIG MEASURESIL OUTSILWARN SILMEAN SILSTD
    SPEECHTHRESH SILTHRESH SILENERGY SPCSEQCOUNT SPCGLCHCOUNT SILGLCHCOUNT SILSEQCOUNT SILMARGIN
    SELFCALSILDET WARPLCUTOFF WARPUCUTOFF THIRDWINDOW
    ALLOWXWRDEXP ALLOWCXTEXP FORCECXTEXP FORCELEFTBI FORCERIGHTBI CFWORDBOUNDARY FACTORLM
    FORCEOUT RECOUTPREFIX RECOUTSUFFIX SAVEBINARY BINARYACCFORMAT KEEPDISTINCT SAVEGLOBOPTS
    CHKHMMDEFS ALLOWOTHERHMMS DISCRETELZERO UPDATEMEANS UPDATEMODE MINVAR VARFLOORPERCENTILE
    APPLYVFLOOR PRUNEINIT PRUNEINC PRUNELIM MINFORPROB TREEMERGE USELEAFSTATS USEMODELNAME
    """.split()  # noqa: SIM905
)

_LINE = re.compile(
    r"""(?:(?P<module>\w+)\s*:\s*)?(?P<key>\w+)\s*=\s*
    (?P<value>"[^"]*"|'[^']*'|[^#]*?[^#\s])\s*(?:\#.*)?""",
    re.VERBOSE,
)
_LONGEST_LINE = 1000  # the pattern above is slow on far longer ones
_MINUS = re.compile(f"[{DASHES}]")
_TRUTHS = {"T": True, "TRUE": True, "F": False, "FALSE": False}


class _Entry(NamedTuple):
    value: str
    line: int


def stored_kind(settings: FeatureSettings) -> str:
    """The kind of the files that HCopy writes: HTK applies _N only as it loads them."""
    return "_".join(part for part in settings.kind.split("_") if part != "N")


def format_config(settings: FeatureSettings) -> str:
    """The keys with which HCopy computes what `extract` does, all but SOURCEFORMAT.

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


def parse_config(
    text: str, path: str | PathLike[str], kind: str | None = None, rate: int | None = None
) -> FeatureSettings:
    """The front end that HTK would run with this config, which was read from `path`.

    `kind`, that of the models, takes the place of TARGETKIND: HTK adds derivatives as it loads
    features. `rate`, in hertz, takes the place of SOURCERATE.
    """
    entries = _entries(text, path)
    _refuse_others(entries, path)
    if "TARGETRATE" not in entries:
        raise InputError(path, "has no TARGETRATE; give the config that HCopy was run with")
    given: dict[str, Any] = {
        field: _parse_value(key, entries[key], default, path) if key in entries else default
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


def names_rate(text: str, path: str | PathLike[str]) -> bool:
    return "SOURCERATE" in _entries(text, path)


def contexts_cross_words(text: str, path: str | PathLike[str]) -> bool | None:
    """What the config forces on HVite's networks, if anything."""
    entries = _entries(text, path, "HNET")
    forced, across = (
        _TRUTHS.get(entries[key].value.upper()) if key in entries else None
        for key in ("FORCECXTEXP", "ALLOWXWRDEXP")
    )
    return across if forced else None


def _format_value(value: bool | int | float) -> str:
    return "FT"[value] if isinstance(value, bool) else f"{value:.15g}"


def _entries(text: str, path: str | PathLike[str], reader: str = "HPARM") -> dict[str, _Entry]:
    """The last value of each key that reaches this module of HTK; a module's own comes first."""
    general: dict[str, _Entry] = {}
    own: dict[str, _Entry] = {}
    for number, line in enumerate(map(str.strip, lines_of(visible(text))), 1):
        if re.match(r"""#\s*include\s*["']""", line):
            raise InputError(path, "#include is not supported; put that file's keys here", number)
        if not line or line.startswith("#"):
            continue
        if len(line) > _LONGEST_LINE:
            raise InputError(path, f"has a line of more than {_LONGEST_LINE:,} characters", number)
        if not (match := _LINE.fullmatch(line)):
            raise InputError(path, f"expected KEY = VALUE, not '{line}'", number)
        key, module = match["key"].upper(), (match["module"] or reader).upper()
        if module == reader or (module, key) == ("HWAVE", "SOURCERATE"):
            value = within_curly_quotes(match["value"]) or match["value"].strip("\"'")
            (own if match["module"] else general)[key] = _Entry(_MINUS.sub("-", value), number)
    return general | own


def _refuse_others(entries: dict[str, _Entry], path: str | PathLike[str]) -> None:
    for key, entry in entries.items():
        if key in _FIXED:
            if _parse_value(key, entry, _FIXED[key], path) != _FIXED[key]:
                cause = f"{key} = {entry.value} is not supported, only {_format_value(_FIXED[key])}"
                raise InputError(path, cause, entry.line)
        elif key not in {*_KEYS, *_IGNORED, "TARGETKIND", "SOURCERATE"}:
            raise InputError(path, f"the key {key} is not supported", entry.line)


def _parse_value(key: str, entry: _Entry, like: float, path: str | PathLike[str]) -> float:
    try:
        return _TRUTHS[entry.value.upper()] if isinstance(like, bool) else type(like)(entry.value)
    except (KeyError, ValueError):
        wanted = {bool: "T or F", int: "a whole number", float: "a number"}[type(like)]
        wanted += " with a decimal point" * (isinstance(like, float) and "," in entry.value)
        raise InputError(path, f"{key} must be {wanted}, not '{entry.value}'", entry.line) from None


def _kind(entries: dict[str, _Entry], kind: str | None, path: str | PathLike[str]) -> str:
    entry = entries.get("TARGETKIND")
    written = entry.value.upper() if entry and entry.value.upper() != "ANON" else None
    chosen = kind.upper() if kind else written
    if chosen is None:
        raise InputError(path, "has no TARGETKIND")
    if entry and written and written.split("_")[0] != chosen.split("_")[0]:
        raise InputError(path, f"TARGETKIND is {written}, but the models are {kind}", entry.line)
    # _C and _K only say how files are stored.
    return "_".join(part for part in chosen.split("_") if part not in ("C", "K"))


def _rate(entries: dict[str, _Entry], path: str | PathLike[str]) -> int:
    if not (entry := entries.get("SOURCERATE")):
        cause = "has no SOURCERATE, so the sample rate is unknown; for 16 kHz, add SOURCERATE = 625"
        raise InputError(path, cause)
    period = _parse_value("SOURCERATE", entry, 0.0, path)
    if not 1 <= period <= UNITS_A_SECOND:
        raise InputError(path, f"SOURCERATE = {entry.value} is not a sample period", entry.line)
    # People round the period: 453 and 454 both mean 22,050 Hz.
    usual = (rate for rate in _USUAL_RATES if abs(UNITS_A_SECOND / rate - period) < 1)
    return next(usual, round(UNITS_A_SECOND / period))


def _refusal(
    error: ValidationError, entries: dict[str, _Entry], path: str | PathLike[str]
) -> InputError:
    """The settings' complaint, in HTK's names."""
    keys = {field: key for key, (field, _) in _KEYS.items()}
    keys |= {"kind": "TARGETKIND", "rate": "SOURCERATE"}
    first = error.errors()[0]
    cause = first["msg"].removeprefix("Value error, ")
    fields = first["loc"] or re.findall(r"\w+", cause)
    named = [key for field in fields if (key := keys.get(str(field))) in entries]
    if not named:
        return InputError(path, f"cannot be used: {cause}")
    values = " with ".join(f"{key} = {entries[key].value}" for key in named)
    return InputError(path, f"{values} is not supported: {cause}", entries[named[0]].line)
