"""What a check of a corpus can find, and what to do about each kind."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any, Literal

Kind = Literal[
    "unreadable_audio",
    "no_transcript",
    "unusable_transcript",
    "missing_phone",
    "audio_too_short",
    "unusable_utterance",
    "noise_word",
    "guessed_word",
    "long_transcript",
    "short_transcript",
    "unclassed_phone",
    "rare_phone",
    "orphan_transcript",
    "guessed_encoding",
]

# Heading and advice, with the kinds that stop a recording first.
KINDS: dict[Kind, tuple[str, str]] = {
    "unreadable_audio": (
        "Recordings that cannot be read",
        "Copy them again from their source, or save them as WAV or FLAC.",
    ),
    "no_transcript": (
        "Recordings without a transcript",
        "Put a transcript of the same name beside each, or move them out of the corpus.",
    ),
    "unusable_transcript": (
        "Recordings whose text or name cannot be used",
        "Correct the files named, or move them out of the corpus.",
    ),
    "missing_phone": (
        "Phones that the model or the recipe lacks",
        "Correct those that are typos. Write the others with its own phones, in the transcripts, "
        "a --lexicon or the recipe's `rewrite` rules, or train with a recipe that allows them.",
    ),
    "audio_too_short": (
        "Recordings too short to hold their transcripts",
        "See whether the audio was cut off, or the transcript belongs to another recording.",
    ),
    "unusable_utterance": (
        "Timed utterances that cannot be aligned",
        "Correct their times or their text. The other utterances of each recording are aligned.",
    ),
    "noise_word": (
        "Unknown words that will be aligned as noise",
        "Correct any misspellings. Put the others in a file, a word and its phones on each line, "
        "and give it as --lexicon; or set `guess` in the recipe.",
    ),
    "guessed_word": (
        "Unknown words whose pronunciation will be guessed",
        "Correct any misspellings. If a guess is wrong, put the word and its phones on a line "
        "of a file, and give that as --lexicon. If rules read the language, most words are here.",
    ),
    "long_transcript": (
        "Transcripts that seem too long for their audio",
        "Listen to each, and remove any text that is not spoken.",
    ),
    "short_transcript": (
        "Transcripts that seem too short for their audio",
        "Listen to each, and add any speech that is missing. Long silences need no change.",
    ),
    "unclassed_phone": (
        "Phones in no class",
        "Correct those that are typos; if they are words, leave out --phones. The others are "
        "aligned, but gain from similar phones only if the recipe's `classes` list them.",
    ),
    "rare_phone": (
        "Phones seen only once or twice",
        "Correct those that are typos. The others are aligned, but with little to learn from.",
    ),
    "orphan_transcript": (
        "Transcripts without a recording",
        "If one should be aligned, give it its recording's name. Otherwise it is ignored.",
    ),
    "guessed_encoding": (
        "Files that are not Unicode",
        "If the guess is wrong, give --encoding, or save them as UTF-8.",
    ),
}


@dataclass(frozen=True)
class Finding:
    """One thing that is amiss in a corpus.

    Attributes
    ----------
    kind : str
        Such as ``"no_transcript"`` or ``"guessed_word"``.
    subject : str
        The file, word or phone.
    detail : str
        The cause, or the pronunciation that was guessed.
    count : int
        How often a word or phone occurs.
    files : tuple of str
        The recordings in which it occurs.

    Examples
    --------
    >>> _ = Path("talk.txt").write_text("Three thin goats chewed hayy.")
    >>> (finding,) = htkseg.check_corpus("talk.wav").findings
    >>> finding.kind, finding.subject
    ('guessed_word', 'hayy')
    """

    kind: Kind
    subject: str
    detail: str = ""
    count: int = 0
    files: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        """Its kind, in words."""
        return KINDS[self.kind][0]

    @property
    def advice(self) -> str:
        """What to do about it."""
        return KINDS[self.kind][1]


@dataclass(frozen=True)
class Checkup:
    """What `check_corpus` found.

    Attributes
    ----------
    recordings, speakers : int
        How many the corpus has.
    seconds : float
        The length of all its audio.
    findings : tuple of Finding
        Grouped by kind, with the gravest first.
    failed : tuple of str
        The recordings that would not be aligned.
    notes : tuple of str
        Remarks on the whole corpus.

    Examples
    --------
    >>> Path("corpus/alto/alto_01.txt").unlink()
    >>> htkseg.check_corpus("corpus").failed
    ('alto/alto_01.flac',)
    """

    recordings: int
    speakers: int
    seconds: float
    findings: tuple[Finding, ...]
    failed: tuple[str, ...]
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        size = f"{self.recordings} recordings of {self.speakers} speakers, {self.seconds:.0f} s"
        kinds = Counter(finding.kind for finding in self.findings)
        found = ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "no findings"
        return f"<Checkup: {size}; {len(self.failed)} would fail; {found}>"

    def as_dict(self) -> dict[str, Any]:
        """Return plain data, with the advice for each kind that was found."""
        return asdict(self) | {"advice": {each.kind: each.advice for each in self.findings}}
