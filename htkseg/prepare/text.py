"""Makes a run's text front end, from the recipe, the model and the user's lexicons."""

from collections.abc import Collection
from os import PathLike
from pathlib import Path

from htkseg.core.progress import Progress
from htkseg.models.trained import TrainedModel
from htkseg.prepare.options import TextOptions
from htkseg.recipe.schema import Recipe
from htkseg.recipe.with_language import with_language
from htkseg.text.arpabet import is_arpabet, marks_stress
from htkseg.text.conversion import Converter
from htkseg.text.g2p import English
from htkseg.text.ipa import may_be_ipa
from htkseg.text.lexicon import CMUDICT, Layered, Lexicon, load_lexicon
from htkseg.text.pronouncer import Pronouncer


def open_pronouncer(
    recipe: Recipe,
    options: TextOptions,
    trained: TrainedModel | None = None,
    progress: Progress | None = None,
) -> tuple[Recipe, Pronouncer]:
    """Return the recipe as a model should keep it, without folders, and the pronouncer.

    The user's lexicons lie over the model's or the recipe's, and the first to have a word wins.
    """
    given, phones, encoding = options.lexicons, options.phones, options.encoding
    progress = progress or Progress()
    recipe = _with_options(recipe, options)
    # A network scores any phone, so the user's own symbols stay as they are.
    known = () if trained and trained.network else trained.phones if trained else recipe.phones
    if phones:
        for source in given:
            progress.note(f"The transcripts are phones, so {source} is not used")
        if trained or recipe.lexicon == (CMUDICT,):
            return recipe, Pronouncer(recipe, None, known=known)

    if trained and _keeps_lexicon(recipe, trained.recipe):
        shipped = [_open(CMUDICT, known, encoding, progress)] * (CMUDICT in recipe.lexicon)
        lower = trained.lexicon or Layered(shipped)
    else:
        own = (_open(source, known, encoding, progress) for source in recipe.lexicon)
        lower = Layered(map(Converter(recipe).lexicon, own))
        recipe = recipe.model_copy(update={"lexicon": tuple(map(_name, recipe.lexicon))})
    if phones or not given:  # a model trained on phones may be given words later
        return recipe, Pronouncer(recipe, lower, phones, known)

    upper = Layered([_open(source, known, encoding, progress) for source in given])
    if recipe.language or recipe.split == "auto":
        upper = Layered([layer.with_ipa_split() for layer in upper.layers])
    if trained:
        like = known or (lower.phones if recipe.language else ())
        upper = Layered([layer.in_case_of(like) for layer in upper.layers])
    names = tuple(map(_name, given))
    if not _replaces(upper, lower, recipe):
        recipe = recipe.model_copy(update={"lexicon": names + recipe.lexicon})
        return recipe, Pronouncer(recipe, Layered([upper, lower]), known=known)
    if (
        ours := f"the language '{recipe.language}'"
        if recipe.language
        else ", ".join(recipe.lexicon)
    ):
        progress.note(f"{', '.join(names)} has other phones than {ours}, and so takes its place")
    guess = tuple(g2p for g2p in recipe.guess if not isinstance(g2p, English))
    listed = () if upper.is_foreign_to(recipe.phones) else recipe.phones
    changes: dict[str, object] = {
        "lexicon": names,
        "numbers": "none",
        "guess": guess,
        "phones": listed,
    }
    if recipe.language:
        numbers = "none" if recipe.numbers == "english" else recipe.numbers
        changes |= {"guess": (), "convert": None, "rewrite": None, "numbers": numbers}
    recipe = recipe.model_copy(update=changes)
    return recipe, Pronouncer(recipe, upper, known=known)


def _with_options(recipe: Recipe, options: TextOptions) -> Recipe:
    """Return the recipe with the user's language, stress and syllables."""
    changes: dict[str, object] = {"syllables": options.syllables or recipe.syllables}
    if options.language is not None:
        if options.phones:  # the user's phones are not to be rewritten as the language's are
            changes |= {"rewrite": recipe.rewrite, "phones": recipe.phones}
        recipe = with_language(recipe, options.language)
    if options.stress is not None:
        changes["stress"] = options.stress
    return recipe.model_copy(update=changes)


def _keeps_lexicon(recipe: Recipe, stored: Recipe) -> bool:
    """Return whether a model's own lexicon still applies: another language's would not."""
    is_same_language = recipe.language == stored.language or recipe.guess == stored.guess
    return recipe.lexicon == stored.lexicon and (is_same_language or bool(recipe.lexicon))


def _replaces(upper: Lexicon, lower: Lexicon, recipe: Recipe) -> bool:
    phones = lower.phones
    if recipe.language and not recipe.phones and CMUDICT not in recipe.lexicon:
        return not may_be_ipa(" ".join(upper.phones))
    if any(not isinstance(g2p, English) for g2p in recipe.guess):
        # Beside rules, a lexicon may be a few exceptions that show little of the alphabet.
        return bool(phones) and is_arpabet(phones) and upper.is_foreign_to(phones)
    return bool(phones) and upper.is_foreign_to({*phones, *recipe.phones})


def _open(
    source: str | PathLike[str], known: Collection[str], encoding: str | None, progress: Progress
) -> Lexicon:
    lexicon = load_lexicon(
        source if isinstance(source, str) else Path(source),
        strip_stress=False if marks_stress(known) else None,
        encoding=encoding,
    )
    if lexicon.guessed_encoding:
        progress.note(f"{source} is not Unicode, and was read as {lexicon.guessed_encoding}")
    return lexicon


def _name(source: str | PathLike[str]) -> str:
    name = Path(source).name
    # The user's own copy must not be taken for the shipped one.
    return f"./{name}" if name == CMUDICT and source != CMUDICT and Path(source).is_file() else name
