"""The tokens of an HTK model file. Text and binary may be mixed in one."""

import re
from pathlib import Path

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.fileio.files import GIGABYTE, read_bytes
from htkseg.formats.mmf_names import NAME, unescape_name

END = "the end of the file"
LARGEST_MMF = 2 * GIGABYTE

# In binary a keyword is a colon and its number here, and the numbers after it are binary too.
_KEYWORDS = (
    "BEGINHMM USE ENDHMM NUMMIXES NUMSTATES STREAMINFO VECSIZE NULLD POISSOND GAMMAD RELD GEND "
    "DIAGC FULLC XFORMC STATE TMIX MIXTURE STREAM SWEIGHTS MEAN VARIANCE INVCOVAR XFORM GCONST "
    "DURATION INVDIAGC TRANSP DPROB LLTC LLTCOVAR PROJSIZE"
)
_BINARY = dict(enumerate(_KEYWORDS.split())) | {119: "HMMSETID"}
_TOKEN = re.compile(rb"\s*(?:<([^<>\s]{1,100})>|~([A-Za-z])|:(.)|(\S+)|\Z)", re.DOTALL)
_FIELD = re.compile(rb"\s*([^\s<~]*)")
_FIELDS = re.compile(rb"[^<~:]*")
_RUN = re.compile(rb"\s*(\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)\s*\*\s*(\d{1,9})")
_SPACE = re.compile(rb"\s*")


class Scanner:
    """Tokens are keywords such as `<MEAN>`, in upper case, macro types such as `~s`, or END."""

    def __init__(self, path: Path) -> None:
        self._data = read_bytes(path, LARGEST_MMF).removeprefix(b"\xef\xbb\xbf")
        self.path = path
        self._at = 0
        self._binary = self._any_binary = False
        self._ahead: tuple[int, str, re.Match[bytes]] | None = None

    def peek(self) -> str:
        return self._look()[0]

    def take(self) -> str:
        token, match = self._look()
        self._at, self._binary = match.end(), match[3] is not None
        self._any_binary |= self._binary
        return token

    def accept(self, token: str) -> bool:
        return self.peek() == token and bool(self.take())

    def expect(self, token: str) -> None:
        if (found := self.take()) != token:
            raise self.error(f"has {found} where {token} should be")

    def name(self) -> str:
        match = NAME.match(self._data, self._matched(_SPACE).end())
        if match is None:
            raise self.error("ends where a name should be")
        self._at = match.end()
        return unescape_name(match)

    def count(self) -> int:
        """A size or an index, from 1 up."""
        value = float(self._unpack(">i2", 1)[0]) if self._binary else self.number()
        if not 1 <= value < 1 << 15 or value != int(value):
            raise self.error(f"has {value:g} where a count should be")
        return int(value)

    def number(self) -> float:
        if self._binary:
            return float(self._unpack(">f4", 1)[0])
        match = self._matched(_FIELD)
        self._at = match.end()
        try:
            return float(match[1])
        except ValueError:
            raise self.error(f"has {_shown(match[1])} where a number should be") from None

    def numbers(self, count: int) -> Floats:
        """All the numbers before the next token, which must be `count`."""
        if self._binary:
            values = self._unpack(">f4", count)
        else:
            text = self._matched(_FIELDS)[0].rstrip()
            try:
                values = np.array(text.split(), float)
            except ValueError:
                values = np.array([self.number() for _ in text.split()])  # to name the culprit
            self._at += len(text)
            if len(values) != count:
                raise self.error(f"has {len(values)} numbers where {count} should be")
        if not np.isfinite(values).all():
            raise self.error("has a number that is not finite")
        return values

    def weights(self, count: int) -> Floats:
        """Those of a tied mixture. `w*n` is a run; in binary, `w - 2` and then a byte."""
        values, filled = np.empty(count), 0
        while filled < count:
            if self._binary:
                weight, times = self.number(), 1
                if weight < 0:
                    weight, times = weight + 2, int(self._unpack("u1", 1)[0])
            elif run := _RUN.match(self._data, self._at):
                weight, times, self._at = float(run[1]), int(run[2]), run.end()
            else:
                weight, times = self.number(), 1
            if not 0 <= weight <= 1 or not 0 < times <= count - filled:
                raise self.error(f"has weights that do not fit a tied mixture of {count}")
            values[filled : filled + times] = weight
            filled += times
        if not values.any():
            raise self.error("has a state whose Gaussians all lack weight")
        return values

    def error(self, cause: str) -> InputError:
        if self._any_binary:
            return InputError(self.path, f"{cause} (at byte {self._at})")
        return InputError(self.path, cause, self._data.count(b"\n", 0, self._at) + 1)

    def _look(self) -> tuple[str, re.Match[bytes]]:
        if self._ahead is None or self._ahead[0] != self._at:
            match = self._matched(_TOKEN)
            self._ahead = self._at, _token_of(match), match
        return self._ahead[1:]

    def _matched(self, pattern: re.Pattern[bytes]) -> re.Match[bytes]:
        match = pattern.match(self._data, self._at)
        assert match, "each pattern matches anywhere"
        return match

    def _unpack(self, layout: str, count: int) -> Floats:
        end = self._at + count * int(layout[-1])
        if end > len(self._data):
            raise self.error("is cut short")
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(self._data, layout, count, self._at).astype(float)
        self._at = end
        return values


def _token_of(match: re.Match[bytes]) -> str:
    keyword, macro, code, other = match.groups()
    if keyword:
        return f"<{keyword.decode('latin-1').upper()}>"
    if macro:
        return f"~{macro.decode().lower()}"
    if code:
        return f"<{_BINARY.get(code[0], f'binary keyword {code[0]}')}>"
    return _shown(other) if other else END


def _shown(text: bytes) -> str:
    return repr(text[:20].decode("latin-1")) if text else "nothing"
