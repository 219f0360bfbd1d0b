"""An utterance's recording, whether it is a file or in memory."""

from htkseg.core.audio import Audio
from htkseg.core.utterance import Utterance
from htkseg.formats.audio import audio_duration, audio_from_array, read_audio


def read_utterance(
    utterance: Utterance, rate: int, start: float = 0.0, end: float | None = None
) -> Audio:
    """Read its channel from `start` to `end`, in seconds from the start of the whole recording."""
    if (whole := utterance.in_memory) is None:
        return read_audio(utterance.audio, rate, utterance.channel, start, end, utterance.track)
    if (whole.rate, start, end) == (rate, 0.0, None):
        return whole
    stop = None if end is None else round(end * whole.rate)
    return audio_from_array(whole.samples[round(start * whole.rate) : stop], whole.rate, rate)


def utterance_duration(utterance: Utterance) -> float:
    """Return the length of the whole recording that the utterance is in, in seconds."""
    whole = utterance.in_memory
    return audio_duration(utterance.audio, utterance.track) if whole is None else whole.duration
