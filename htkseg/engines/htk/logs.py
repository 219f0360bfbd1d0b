"""Reads HTK's logs, and says what they mean in the user's terms."""

import re
import signal
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

_COMPLAINT = re.compile(r"(ERROR|WARNING) \[([-+]?\d+)\]\s*(.*)")
_ID = re.compile(r"(?:[-\w.]+/)*(\w+)(?:\.(?:fea|wav|lab|lat))?")

_MEMORY = "it ran out of memory; cut long recordings into shorter ones"
_DISK = "it could not write its files; the disk may be full"
_NO_PATH = "no path through the transcript fits the audio"
_LITTLE_SPEECH = "there is too little speech"
_MEANINGS = {
    5105: _MEMORY,
    5011: _DISK,
    6211: _DISK,
    6311: _DISK,
    6314: _DISK,
    7011: _DISK,
    7111: _DISK,
    7321: "a phone has no model",
    7323: _NO_PATH,
    7324: _NO_PATH,
    8522: _NO_PATH,
    2021: _LITTLE_SPEECH,
    2121: _LITTLE_SPEECH,
    2221: _LITTLE_SPEECH,
    7120: _LITTLE_SPEECH,
}
# These are dealt with by their effects: a recording that is missing from the results, a model
# or state that no recording uses, a Gaussian too light to split, a question that divides nothing.
_HANDLED_WARNINGS = {7324, 2326, 2330, 2331, 2637, 2631}


class Log(NamedTuple):
    """What one run of a tool printed. `key` gives the user's name for each id."""

    tool: str
    status: int
    text: str
    path: Path
    key: Mapping[str, str]

    @property
    def failed(self) -> bool:
        return self.status != 0

    def explanation(self) -> str:
        """Return a sentence on why the tool stopped.

        Of HTK's chain of errors, the first is the cause.
        """
        errors = (found for found in _COMPLAINT.finditer(self.text) if found[1] == "ERROR")
        if error := next(errors, None):
            cause = self._in_users_terms(error)
        elif self.status < 0:
            cause = f"it was ended by a signal ({signal.strsignal(-self.status)})"
        else:
            last = self.text.strip().rpartition("\n")[2]
            cause = f"it ended with status {self.status}" + (f" ({last})" if last else "")
        return f"HTK's {self.tool} stopped: {cause}. {self._pointer}"

    def warnings(self) -> dict[int, str]:
        """Return the log's first warning of each kind, by its code."""
        warnings: dict[int, str] = {}
        for found in _COMPLAINT.finditer(self.text):
            code = abs(int(found[2]))
            if found[1] == "WARNING" and code not in _HANDLED_WARNINGS and code not in warnings:
                cause = self._in_users_terms(found)
                warnings[code] = f"HTK's {self.tool} warns: {cause}. {self._pointer}"
        return warnings

    @property
    def _pointer(self) -> str:
        return f"--work-dir keeps the log, {self.path.parent.name}/{self.path.name}"

    def _in_users_terms(self, complaint: re.Match[str]) -> str:
        def users_name(word: re.Match[str]) -> str:
            name = self.key.get(word[1])
            return word[0] if name in (None, word[0]) else f"'{name}'"

        said = re.sub(rf" in \S*{self.tool}$", "", complaint[3].strip())
        quoted = f"{_ID.sub(users_name, said)} [{complaint[2]}]"
        meaning = _MEANINGS.get(abs(int(complaint[2])))
        return f"{meaning} ({quoted})" if meaning else quoted
