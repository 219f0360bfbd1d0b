"""Explains a transcript of which much could not be read."""

from htkseg.core.progress import some_of
from htkseg.core.transcript import Transcript
from htkseg.text.espeak_languages import espeak_languages
from htkseg.text.extras import is_installed, missing_extra
from htkseg.text.scripts import scripts_in
from htkseg.text.settings import TextSettings
from htkseg.text.tokens import is_tag
from htkseg.text.variants import NOISE

_LANGUAGES_OF_SCRIPT = {"Han": ["zh", "ja", "yue"], "Kana": ["ja"], "Thai": ["th"]}
_MAX_SUGGESTED = 4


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
    letters = scripts_in("".join(word.spelling for word in words))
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
            "check the language, or add the words with --lexicon"
        )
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
