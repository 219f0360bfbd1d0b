"""How the model file holds Gaussian HMMs: small parts in its description, the rest as arrays."""

import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, StrictInt

from htkseg.core.consistency import require, require_array
from htkseg.core.hmm import Codebook, Contexts, GaussianStream, Hmm, HmmSet, Mixtures, Stream
from htkseg.formats.array_archive import Archive, packed, unpacked
from htkseg.hmm.filler_training import FillerStates, validate_fillers

CONTEXT_TABLE = "contexts/table.npy"
_STREAMS: dict[str, type[GaussianStream]] = {"mixtures": Mixtures, "codebook": Codebook}

_StoredHmm = tuple[tuple[StrictInt, ...], StrictInt]


class _StoredContexts(BaseModel):
    model_config = ConfigDict(defer_build=True)

    hmms: list[_StoredHmm]
    across_words: bool


class StoredHmms(BaseModel):
    """The keys of the description that belong to the HMMs."""

    model_config = ConfigDict(defer_build=True)

    phones: dict[str, _StoredHmm]
    transitions: list[list[list[float]]]
    variance_floor: list[float]
    streams: list[Literal["mixtures", "codebook"]]
    stream_order: list[StrictInt] | None = None
    contexts: _StoredContexts | None = None


def store_hmms(hmms: HmmSet, fillers: FillerStates) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return their keys for the description, and their members for the archive."""
    kinds: dict[type, str] = {kind: name for name, kind in _STREAMS.items()}
    keys: dict[str, Any] = {
        "phones": hmms.phones,
        "transitions": [matrix.tolist() for matrix in hmms.transitions],
        "variance_floor": hmms.variance_floor.tolist(),
        "streams": [kinds[type(stream)] for stream in hmms.streams],
    }
    members = _packed_streams("streams", hmms.streams) | _packed_streams("fillers", fillers)
    if hmms.order is not None:
        keys["stream_order"] = hmms.order.tolist()
    if contexts := hmms.contexts:
        keys["contexts"] = {"hmms": contexts.hmms, "across_words": contexts.across_words}
        members |= packed("contexts/", {"table": contexts.table})
    return keys, members


def read_hmms(described: StoredHmms, archive: Archive, size: int) -> tuple[HmmSet, FillerStates]:
    """Return the HMMs and garbage models, or raise ValueError. `size` is that of the features."""
    hmms = _hmms(described, archive)
    hmms.validate(size)
    fillers = tuple(
        _stream(_STREAMS[kind], states)
        for number, kind in enumerate(described.streams)
        if (states := unpacked(archive, f"fillers/{number}/"))
    )
    require(len(fillers) in (0, len(hmms.streams)), "garbage models")
    validate_fillers(fillers, hmms)
    return hmms, fillers


def _packed_streams(folder: str, streams: Sequence[Stream]) -> dict[str, bytes]:
    members: dict[str, bytes] = {}
    for number, stream in enumerate(streams):
        arrays = {field.name: getattr(stream, field.name) for field in fields(stream)}
        members |= packed(f"{folder}/{number}/", arrays)
    return members


def _hmms(described: StoredHmms, archive: Archive) -> HmmSet:
    require(not re.search(r"[\ud800-\udfff]", "".join(described.phones)), "phones")
    contexts = None
    if described.contexts:
        room = 8 * (len(described.phones) + 1) ** 3 + 1024
        require(0 < archive.sizes.get(CONTEXT_TABLE, 0) <= room, "contexts")
        table = require_array(
            archive.array(CONTEXT_TABLE), "contexts", (None,) * 3, "int", (0, 2**31 - 1)
        )
        others = tuple(Hmm(*hmm) for hmm in described.contexts.hmms)
        contexts = Contexts(
            table.astype(np.int32, copy=False), others, described.contexts.across_words
        )
    return HmmSet(
        {name: Hmm(*hmm) for name, hmm in described.phones.items()},
        tuple(np.array(matrix, float) for matrix in described.transitions),
        tuple(
            _stream(_STREAMS[kind], unpacked(archive, f"streams/{number}/"))
            for number, kind in enumerate(described.streams)
        ),
        np.array(described.variance_floor, float),
        contexts,
        None if described.stream_order is None else np.array(described.stream_order, int),
    )


def _stream(kind: type[GaussianStream], arrays: dict[str, Any]) -> GaussianStream:
    require(arrays.keys() == {field.name for field in fields(kind)}, "streams")
    return kind(**arrays)
