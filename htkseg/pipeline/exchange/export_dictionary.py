"""The dictionaries of an exported model."""

from collections.abc import Iterable, Mapping

from htkseg.core.annotation import SILENCE
from htkseg.core.hmm import SHORT_PAUSE
from htkseg.core.transcript import SPOKEN_NOISE
from htkseg.formats.mmf_names import escape_name
from htkseg.models.trained import TrainedModel
from htkseg.text.lexicon import CMUDICT, PURE_SILENCE, load_lexicon

SILENCE_WORD = "_sil_"
UNKNOWN_WORD = "_unk_"

_Entry = tuple[str, str, list[str]]  # word, probability, phones


def word_dictionary(trained: TrainedModel, names: Mapping[str, str]) -> str | None:
    """Return the text of the dictionary of words, or None if the model has no lexicon and CMUdict
    does not fit it."""
    lexicon = trained.lexicon
    if lexicon is not None and not lexicon.layers:
        return None
    if lexicon is None:
        lexicon = load_lexicon(CMUDICT)
        if not lexicon.phones <= names.keys():
            return None
    rows = (line.split("\t") for line in lexicon.to_text().split("\n") if line)
    entries = ((word, probability, phones.split()) for word, probability, phones in rows)
    return _dictionary(entries, names, [SILENCE, SHORT_PAUSE])


def phone_dictionary(trained: TrainedModel, names: Mapping[str, str]) -> str:
    """Return the text of a dictionary with each phone as a word, for transcripts of phones."""
    return _dictionary(((phone, "1.0", [phone]) for phone in trained.phones), names, [])


def _dictionary(entries: Iterable[_Entry], names: Mapping[str, str], pauses: list[str]) -> str:
    """Return a dictionary's text, with each pronunciation bare and with each pause after it.

    The bare one always beats a skipped `sp`, on which HVite 3.4.1 can stop. The probability is
    always written, or HTK would take an X-SAMPA phone such as `3:` for it.
    """
    spelled = {phone: _spelled(name) for phone, name in names.items()}
    endings = ["", *(f" {spelled[pause]}" for pause in pauses if pause in names)]
    lines = [f"{SILENCE_WORD}\t1.0\t{spelled[SILENCE]}\n"]
    for word, probability, phones in (*entries, (UNKNOWN_WORD, "1.0", [SPOKEN_NOISE])):
        start = f"{_spelled(word)}\t{probability}\t"
        if all(phone in spelled for phone in phones):
            start += " ".join(spelled[phone] for phone in phones)
            lines += [f"{start}{ending}\n" for ending in endings]
        elif tuple(phones) == PURE_SILENCE:
            lines.append(f"{start}{spelled[SILENCE]}\n")
    return "".join(sorted(dict.fromkeys(lines), key=lambda line: line.partition("\t")[0]))


def _spelled(name: str) -> str:
    """Escape a name, and its `#` too: HTK has no comments in a dictionary, but other readers do."""
    return escape_name(name).replace("#", r"\043")
