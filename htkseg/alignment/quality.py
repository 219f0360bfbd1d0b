"""The quality check: why a segmentation should be marked as suspect."""

from collections.abc import Callable

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.audio import Audio
from htkseg.core.hmm import GARBAGE
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import SPOKEN_NOISE, Transcript
from htkseg.hmm.settings import FitScale

# Mismatch is the share of words skipped plus the share of the time spoken that is garbage.
_MAX_MISMATCH = 0.5
_SOME_MISMATCH = 0.15  # enough, if the rest fits only poorly
# As shares of the fit of clear speech.
_POOR_FIT = 0.55
_BY_CHANCE = 0.6  # how much worse a few phones may fit
_LONGEST_PHONE = 2.0  # seconds
_LONGEST_NOISE = 10.0
_MAX_PHONES_A_SECOND = 27  # about as many as models of three 10 ms states can be squeezed to
_MIN_PHONES_TO_JUDGE = 12
_NOISY = 20  # decibels from the background to the speech
_BACKGROUND_AND_SPEECH = (5, 90)  # percentiles of the power
_WINDOW = 0.03  # seconds


def mismatch(skipped: float, untranscribed: float, *, fits_poorly: bool = False) -> str:
    """Return a reason if these shares of the words and of the speech are too large."""
    if skipped + untranscribed < (_SOME_MISMATCH if fits_poorly else _MAX_MISMATCH):
        return ""
    shares = (
        f"{skipped:.0%} of its words were not found" if skipped >= 0.005 else "",
        f"{untranscribed:.0%} of the speech is not in it" if untranscribed >= 0.005 else "",
    )
    found = " and ".join(filter(None, shares))
    return f"the transcript does not fit: {found}, so check that it is complete and belongs here"


def check_quality(
    segmentation: Segmentation,
    transcript: Transcript,
    scale: FitScale,
    audio: Callable[[], Audio] | None = None,
) -> str:
    """Return why the segmentation is suspect, or an empty string if it is not.

    `audio` is asked for only to tell poor sound from a wrong text.
    """
    labels, durations = np.array(segmentation.labels), np.diff(segmentation.times)
    garbage, noise = labels == GARBAGE, labels == SPOKEN_NOISE
    phones, fit = (labels != SILENCE) & ~garbage & ~noise, segmentation.fit / scale.clear
    count, seconds = phones.sum(), durations[phones].sum()
    skipped = len(segmentation.skipped) / len(transcript.words)
    untranscribed = durations[garbage].sum() / max(durations[labels != SILENCE].sum(), 1e-9)
    why = mismatch(skipped, untranscribed, fits_poorly=not fit >= _POOR_FIT)
    wrong = scale.wrong / scale.clear - (_BY_CHANCE if count < _MIN_PHONES_TO_JUDGE else 0)
    if not why and fit < wrong:
        why = (
            "the transcript does not fit: the speech is unlike its words, so check that it "
            "belongs here, and that the language or model is right"
        )
    if why and audio and not fit >= _POOR_FIT and (decibels := _signal_to_noise(audio())) < _NOISY:
        return (
            f"the sound is poor: the speech is only {decibels:.0f} dB above the background, and "
            "the words could not be confirmed, so listen to the result"
        )
    if why:
        return why
    overlong = (phones & (durations > _LONGEST_PHONE)) | (noise & (durations > _LONGEST_NOISE))
    if overlong.any():
        worst = int(np.argmax(durations * overlong))
        return f"'{labels[worst]}' is stretched over {durations[worst]:.1f} s; is text missing?"
    if count >= _MIN_PHONES_TO_JUDGE and count > _MAX_PHONES_A_SECOND * seconds:
        return f"{count} phones are squeezed into {seconds:.1f} s; is the transcript too long?"
    return ""


def _signal_to_noise(audio: Audio) -> float:
    """In decibels, from the loud windows to the quiet ones that are not digital silence."""
    size = round(_WINDOW * audio.rate)
    power = audio.samples[: len(audio.samples) // size * size].reshape(-1, size).var(axis=1)
    if not power.any():
        return 0.0
    background, speech = np.percentile(power[power > 0], _BACKGROUND_AND_SPEECH)
    return float(10 * np.log10(speech / background))
