"""The quality check: why a segmentation should be marked as suspect."""

import numpy as np

from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import GARBAGE
from htkseg.core.segmentation import Segmentation
from htkseg.core.transcript import SPOKEN_NOISE, Transcript

# Mismatch is the share of words skipped plus the share of the time spoken that is garbage.
_MAX_MISMATCH = 0.5
_SOME_MISMATCH = 0.15  # enough, if the rest fits only poorly
_POOR_FIT = 2.5
_LONGEST_PHONE = 2.0  # seconds
_LONGEST_NOISE = 10.0
_MAX_PHONES_A_SECOND = 27  # about as many as models of three 10 ms states can be squeezed to
_MIN_PHONES_TO_JUDGE = 12


def mismatch(skipped: float, untranscribed: float, *, fits_poorly: bool = False) -> str:
    """Return a reason if these shares of the words and of the speech are too large."""
    if skipped + untranscribed < (_SOME_MISMATCH if fits_poorly else _MAX_MISMATCH):
        return ""
    return (
        f"the transcript does not fit: {skipped:.0%} of it was not found, "
        f"and {untranscribed:.0%} of the speech is not in it"
    )


def check_quality(segmentation: Segmentation, transcript: Transcript) -> str:
    """Return why the segmentation is suspect, or an empty string if it is not."""
    labels, durations = np.array(segmentation.labels), np.diff(segmentation.times)
    garbage, noise = labels == GARBAGE, labels == SPOKEN_NOISE
    phones = (labels != SILENCE) & ~garbage & ~noise
    skipped = len(segmentation.skipped) / len(transcript.words)
    untranscribed = durations[garbage].sum() / max(durations[labels != SILENCE].sum(), 1e-9)
    if why := mismatch(skipped, untranscribed, fits_poorly=not segmentation.fit >= _POOR_FIT):
        return why
    overlong = (phones & (durations > _LONGEST_PHONE)) | (noise & (durations > _LONGEST_NOISE))
    if overlong.any():
        worst = int(np.argmax(durations * overlong))
        return f"'{labels[worst]}' is stretched over {durations[worst]:.1f} s; is text missing?"
    count, seconds = phones.sum(), durations[phones].sum()
    if count >= _MIN_PHONES_TO_JUDGE and segmentation.fit < 0:
        return "the transcript does not fit: the speech is more like other phones"
    if count >= _MIN_PHONES_TO_JUDGE and count > _MAX_PHONES_A_SECOND * seconds:
        return f"{count} phones are squeezed into {seconds:.1f} s; is the transcript too long?"
    return ""
