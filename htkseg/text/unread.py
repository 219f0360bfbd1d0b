"""Explains a transcript of which much could not be read."""

import re
from collections import Counter

from htkseg.core.progress import some_of
from htkseg.core.transcript import Transcript, Word
from htkseg.text.espeak_languages import espeak_languages
from htkseg.text.extras import is_installed, missing_extra
from htkseg.text.scripts import scripts_in
from htkseg.text.settings import TextSettings
from htkseg.text.stress import is_nucleus
from htkseg.text.tokens import is_tag
from htkseg.text.variants import NOISE

_LANGUAGES_OF_SCRIPT = {"Han": ["zh", "ja", "yue"], "Kana": ["ja"], "Thai": ["th"]}
_MAX_SUGGESTED = 4
_SYLLABIC = ("Han", "Kana", "Hangul")
_WITH_TONE_NUMBERS = re.compile("([a-zü]{1,6}[1-6])+", re.IGNORECASE)
_FEW_VOWELS = 0.2  # as a share of the phones; speech has about 0.4
_MIN_PHONES = 12
_ADVICE = "check the language, or add the words with --lexicon"


def lacks_kanji_reader(transcript: Transcript, settings: TextSettings) -> bool:
    """Return whether some Japanese words became noise for want of the extra that reads kanji."""
    has_kanji = settings.segment == "japanese" and "Han" in scripts_in("".join(transcript.unknown))
    return has_kanji and not is_installed("japanese")


def unread_warning(transcript: Transcript, settings: TextSettings) -> str:
    """Return a sentence for the user if the text is mostly in a script that these settings cannot
    read, or if every word became noise. Return "" otherwise."""
    if not (transcript.unknown or settings.scripts):
        return ""
    if lacks_kanji_reader(transcript, settings):
        return missing_extra("japanese", "the text has kanji, and reading them")
    words = [word for word in transcript.words if word.label and not is_tag(word.label)]
    letters = _amount_of_scripts([word.spelling for word in words], settings)
    read = scripts_in("".join(word.spelling for word in words if word.pronunciations != NOISE))
    # With no script given, one of which nothing was read is foreign, unless a lexicon is at fault.
    own = settings.scripts or (*read, *(() if settings.guess else letters))
    foreign = [(count, script) for script, count in letters.items() if script not in own]
    if 2 * sum(count for count, _ in foreign) > letters.total() and max(foreign)[1] != "Latin":
        return _foreign_script(max(foreign)[1], settings)
    if settings.scripts and 2 * sum(count for count, _ in foreign) > letters.total():
        return _foreign_script("Latin", settings)
    if transcript.unknown and all(word.pronunciations == NOISE for word in words):
        return (
            f"no word could be pronounced, so all became noise ({some_of(transcript.unknown)}); "
            + _ADVICE
        )
    return _poorly_read(words) if settings.language else ""


def _amount_of_scripts(spellings: list[str], settings: TextSettings) -> Counter[str]:
    """In letters, of which a syllable has about three. Pinyin and Jyutping are not foreign."""
    if settings.segment in ("mandarin", "cantonese"):
        spellings = [word for word in spellings if not _WITH_TONE_NUMBERS.fullmatch(word)]
    letters = scripts_in("".join(spellings))
    return Counter({own: n * (3 if own in _SYLLABIC else 1) for own, n in letters.items()})


def _poorly_read(words: list[Word]) -> str:
    said = [word.pronunciations[0].phones for word in words if word.pronunciations != NOISE]
    if 2 * len(said) < len(words):
        noises = list(dict.fromkeys(w.spelling for w in words if w.pronunciations == NOISE))
        return (
            f"most words could not be pronounced, and became noise ({some_of(noises)}); {_ADVICE}"
        )
    phones = [phone for word in said for phone in word]
    if len(phones) >= _MIN_PHONES and sum(map(is_nucleus, phones)) < _FEW_VOWELS * len(phones):
        return f"the pronunciations that were guessed have hardly any vowels; {_ADVICE}"
    return ""


def _foreign_script(script: str, settings: TextSettings) -> str:
    reader = f"the language '{settings.language}'" if settings.language else "this model or recipe"
    codes = _LANGUAGES_OF_SCRIPT.get(script) or [
        language.code for language in espeak_languages().values() if script in language.scripts
    ]
    advice = "choose its language with --language"
    if 0 < len(codes) <= _MAX_SUGGESTED:
        advice = f"try --language {' or '.join(codes)}"
    name = "Han (Chinese characters)" if script == "Han" else script
    return f"the text is in the script {name}, which {reader} cannot read; {advice}"
