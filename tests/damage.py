"""Valid files as people save them, and as accidents leave them."""

import unicodedata

from hypothesis import strategies as st

# From a clean text to the bytes of a file that means the same.
SAVED_AS = {
    "notepad": lambda text: text.replace("\n", "\r\n").rstrip().encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "word's line breaks": lambda text: text.replace("\n", "\v").encode(),
    "line separators": lambda text: text.replace("\n", "\u2028").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "trailing tabs": lambda text: text.replace("\n", "\t\n").encode(),
}


def decomposed(text):
    return unicodedata.normalize("NFD", text)


@st.composite
def damaged(draw, whole, pieces):
    """`whole`, text or bytes, with a few stretches cut, doubled, or replaced by `pieces`."""
    anything = (
        st.binary(max_size=4)
        if isinstance(whole, bytes)
        else st.text(st.characters(codec="utf-8"), max_size=4)
    )
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(whole)))
        end = start + draw(st.integers(0, 12))
        new = draw(st.sampled_from([whole[:0], 2 * whole[start:end], *pieces]) | anything)
        whole = whole[:start] + new + whole[end:]
    return whole
