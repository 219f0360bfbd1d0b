"""Plain ASCII ids for the user's phones and recordings: all that HTK ever sees of them."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from htkseg.core.annotation import SILENCE
from htkseg.core.corpus_audio import Recording
from htkseg.core.hmm import SHORT_PAUSE, Hmm, HmmSet

NO_NEIGHBOUR = "edge"

_PAUSES = {SILENCE: "sil", SHORT_PAUSE: "sp"}
_RESERVED = {*_PAUSES.values(), NO_NEIGHBOUR}
# Generated ids hold an underscore, so they never meet a symbol that is kept.
_SAFE_PHONE = re.compile(r"[A-Za-z][A-Za-z0-9]{0,5}")
_SAFE_STEM = re.compile(r"[A-Za-z0-9_]{1,24}")


def phone_ids(hmms: HmmSet) -> list[str]:
    """Return the id of each phone, in the order of `hmms.phones`."""
    return [_phone_id(number, phone) for number, phone in enumerate(hmms.phones)]


def unit_ids(hmms: HmmSet) -> list[str]:
    """Return the id of each HMM, in the order of `hmms.units`.

    None has a - or +, so HTK expands no contexts itself.
    """
    phones = phone_ids(hmms)
    ids = phones + [f"c_{unit}" for unit in range(len(phones), len(hmms.units))]
    if hmms.contexts is not None:
        for number, phone in enumerate(phones):
            for unit in set(hmms.contexts.table[:, number].ravel().tolist()):
                if unit >= len(phones):
                    ids[unit] = f"{phone}_c{unit}"
    return ids


def named_units(hmms: HmmSet) -> dict[str, Hmm]:
    """Return each HMM by its id."""
    return dict(zip(unit_ids(hmms), hmms.units, strict=True))


def recording_ids(shard: int, recordings: Iterable[Recording]) -> list[str]:
    """Return an id for each recording of a shard, which ends in its file's stem if that is
    plain."""
    stems = [PurePosixPath(recording.name).stem for recording in recordings]
    return [
        f"r{shard}_{place}" + (f"_{stem}" if _SAFE_STEM.fullmatch(stem) else "")
        for place, stem in enumerate(stems)
    ]


def _phone_id(number: int, phone: str) -> str:
    if phone in _PAUSES:
        return _PAUSES[phone]
    return phone if _SAFE_PHONE.fullmatch(phone) and phone not in _RESERVED else f"p_{number}"
