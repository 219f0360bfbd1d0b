"""The grammar of HTK model files, as far as models with diagonal covariances go."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.hmm import MAX_STATES, Codebook, Hmm, HmmSet, Mixtures, Stream
from htkseg.formats.mmf_scanner import END, Scanner
from htkseg.formats.mmf_tied import best_in

_KIND = re.compile(
    r"<((?:WAVEFORM|LPC|LPREFC|LPCEPSTRA|LPDELCEP|IREFC|MFCC|FBANK|MELSPEC|USER|PLP|ANON)(_\w)*)>"
)
# HTK's own tools make no use of duration models.
_HARMLESS = frozenset({"<DIAGC>", "<NULLD>", "<POISSOND>", "<GAMMAD>", "<RELD>", "<GEND>"})
_UNSUPPORTED = {
    token: what
    for what, tokens in {
        "full covariances": "<FULLC> <INVCOVAR> ~i <LLTC> <LLTCOVAR> ~c",
        "inverted variances": "<INVDIAGC>",
        "transformed covariances": "<XFORMC> <XFORM> ~x",
        "discrete distributions": "<DPROB> <DISCRETE>",
        "a transform of the features": "<INPUTXFORM> <PROJSIZE> ~j",
        "adaptation transforms": "<PARENTXFORM> ~a ~b ~f ~g ~r ~y",
        "multi-space distributions": "<MSDINFO> ~p",
        "the macro syntax of HTK 1": "<USE>",
    }.items()
    for token in tokens.split()
}
_DEFUNCT = 1e-5  # HTK passes over a Gaussian whose weight is no greater
_ROW_TOLERANCE = 0.01
_MAX_NUMBERS = 100_000_000  # a macro or a run of weights makes thousands from a few bytes


class _Gaussian(NamedTuple):
    mean: Floats
    variance: Floats


_Mixture = list[tuple[float, _Gaussian]]


class Parser:
    """Gathers the definitions of several files, each of which may use those before it."""

    def __init__(self) -> None:
        self.kind: str | None = None
        self.models: dict[str, Hmm] = {}
        self._widths: list[int] = []
        self._numbers = 0
        self._states: list[list[_Mixture]] = []
        self._codebooks: dict[int, tuple[str, int] | None] = {}  # by stream: name and size
        self._tied_weights: dict[int, list[Floats]] = {}
        self._transitions: list[Floats] = []
        self._macros: dict[tuple[str, str], Any] = {}
        self._bodies: dict[str, Callable[[], Any]] = {
            "~h": self._hmm,
            "~s": self._state,
            "~m": self._gaussian,
            "~u": lambda: self._vector("<MEAN>"),
            "~v": self._variance,
            "~t": self._matrix,
            "~w": lambda: self._vector("<SWEIGHTS>"),
            "~d": lambda: self._vector("<DURATION>"),
        }

    def read(self, path: Path) -> None:
        scanner = self._scanner = Scanner(path)
        while (token := scanner.peek()) != END:
            if scanner.accept("~o"):
                self._options()
            elif token == "<BEGINHMM>":  # a file of one HMM may leave its name to the file's
                self._define("~h", path.name)
            elif token in self._bodies:
                self._define(scanner.take(), scanner.name())
            else:
                self._expect("a macro such as ~o or ~h")

    def hmm_set(self) -> HmmSet:
        streams, floors = [], []
        for number, width in enumerate(self._widths):
            streams.append(self._stream(number))
            floor = self._macros.get(("~v", f"varFloor{number + 1}"), ())
            floors.append(floor if len(floor) == width else np.zeros(width))
        return HmmSet(self.models, tuple(self._transitions), tuple(streams), np.concatenate(floors))

    def _stream(self, number: int) -> Stream:
        if codebook := self._codebooks.get(number):
            name, size = codebook
            shared = (self._macros["~m", f"{name}{row + 1}"] for row in range(size))
            means, variances = map(np.array, zip(*shared, strict=True))
            rows = np.array(self._tied_weights[number])
            rows /= rows.sum(axis=1, keepdims=True)  # HTK rounds them
            return Codebook(means, variances, rows, best_in(name, size))
        mixtures = [state[number] for state in self._states]
        weights, gaussians = zip(*(part for mix in mixtures for part in mix), strict=True)
        means, variances = map(np.array, zip(*gaussians, strict=True))
        return Mixtures(means, variances, np.array(weights), np.cumsum([0, *map(len, mixtures)]))

    def _define(self, macro: str, name: str) -> None:
        # HCompV's floors are often both in a file of their own and among the models.
        if (macro, name) in self._macros and not name.startswith("varFloor"):
            raise self._scanner.error(f'defines {macro} "{name}" a second time')
        value = self._macros[macro, name] = self._bodies[macro]()
        if macro == "~h":
            self.models[name] = value

    def _part(self, macro: str) -> Any:
        """What is written out here, or the macro that is named here."""
        if not self._scanner.accept(macro):
            return self._bodies[macro]()
        name = self._scanner.name()
        if (macro, name) not in self._macros:
            raise self._scanner.error(f'uses {macro} "{name}", which is not defined before it')
        return self._macros[macro, name]

    def _expect(self, token: str) -> None:
        if (found := self._scanner.peek()) in _UNSUPPORTED:
            self._scanner.take()
            cause = f"uses {_UNSUPPORTED[found]} ({found}), which htkseg does not support"
            raise self._scanner.error(cause)
        self._scanner.expect(token)

    def _options(self) -> None:
        scanner, size = self._scanner, None
        while True:
            if scanner.accept("<STREAMINFO>"):
                widths = [scanner.count() for _ in range(scanner.count())]
                if self._widths not in ([], widths):
                    raise scanner.error(f"has streams of {widths} numbers, after {self._widths}")
                self._widths = widths
            elif scanner.accept("<VECSIZE>"):
                size = scanner.count()
            elif scanner.accept("<HMMSETID>"):
                scanner.name()
            elif kind := _KIND.fullmatch(scanner.peek()):
                scanner.take()
                if self.kind and set(self.kind.split("_")) != set(kind[1].split("_")):
                    raise scanner.error(f"is for {kind[1]} features, after {self.kind}")
                self.kind = kind[1]
            elif scanner.peek() in _HARMLESS:
                scanner.take()
            else:
                break
        if size:
            self._widths = self._widths or [size]
            if size != sum(self._widths):
                raise scanner.error(f"has <VECSIZE> {size}, but {sum(self._widths)} elsewhere")

    def _hmm(self) -> Hmm:
        scanner = self._scanner
        self._expect("<BEGINHMM>")
        self._options()
        self._expect("<NUMSTATES>")
        count = scanner.count()
        if count < 3:
            raise scanner.error("has an HMM with no emitting state")
        if count - 2 > MAX_STATES:
            raise scanner.error(f"has an HMM of more than {MAX_STATES} emitting states")
        self._options()
        states = {}
        for _ in range(count - 2):
            self._expect("<STATE>")
            number = scanner.count()
            if number in states or not 1 < number < count:
                raise scanner.error(f"has <STATE> {number} out of place in an HMM of {count}")
            states[number] = self._part("~s")
        matrix = self._part("~t")
        if (size := len(self._transitions[matrix])) != count:
            raise scanner.error(f"has transitions for {size} states in an HMM of {count}")
        self._skip_duration()
        self._expect("<ENDHMM>")
        return Hmm(tuple(states[number] for number in sorted(states)), matrix)

    def _state(self) -> int:
        scanner = self._scanner
        self._options()
        if not self._widths:
            raise scanner.error("has a state before any <VECSIZE>; is a file of macros missing?")
        counts = [1] * len(self._widths)
        if scanner.accept("<NUMMIXES>"):
            counts = [scanner.count() for _ in counts]
        if scanner.peek() in ("~w", "<SWEIGHTS>") and not np.allclose(self._part("~w"), 1):
            raise scanner.error("uses stream weights (<SWEIGHTS>), which htkseg does not support")
        streams = {}
        for place in range(len(counts)):
            number = scanner.count() - 1 if scanner.accept("<STREAM>") else place
            if number in streams or number >= len(counts):
                raise scanner.error(f"has <STREAM> {number + 1} out of place")
            tied = self._tied(number, counts[number])
            streams[number] = [] if tied else self._mixture(counts[number], self._widths[number])
        self._skip_duration()
        self._states.append([streams[number] for number in sorted(streams)])
        return len(self._states) - 1

    def _tied(self, stream: int, count: int) -> bool:
        """Read a state's tied mixture, if that comes next."""
        scanner = self._scanner
        codebook = (scanner.name(), count) if scanner.accept("<TMIX>") else None
        if codebook and stream not in self._codebooks:
            self._count(2 * count * self._widths[stream])
            for name in (f"{codebook[0]}{row + 1}" for row in range(count)):
                if ("~m", name) not in self._macros:
                    raise scanner.error(f'uses ~m "{name}", which is not defined before it')
                if {*map(len, self._macros["~m", name])} != {self._widths[stream]}:
                    raise scanner.error(f'uses ~m "{name}" in a stream of another width')
        if self._codebooks.setdefault(stream, codebook) != codebook:
            raise scanner.error("has tied mixtures (<TMIX>) that not all states share")
        if codebook:
            self._count(count)
            self._tied_weights.setdefault(stream, []).append(scanner.weights(count))
        return codebook is not None

    def _mixture(self, count: int, width: int) -> _Mixture:
        scanner = self._scanner
        parts = [] if scanner.peek() == "<MIXTURE>" else [(1.0, self._part("~m"))]
        while scanner.accept("<MIXTURE>"):  # HTK leaves the defunct ones out
            if (number := scanner.count()) > count:
                raise scanner.error(f"has <MIXTURE> {number} in a state of {count}")
            parts.append((scanner.number(), self._part("~m")))
        self._count(2 * width * len(parts))
        for _, (mean, variance) in parts:
            if not len(mean) == len(variance) == width:
                sizes = f"{len(mean)} means and {len(variance)} variances"
                raise scanner.error(f"has a Gaussian of {sizes}, in a stream of {width}")
        live = [part for part in parts if _DEFUNCT < part[0] < np.inf]
        if not live:
            raise scanner.error("has a state whose Gaussians all lack weight")
        return live

    def _count(self, numbers: int) -> None:
        self._numbers += numbers
        if self._numbers > _MAX_NUMBERS:
            raise self._scanner.error(f"has states of more than {_MAX_NUMBERS:,} numbers in all")

    def _gaussian(self) -> _Gaussian:
        if self._scanner.accept("<RCLASS>"):
            self._scanner.number()
        gaussian = _Gaussian(self._part("~u"), self._part("~v"))
        if gaussian.variance.min() <= 0:
            raise self._scanner.error("has a variance that is not above zero")
        if self._scanner.accept("<GCONST>"):  # it follows from the variances
            self._scanner.number()
        return gaussian

    def _variance(self) -> Floats:
        return self._vector("<VARIANCE>")

    def _vector(self, keyword: str) -> Floats:
        self._expect(keyword)
        return self._scanner.numbers(self._scanner.count())

    def _matrix(self) -> int:
        self._expect("<TRANSP>")
        size = self._scanner.count()
        matrix = self._scanner.numbers(size * size).reshape(size, size)
        if matrix.min() < 0 or (abs(matrix[:-1].sum(axis=1) - 1) > _ROW_TOLERANCE).any():
            raise self._scanner.error("has a row of transitions that does not add up to 1")
        if size < 3 or matrix[0, 0]:
            raise self._scanner.error("has transitions that enter no state")
        self._transitions.append(matrix)
        return len(self._transitions) - 1

    def _skip_duration(self) -> None:
        if self._scanner.peek() in ("~d", "<DURATION>"):
            self._part("~d")
