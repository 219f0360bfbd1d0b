"""Dictionaries as HTK's own tools read them: `WORD [output] probability phone phone ...`.

Unlike other lexicons they have no comments, and a word may be quoted or escaped.
"""

import re
from collections.abc import Callable

from htkseg.core.transcript import Pronunciation
from htkseg.formats.lexicon import Entry
from htkseg.formats.mmf_names import NAME, unescape_name

_OUTPUT_SYMBOL = re.compile(r"""\s*("\[[^"]*\]"|\[[^\]]*\])(?=\s|$)""")
_PROBABILITY = re.compile(r"(\d+\.?\d*|\.\d+)([eE]-?\d+)?", re.ASCII)
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")  # as in SPPAS and CMUdict
_SPECIAL = re.compile(r"""^["']|\\""")


def parse_dictionary_line(line: str, is_phone: Callable[[str], bool]) -> Entry | None:
    """Return the entry on this line, or None unless it is a word followed by known phones.

    A word that stands for nothing, such as `!NULL []`, has no phones.
    """
    word, rest = _split_word(line.strip())
    output = _OUTPUT_SYMBOL.match(rest) if "[" in rest else None
    phones, probability = rest[output.end() if output else 0 :].split(), 1.0
    if phones and not is_phone(phones[0]) and _PROBABILITY.fullmatch(phones[0]):
        probability = float(phones.pop(0))
    if word and (phones or output) and 0 < probability <= 1 and all(map(is_phone, phones)):
        return Entry(_VARIANT_NUMBER.sub("", word), Pronunciation(tuple(phones), probability))
    return None


def _split_word(line: str) -> tuple[str, str]:
    """Return the line's first name without its quotes and escapes, and all that follows it."""
    word = line.split(maxsplit=1)[0] if line else ""
    if _SPECIAL.search(word) and (match := NAME.match(data := line.encode())):
        name, rest = unescape_name(match), data[match.end() :].decode(errors="replace")
        if rest[:1].isspace() and not re.search("[\t\n]", name):
            return name, rest
    return word, line[len(word) :]
