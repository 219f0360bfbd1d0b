from functools import cache

import pytest

from htkseg.text.extras import is_installed
from htkseg.text.languages import language_pronouncer, list_languages

_pronouncer = cache(language_pronouncer)


@pytest.fixture
def read():
    """Reads text in a language, and skips the test if the language's extra is not installed."""

    def read(code, text, needs_extra=True):
        extra = next(language.extra for language in list_languages() if language.code == code)
        if extra and needs_extra and not is_installed(extra):
            pytest.skip(f"the extra '{extra}' is not installed")
        return _pronouncer(code)(text)

    return read


@pytest.fixture
def variants(read):
    """Gives the set of pronunciations of each word of a text, by the word's label."""
    return lambda code, text, **options: {
        word.label: {" ".join(variant.phones) for variant in word.pronunciations}
        for word in read(code, text, **options).words
    }
