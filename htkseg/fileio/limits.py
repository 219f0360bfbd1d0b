"""The most that htkseg reads of each kind of corpus file. docs/systems.md states these."""

from htkseg.fileio.files import GIGABYTE, MEGABYTE

# An hour of speech takes about 60 kB as words, 1 MB as an MLF, 2 MB as a CTM, 4 MB as CSV,
# and 6 MB as a TextGrid, or twice that in Praat's UTF-16.
TRANSCRIPT_BYTES = 50 * MEGABYTE
LEXICON_BYTES = 200 * MEGABYTE
LABELS_OF_ONE_BYTES = 500 * MEGABYTE
LABELS_OF_MANY_BYTES = 10 * GIGABYTE
JSON_DEPTH = 100

AUDIO_RATES = range(1000, 768_000 + 1)
AUDIO_CHANNELS = 64
AUDIO_HOURS = 48
