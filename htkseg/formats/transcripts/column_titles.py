"""What the titles of a table's columns mean, as people and programs spell them."""

import re
from collections.abc import Sequence

_UNIT = r"(?: ?time(?: ?(?:code|stamp))?)?(?: [\w ]+)?"
# Patterns for titles in lower case, with a space for any punctuation.
START = rf"(?:start|st ?time|begin|beg|onset|from|[tx]min|beginn|anfang|début|inicio){_UNIT}"
END = rf"(?:end|en ?time|stop|offset|to|[tx]max|ende|fin){_UNIT}"
DURATION = rf"duration{_UNIT}"
TEXT = (
    r"text[eo]?|sentence|(?:orthographic )?transcript(?:ion)?(?: text)?|transkript(?:ion)?"
    r"|transcripci[oó]n"
)
SPEAKER = (
    r"(?:speaker|spk|spkr|talker|participant|subject|sprecher(?:in)?|locuteur|hablante)"
    r"(?: ?(?:id|name|label|code|number|no))?"
)

_MILLISECONDS = re.compile(r"(?<![^\W_])(?<!\.)(?:ms|msec|milliseconds)\b", re.IGNORECASE)


def columns_titled(titles: Sequence[str], *patterns: str) -> list[int]:
    """Return the columns whose titles match, with those of the first pattern first."""
    plain = [re.sub(r"[\W_]+", " ", title[:80].lower()).strip() for title in titles]
    return [i for each in patterns for i, title in enumerate(plain) if re.fullmatch(each, title)]


def names_milliseconds(title: str) -> bool:
    """Whether it is like `start_ms`. ELAN's `ss.msec` means seconds."""
    return _MILLISECONDS.search(title) is not None
