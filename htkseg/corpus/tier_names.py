"""What a tier holds, as far as its name tells."""

import re
from fnmatch import fnmatchcase
from functools import lru_cache

from htkseg.core.annotation import Annotation, IntervalTier
from htkseg.core.labels import composed
from htkseg.formats.labels import TierKind, candidate_tiers

# Toolbox has `tx@Anna`, and FLEx `Anna_phrase-txt-es`.
_TEXT = re.compile(
    r"(.*[\W_])?(text|transcript(ion)?|utt(erance)?|sentence|phrase|ort(h|ho(graphy|graphic)?)?"
    r"|tx|trs|transcripci[oó]n|transkription)s?(-txt-[\w-]+)?"
)
_NOT_SPEECH = re.compile(
    r"(?<![^\W_])(?:notes?|comments?|remarks?|translations?|transl|gloss(?:es)?|syllables?|tones?"
    r"|ref(?:erence)?s?|segnum|gls|morph(?:eme)?s?|gestures?|gaze|title|noises?|topics?"
    r"|markers?|events?|traducci[oó]n|traduction|traduzione|vertaling|glosas?|glossen?|notas"
    r"|comentarios?|commentaires?|kommentare?"
    r"|tradução|übersetzung|перевод)(?![^\W_])| \(original( \d+)?\)$"
)
# Toolbox's markers count only in lower case, since MB and GE may be somebody's initials.
_MARKER = re.compile(r"(?:\w+[-_ ])?(?:f[tenr]\w?|g[elnr]|mb|ps|pos|nt|lit|id|ph|wd)(?:[-_ ]\w+)?")
_WIDE_LANGUAGE = re.compile(
    r"english|eng?|spanish|español|castellano|french|français|portuguese|português|german|deutsch"
    r"|russian|indonesian|malay|tok pisin"
)
_WORD_LEVEL = re.compile(r"(.*[\W_])?word-(txt-[\w-]+|ortho\w*)")


@lru_cache(maxsize=1024)
def holds_text(name: str) -> bool:
    """Whether it is named like `text`, `anna - transcript` or `tx@Anna`."""
    name = _without_participant(name).lower()
    return bool(_TEXT.fullmatch(name)) and not holds_no_speech(name)


@lru_cache(maxsize=1024)
def holds_no_speech(name: str) -> bool:
    """Whether it is named like a translation, a gloss, a reference or a comment."""
    name = _without_participant(name)
    return bool(_NOT_SPEECH.search(name.lower()) or _MARKER.fullmatch(name))


def may_be_initials(name: str) -> bool:
    """Whether only a marker such as `mb` or `ge` says that it holds no speech."""
    return bool(_MARKER.fullmatch(name.strip())) and not _NOT_SPEECH.search(name.lower())


@lru_cache(maxsize=1024)
def holds(kind: TierKind, name: str) -> bool:
    """Whether it is named like a tier of single words, or of single phones."""
    if kind == "words" and _WORD_LEVEL.fullmatch(name.lower()):
        return True
    return bool(candidate_tiers(Annotation(0, 0, (IntervalTier(name, ()),)), kind))


def may_translate(name: str) -> bool:
    """Whether it is named after a language into which field recordings are often translated."""
    return _WIDE_LANGUAGE.fullmatch(_folded(_without_participant(name))) is not None


def matches(name: str, patterns: tuple[str, ...]) -> bool:
    """Whether `--tier` asks for it. Case is ignored, and only `*` is a wildcard."""
    literal = (re.sub(r"[\[?]", r"[\g<0>]", _folded(pattern)) for pattern in patterns)
    return any(fnmatchcase(_folded(name), pattern) for pattern in literal)


def _folded(name: str) -> str:
    return composed(name).strip().casefold()


def _without_participant(name: str) -> str:
    return name.partition("@")[0].strip()[:200]
