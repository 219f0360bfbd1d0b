"""What `align` does when there is no model, and too little speech to train one."""

import unicodedata
from dataclasses import replace

from htkseg.core.errors import HtksegError
from htkseg.corpus import Corpus
from htkseg.formats.utterance_audio import utterance_duration
from htkseg.models.model_file import find_model
from htkseg.models.trained import TrainedModel
from htkseg.phones.phonetics import CHART
from htkseg.prepare.setup import Setup
from htkseg.refine.protocol import Needs
from htkseg.text.settings import TextSettings

ENOUGH_SECONDS = 90
# The phones that were really said teach far more than a dictionary's do.
_ENOUGH_WITH_PHONES = 20
_UTTERANCES_TO_READ = 50  # to see what the phones are
_READABLE_SHARE = 0.8
_LETTERS_IN_A_PHONE = 3


def with_fallback(setup: Setup, corpus: Corpus, *, must_train: bool = False) -> Setup:
    """Return the setup as it is, unless it would train on too little speech.

    Then the recipe's `fallback` model aligns instead. It only gives training its first boundaries
    if the run `must_train`, or has the phones of a fair amount of speech. A recipe without a
    fallback is followed as written, with a warning.
    """
    recipe = setup.recipe
    if setup.model or setup.initial_named_by_user or (seconds := _seconds(corpus)) is None:
        return setup
    lack = f"There are only {seconds:.0f} s of speech, which is too little to train on"
    model = find_model(recipe.fallback) if recipe.fallback else None
    if not (model and model.network and _has_readable_phones(setup, corpus)):
        cure = "--language CODE, or --model universal with phones in the IPA, ARPAbet or SAMPA"
        return replace(
            setup, note=f"{lack}, so expect poor boundaries. Give more speech, or {cure}."
        )
    if must_train or (setup.text.phones and seconds >= _ENOUGH_WITH_PHONES):
        note = f"{lack} from nothing, so training starts from the model {recipe.fallback}"
        seeded = recipe.model_copy(update={"seed": recipe.seed or recipe.fallback})
        return replace(setup, recipe=seeded, initial=setup.initial or model, note=note)
    model, note = _reading_as(model, setup), f"{lack}, so the model {recipe.fallback} aligns it"
    return replace(setup, recipe=model.recipe, model=model, initial=None, note=note)


def _seconds(corpus: Corpus) -> float | None:
    """The length of the speech, or None if there is enough of it or none can be read."""
    total = 0.0
    for utterance in corpus.utterances:
        try:
            part = utterance.part
            total += part.end - part.start if part else utterance_duration(utterance)
        except HtksegError:  # reported when it is decoded
            continue
        if total >= ENOUGH_SECONDS:
            return None
    return total or None


def _has_readable_phones(setup: Setup, corpus: Corpus) -> bool:
    """Whether the network can tell what sounds the symbols stand for."""
    phones: set[str] = set()
    for utterance in corpus.utterances[:_UTTERANCES_TO_READ]:
        try:
            phones |= setup.pronouncer(utterance.text).phones
        except HtksegError:  # reported when the corpus is transcribed
            continue
    ipa = setup.recipe.ipa_of(phones - {*setup.recipe.noise_models}).values()
    return sum(map(_is_one_sound, ipa)) >= _READABLE_SHARE * len(ipa)


def _is_one_sound(ipa: str) -> bool:
    """Nearly any symbol can be read as SAMPA, but `p1` or `#2` is then no single phone."""
    letters = [CHART[each] for each in unicodedata.normalize("NFD", ipa) if each in CHART]
    vowels = {sound.manner == "vowel" for sound in letters if sound.manner != "approximant"}
    has_signs = any(unicodedata.category(each).startswith("P") for each in ipa)
    return 0 < len(letters) <= _LETTERS_IN_A_PHONE and len(vowels) < 2 and not has_signs


def _reading_as(model: TrainedModel, setup: Setup) -> TrainedModel:
    """The model, with the recipe's way of reading text and such refiners as need no training."""
    recipe = setup.recipe
    changes = {key: getattr(recipe, key) for key in (*TextSettings.model_fields, "classes", "ipa")}
    own = [refiner for refiner in recipe.refine if refiner.needs == Needs.NOTHING]
    changes["refine"] = (*model.recipe.refine, *own)
    if not any(dict(recipe.mismatches).values()):  # the transcripts are to be trusted
        changes["mismatches"] = recipe.mismatches
    return replace(model, recipe=model.recipe.model_copy(update=changes))
