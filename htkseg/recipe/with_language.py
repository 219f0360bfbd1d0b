"""Lays a language's text settings over a recipe, or over the recipe of a model."""

from os import PathLike

from htkseg.recipe.schema import Recipe
from htkseg.text.g2p import English
from htkseg.text.languages import READING_KEYS, load_language
from htkseg.text.lexicon import CMUDICT
from htkseg.text.settings import TextSettings

# These give the phones themselves, and only work together.
_PHONE_KEYS = {"lexicon", "guess", "convert", "rewrite", "phones"}


def with_language(recipe: Recipe, language: str | PathLike[str]) -> Recipe:
    """Return the recipe with the text settings of a language.

    A recipe that has pronunciations of its own for the language keeps them, and so its phone set.
    The language then adds only what the recipe lacks, such as numbers, stress and syllables.
    """
    settings, plain = load_language(language), TextSettings()
    keys = {key: getattr(settings, key) for key in READING_KEYS}
    if not _has_own_pronunciations(recipe, settings):
        classes = {} if recipe.phones else recipe.classes  # those of a phone set that is gone
        return recipe.model_copy(update=keys | {"classes": classes})
    if CMUDICT not in settings.lexicon:  # `default` reads numbers and new words as English
        guess = tuple(g2p for g2p in recipe.guess if not isinstance(g2p, English))
        numbers = "none" if recipe.numbers == "english" else recipe.numbers
        recipe = recipe.model_copy(update={"guess": guess, "numbers": numbers})
    lacking = [k for k in keys.keys() - _PHONE_KEYS if getattr(recipe, k) == getattr(plain, k)]
    return recipe.model_copy(update={key: keys[key] for key in lacking})


def _has_own_pronunciations(recipe: Recipe, language: TextSettings) -> bool:
    if recipe.language:
        return recipe.language == language.language
    if any(not isinstance(g2p, English) for g2p in recipe.guess):
        return True
    if CMUDICT not in recipe.lexicon:
        return bool(recipe.lexicon)
    is_changed = recipe.rewrite is not None or recipe.lexicon != (CMUDICT,)
    return CMUDICT in language.lexicon and is_changed
