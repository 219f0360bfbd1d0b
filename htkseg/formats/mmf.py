"""HTK's master macro files, which define HMMs."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from htkseg.core.arrays import Floats
from htkseg.core.errors import InputError
from htkseg.core.hmm import Codebook, GaussianStream, Hmm, HmmSet
from htkseg.formats.mmf_names import escape_name
from htkseg.formats.mmf_parser import Parser
from htkseg.formats.mmf_tied import codebook_name, with_idle_acceleration, without_idle_acceleration


def format_mmf(models: Mapping[str, Hmm], hmms: HmmSet, kind: str) -> str:
    """These named models, whose indices refer to `hmms`, for features of this `kind`.

    State `n` is the macro `~s "s<n>"` and matrix `n` is `~t "t<n>"`. Those that no model
    uses are left out.
    """
    if hmms.order is not None and kind != "USER":  # files of that kind come already in order
        hmms = with_idle_acceleration(hmms)
    widths = [stream.means.shape[1] for stream in hmms.gaussian_streams]
    lines = [
        "~o",
        f"<STREAMINFO> {len(widths)} {' '.join(map(str, widths))}",
        f"<VECSIZE> {sum(widths)}<NULLD><{kind}><DIAGC>",
    ]
    for number, columns in enumerate(hmms.columns, 1):
        if (floor := hmms.variance_floor[columns]).any():
            lines += [f'~v "varFloor{number}"', _vector("VARIANCE", floor)]
    for number, stream in enumerate(hmms.gaussian_streams, 1):
        if isinstance(stream, Codebook):
            for row in range(len(stream.means)):
                lines += [f'~m "{codebook_name(number, stream)}{row + 1}"', *_gaussian(stream, row)]
    for number in sorted({model.transitions for model in models.values()}):
        matrix = hmms.transitions[number]
        lines += [f'~t "t{number}"', f"<TRANSP> {len(matrix)}", *map(_row, matrix)]
    for state in sorted({state for model in models.values() for state in model.states}):
        lines += [f'~s "s{state}"', *_state(hmms, state)]
    for name, (states, transitions) in models.items():
        lines += [f'~h "{escape_name(name)}"', "<BEGINHMM>", f"<NUMSTATES> {len(states) + 2}"]
        lines += [f'<STATE> {place}\n~s "s{state}"' for place, state in enumerate(states, 2)]
        lines += [f'~t "t{transitions}"', "<ENDHMM>"]
    return "\n".join(lines) + "\n"


def read_mmf(paths: Sequence[Path]) -> HmmSet:
    """The HMMs of these text or binary files, under the names that they have there.

    States and matrices are numbered in the order of the files. The variance floor is zero
    where the files give none.
    """
    return read_mmf_and_kind(paths)[0]


def read_mmf_and_kind(paths: Sequence[Path]) -> tuple[HmmSet, str | None]:
    """As `read_mmf`, with the kind of features, such as MFCC_D_A_0, if the files name it."""
    parser = Parser()
    for path in paths:
        parser.read(path)
    if not parser.models:
        raise InputError(paths[-1], "defines no HMM")
    return without_idle_acceleration(parser.hmm_set(), parser.kind or ""), parser.kind


def _state(hmms: HmmSet, state: int) -> Iterator[str]:
    rows = [range(*stream.offsets[state : state + 2]) for stream in hmms.gaussian_streams]
    if max(map(len, rows)) > 1 or hmms.semicontinuous:
        yield f"<NUMMIXES> {' '.join(str(len(own)) for own in rows)}"
    for number, (stream, own) in enumerate(zip(hmms.gaussian_streams, rows, strict=True), 1):
        if len(rows) > 1:
            yield f"<STREAM> {number}"
        if isinstance(stream, Codebook):
            yield f'<TMIX> "{codebook_name(number, stream)}"\n{_row(stream.weights[state])}'
            continue
        for place, row in enumerate(own, 1):
            if len(own) > 1:
                yield f"<MIXTURE> {place} {stream.weights[row]:.8e}"
            yield from _gaussian(stream, row)


def _gaussian(stream: GaussianStream, row: int) -> Iterator[str]:
    yield _vector("MEAN", stream.means[row])
    yield _vector("VARIANCE", stream.variances[row])
    yield f"<GCONST> {np.log(2 * np.pi * stream.variances[row]).sum():.8e}"


def _vector(keyword: str, values: Floats) -> str:
    return f"<{keyword}> {len(values)}\n{_row(values)}"


def _row(values: Floats) -> str:
    return " %.8e" * len(values) % tuple(values.tolist())
