"""Pronunciations in IPA from espeak-ng, which the extra `espeak` installs."""

import ctypes
import re
import threading
from functools import cache

from htkseg.core.errors import HtksegError

_SYNCHRONOUS, _DO_NOT_EXIT, _UTF8 = 2, 0x8000, 1
_IPA_BETWEEN_SPACES = 2 | ord(" ") << 8
# Changes of language, as in `(en)`, then stress and linking marks.
_NOT_SOUNDS = re.compile(r"\([\w -]+\)|[ˈˌ'\"^_.\-\u200d]")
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


def espeak_phones(word: str, voice: str) -> tuple[str, ...]:
    """The phones of `word` without stress marks, or none if espeak-ng says nothing."""
    text = ctypes.create_string_buffer(word.encode(errors="ignore"))
    place, clauses = ctypes.c_void_p(ctypes.addressof(text)), []
    with _LOCK:
        library = _speaking(voice)
        while place.value:
            said = library.espeak_TextToPhonemes(ctypes.byref(place), _UTF8, _IPA_BETWEEN_SPACES)
            clauses.append((said or b"").decode(errors="ignore"))
    return tuple(_NOT_SOUNDS.sub("", " ".join(clauses)).split())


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
            "the recipe guesses pronunciations with espeak-ng, which is not installed; "
            "in htkseg's checkout, run: pip install '.[espeak]'"
        ) from error
    data = espeakng_loader.get_data_path()
    if library.espeak_Initialize(_SYNCHRONOUS, 0, data.encode(), _DO_NOT_EXIT) <= 0:
        raise HtksegError(f"{data}: espeak-ng cannot read its data; install it again")
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library
