"""What each ARPAbet phone sounds like to the formant synthesiser.

The numbers are round values for an adult male voice. Levels are in dB relative to a vowel.
"""

from dataclasses import dataclass, replace

OFF = -120.0
Formants = tuple[float, float, float]
# Centre in Hz, width in Hz and height of each peak in a noise spectrum.
Peaks = tuple[tuple[float, float, float], ...]


@dataclass(frozen=True)
class Sound:
    """A stretch with one kind of excitation: a phone, or the closure or release of a stop.

    The formants move from `formants` to `glide`. Without any, they follow the neighbours'.
    """

    seconds: float
    formants: Formants | None = None
    glide: Formants | None = None
    voicing: float = OFF
    aspiration: float = OFF
    friction: float = OFF
    peaks: Peaks = ()
    antiformant: float | None = None
    muffled: bool = False
    burst: bool = False


_LIPS: Formants = (280, 950, 2200)
_TEETH: Formants = (300, 1400, 2650)
_RIDGE: Formants = (280, 1700, 2650)
_PALATE: Formants = (280, 1900, 2600)
_VELUM: Formants = (280, 1950, 2300)

_LIP_BURST: Peaks = ((800, 900, 1), (3500, 4000, 0.25))
_RIDGE_BURST: Peaks = ((4000, 1500, 1), (5800, 2000, 0.6))
_VELAR_BURST: Peaks = ((1950, 450, 1), (4300, 900, 0.3))
_LIP_NOISE: Peaks = ((1400, 1800, 0.9), (6000, 5000, 0.7))
_TEETH_NOISE: Peaks = ((2800, 1200, 0.4), (7000, 2500, 1))
_HISS: Peaks = ((4900, 900, 0.8), (6300, 1600, 1))
_HUSH: Peaks = ((2650, 600, 1), (3700, 1300, 0.8), (5500, 2000, 0.25))


def _vowel(seconds: float, formants: Formants, glide: Formants | None = None) -> tuple[Sound]:
    openness = (formants[0] - 550) / 100
    return (Sound(seconds, formants, glide, voicing=openness, aspiration=-30),)


def _approximant(seconds: float, formants: Formants) -> tuple[Sound]:
    return (Sound(seconds, formants, voicing=-7, aspiration=-38),)


def _nasal(place: Formants, antiformant: float) -> tuple[Sound]:
    return (Sound(0.065, place, voicing=-8, antiformant=antiformant),)


def _fricative(place: Formants, peaks: Peaks, level: float, *, voiced: bool) -> tuple[Sound]:
    sound = Sound(0.095, place, friction=level, peaks=peaks)
    if voiced:
        sound = replace(sound, seconds=0.065, friction=level - 4, voicing=-14, muffled=True)
    return (sound,)


def _closure(place: Formants, *, voiced: bool) -> Sound:
    return Sound(0.05, place, voicing=-21 if voiced else OFF, muffled=True)


def _stop(place: Formants, peaks: Peaks, *, voiced: bool) -> tuple[Sound, ...]:
    closure = _closure(place, voiced=voiced)
    burst = Sound(0.014, friction=-11, peaks=peaks, burst=True)
    if voiced:
        return closure, replace(burst, friction=-14, voicing=-17, muffled=True)
    return closure, burst, Sound(0.028, aspiration=-20, friction=-25, peaks=peaks)


def _affricate(*, voiced: bool) -> tuple[Sound, ...]:
    (release,) = _fricative(_PALATE, _HUSH, -9, voiced=voiced)
    return _closure(_PALATE, voiced=voiced), replace(release, seconds=0.7 * release.seconds)


VOWELS = {
    "IY": _vowel(0.100, (280, 2250, 2950)),
    "IH": _vowel(0.075, (410, 1930, 2570)),
    "EY": _vowel(0.125, (490, 1850, 2520), (340, 2180, 2750)),
    "EH": _vowel(0.090, (550, 1750, 2480)),
    "AE": _vowel(0.130, (690, 1680, 2420)),
    "AA": _vowel(0.125, (740, 1130, 2480)),
    "AO": _vowel(0.120, (580, 860, 2480)),
    "OW": _vowel(0.125, (540, 1020, 2380), (410, 820, 2320)),
    "UH": _vowel(0.075, (440, 1080, 2280)),
    "UW": _vowel(0.105, (330, 1100, 2250), (300, 900, 2230)),
    "AH": _vowel(0.070, (590, 1280, 2480)),
    "ER": _vowel(0.110, (470, 1330, 1660)),
    "AY": _vowel(0.150, (730, 1200, 2500), (430, 1950, 2560)),
    "AW": _vowel(0.155, (730, 1400, 2480), (480, 930, 2380)),
    "OY": _vowel(0.160, (540, 850, 2440), (400, 1880, 2520)),
}
CONSONANTS = {
    "W": _approximant(0.060, (300, 640, 2200)),
    "Y": _approximant(0.060, (250, 2150, 3100)),
    "R": _approximant(0.060, (340, 1080, 1420)),
    "L": _approximant(0.065, (350, 1020, 2850)),
    "M": _nasal(_LIPS, 750),
    "N": _nasal(_RIDGE, 1300),
    "NG": _nasal(_VELUM, 3100),
    "HH": (Sound(0.065, aspiration=-17),),
    "F": _fricative(_LIPS, _LIP_NOISE, -23, voiced=False),
    "V": _fricative(_LIPS, _LIP_NOISE, -23, voiced=True),
    "TH": _fricative(_TEETH, _TEETH_NOISE, -24, voiced=False),
    "DH": _fricative(_TEETH, _TEETH_NOISE, -24, voiced=True),
    "S": _fricative(_RIDGE, _HISS, -11, voiced=False),
    "Z": _fricative(_RIDGE, _HISS, -11, voiced=True),
    "SH": _fricative(_PALATE, _HUSH, -9, voiced=False),
    "ZH": _fricative(_PALATE, _HUSH, -9, voiced=True),
    "P": _stop(_LIPS, _LIP_BURST, voiced=False),
    "B": _stop(_LIPS, _LIP_BURST, voiced=True),
    "T": _stop(_RIDGE, _RIDGE_BURST, voiced=False),
    "D": _stop(_RIDGE, _RIDGE_BURST, voiced=True),
    "K": _stop(_VELUM, _VELAR_BURST, voiced=False),
    "G": _stop(_VELUM, _VELAR_BURST, voiced=True),
    "CH": _affricate(voiced=False),
    "JH": _affricate(voiced=True),
}
PHONES: dict[str, tuple[Sound, ...]] = {**VOWELS, **CONSONANTS}
