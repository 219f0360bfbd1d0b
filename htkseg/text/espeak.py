"""Pronunciations in IPA from espeak-ng, which the extra `espeak` installs."""

import ctypes
import os
import re
import tempfile
import threading
import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path

from htkseg.core.errors import HtksegError
from htkseg.text.extras import missing_extra

_SYNCHRONOUS, _DO_NOT_EXIT, _UTF8 = 2, 0x8000, 1
_IPA_BETWEEN_SPACES = 2 | ord(" ") << 8
_LONGEST_DATA_PATH = 140  # bytes; espeak-ng keeps it, with a folder of its own, in 160
_NUKTA_LETTERS = {
    unicodedata.normalize("NFC", letter): letter
    for letter in map(chr, (*range(0x958, 0x960), 0x9DC, 0x9DD, 0x9DF, 0xB5C, 0xB5D))
}
_WITH_NUKTA = re.compile("|".join(_NUKTA_LETTERS))
_LOCK = threading.Lock()  # the library has one voice and one buffer


class _Voice(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_char_p),
        ("identifier", ctypes.c_char_p),
        ("traits", ctypes.c_ubyte * 4),
        ("score", ctypes.c_int),
        ("spare", ctypes.c_void_p),
    )


def require_voice(voice: str) -> None:
    """Raise unless espeak-ng is installed and has this voice or language."""
    with _LOCK:
        _speaking(voice)


def espeak_phonemes(word: str, voice: str) -> str:
    """Return what espeak-ng prints for `word`: phonemes between spaces, and marks such as `(en)`
    where it changes to another language."""
    text = ctypes.create_string_buffer(_with_nukta_letters(word).encode(errors="ignore"))
    place, clauses = ctypes.c_void_p(ctypes.addressof(text)), []
    with _LOCK:
        library = _speaking(voice)
        while place.value:
            said = library.espeak_TextToPhonemes(ctypes.byref(place), _UTF8, _IPA_BETWEEN_SPACES)
            clauses.append((said or b"").decode(errors="ignore"))
    return " ".join(clauses)


def _with_nukta_letters(word: str) -> str:
    """NFC leaves Indic letters such as য় in two parts, and espeak-ng would name the second."""
    return _WITH_NUKTA.sub(lambda parts: _NUKTA_LETTERS[parts[0]], word)


_in_use: list[str] = []


def _speaking(voice: str) -> ctypes.CDLL:
    library = _library()
    if _in_use != [voice]:  # loading a voice takes far longer than reading a word
        _in_use.clear()
        if library.espeak_SetVoiceByName(voice.encode()) and library.espeak_SetVoiceByProperties(
            ctypes.byref(_Voice(languages=voice.encode()))
        ):
            raise HtksegError(f"espeak-ng has no language '{voice}'; give a code such as es or sw")
        _in_use.append(voice)
    return library


@cache
def _library() -> ctypes.CDLL:
    try:
        import espeakng_loader

        library = ctypes.CDLL(espeakng_loader.get_library_path())
    except (ImportError, OSError) as error:
        raise HtksegError(
            missing_extra("espeak", "reading this language with espeak-ng")
        ) from error
    data = espeakng_loader.get_data_path()
    if library.espeak_Initialize(_SYNCHRONOUS, 0, _short_path(data), _DO_NOT_EXIT) <= 0:
        raise HtksegError(f"{data}: espeak-ng cannot read its data; install it again")
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library


def _short_path(data: str) -> bytes:
    """Return the path of espeak-ng's data, or of a link to it if espeak-ng would cut it short."""
    if len(path := os.fsencode(data)) <= _LONGEST_DATA_PATH:
        return path
    with suppress(OSError):
        link = Path(_folder_for_links().name, "espeak-ng-data")
        link.symlink_to(data, target_is_directory=True)
        if len(os.fsencode(link)) <= _LONGEST_DATA_PATH:
            return os.fsencode(link)
    raise HtksegError(
        f"{data}: this path has {len(path)} bytes, and espeak-ng allows {_LONGEST_DATA_PATH}; "
        "install htkseg in a folder with a shorter path"
    )


@cache
def _folder_for_links() -> tempfile.TemporaryDirectory[str]:
    """It lasts as long as the process, since espeak-ng reads each language when it is needed."""
    return tempfile.TemporaryDirectory(prefix="htkseg-")
