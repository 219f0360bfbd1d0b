"""Text that a ready-made model accepts, but does not read as its writer meant it.

A network takes any symbol for a phone, and the English G2P reads any word in Latin letters. So
nothing fails, and only these checks tell the user.
"""

from collections.abc import Collection

from htkseg.core.progress import some_of
from htkseg.core.transcript import Transcript
from htkseg.output.ledger import Ledger
from htkseg.phones.alphabets import is_noise
from htkseg.phones.phonetics import is_one_sound
from htkseg.prepare.setup import Setup
from htkseg.recipe.schema import Recipe
from htkseg.text.lexicon import CMUDICT
from htkseg.text.tokens import caseless_spelling

# Of a recording's words, those outside CMUdict. It has many of the commonest foreign words.
_FOREIGN_SHARE = 0.35
_FEWEST_FOREIGN = 3  # fewer may be one person's name
# These make up about a fifth of English text, and are hardly words of any other language.
_ENGLISH_WORDS = frozenset(
    """
    the and of with that this you your have has had are were they their there which what would
    from been she his it not but
    """.split()  # noqa: SIM905
)
_ENGLISH_SHARE, _FEWEST_ENGLISH = 0.1, 3  # fewer may be one title of a song


def unreadable_phones(phones: Collection[str], recipe: Recipe) -> set[str]:
    """Return the symbols that stand for no single speech sound, and are not meant as noises."""
    meant = {*recipe.noise_models, *recipe.ipa}
    return {
        phone
        for phone, ipa in recipe.ipa_of(phones).items()
        if not (phone in meant or is_noise(phone) or is_one_sound(ipa))
    }


def flag_misreading(ledger: Ledger, setup: Setup) -> list[str]:
    """Mark the utterances that are mostly misread as suspect, and return notes for the user."""
    texts, options = ledger.transcripts.items(), setup.text
    if _assumes_english(setup):
        reason = "many of its words are not English, but were read as English; give --language"
        guessed = setup.pronouncer.guessed
        ledger.warn([name for name, text in texts if _is_foreign(text, guessed)], reason)
    elif _reads_another_language(setup):
        reason = f"much of its text is English, but was read as '{setup.recipe.language}'"
        reason += "; if it is all English, give --language en"
        ledger.warn([name for name, text in texts if _is_english(text)], reason)
    start = setup.model or setup.initial
    are_users_own = options.phones or options.lexicons or not setup.recipe.language
    if not (start and start.network and are_users_own):
        return []
    if not (unreadable := unreadable_phones(ledger.phones, setup.recipe)):
        return []
    advice = "write them in the IPA, ARPAbet or SAMPA, or give their IPA under the recipe key 'ipa'"
    note = (
        "The model cannot read these as single phones, so it places them only roughly: "
        f"{some_of(sorted(unreadable))}. To mend that, {advice}."
        + " Leave out --phones if the transcripts are words."
        * options.phones
    )
    if setup.model:  # training would go on to learn how they sound
        reason = f"the model cannot read most of its phones; {advice}"
        ledger.warn([name for name, text in texts if _is_mostly(text, unreadable)], reason)
    return [note]


def _assumes_english(setup: Setup) -> bool:
    """Whether a shipped model reads the text as English only because no language was given."""
    model, recipe, options = setup.model, setup.recipe, setup.text
    is_shipped = model is not None and (model.network is not None or recipe.name == "english")
    is_told = options.phones or recipe.language or recipe.lexicon != (CMUDICT,)
    return is_shipped and not is_told and setup.pronouncer.uses_english_g2p


def _is_foreign(transcript: Transcript, guessed: Collection[str]) -> bool:
    words = {caseless_spelling(word.label) for word in transcript.words if word.label}
    unknown = sum(word in guessed for word in words)
    return unknown >= max(_FEWEST_FOREIGN, _FOREIGN_SHARE * len(words))


def _reads_another_language(setup: Setup) -> bool:
    """Whether the words are read by the rules of a language other than English, and by no more."""
    options, recipe = setup.text, setup.recipe
    is_own = options.phones or options.lexicons or CMUDICT in recipe.lexicon
    return bool(recipe.language) and not is_own


def _is_english(transcript: Transcript) -> bool:
    words = [caseless_spelling(word.label) for word in transcript.words if word.label]
    english = [word for word in words if word in _ENGLISH_WORDS]
    return len(set(english)) >= _FEWEST_ENGLISH and len(english) >= _ENGLISH_SHARE * len(words)


def _is_mostly(transcript: Transcript, symbols: Collection[str]) -> bool:
    phones = [phone for word in transcript.words for phone in word.pronunciations[0].phones]
    return 2 * sum(phone in symbols for phone in phones) > len(phones)
