"""Groups phones into syllables, by a language's legal onsets or by sonority."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from htkseg.core.segmentation import Segmentation, WordSpan
from htkseg.core.stress import split_stress
from htkseg.phones.alphabets import alphabet_of, to_ipa
from htkseg.phones.phonetics import describe_ipa

_NUCLEUS, _GLIDE = 7, 6
_SONORITY = {"closure": 0, "stop": 1, "affricate": 1, "fricative": 2, "nasal": 3}
_SONORITY |= {"lateral": 4, "tap": 5, "approximant": 5, "vowel": _NUCLEUS, "diphthong": _NUCLEUS}
_MIN_RISE = 2  # between the consonants of an onset, so that `ks` and `mn` are parted
_NO_ONSET = ("ŋ", "ɴ")
_SYLLABIC, _NOT_SYLLABIC = "\u0329\u030d", "\u032f"


def find_syllables(
    segmentation: Segmentation, onsets: Collection[str], not_phones: Collection[str]
) -> tuple[WordSpan, ...]:
    """Return the syllables of each word or, without words, of each stretch between pauses.

    A syllable takes the longest onset that is legal. `onsets` are the legal clusters, written as
    `s.t.r`. Without any, a cluster is legal if it rises in sonority. `not_phones` are the labels
    of silence and noises, which are in no syllable.
    """
    labels = segmentation.labels
    bare = [split_stress(label)[0] for label in labels]
    alphabet = alphabet_of(set(bare) - set(not_phones))
    ipa = {phone: to_ipa(phone, alphabet) for phone in bare if phone not in not_phones}
    clusters = {tuple(onset.split(".")) for onset in onsets}
    if clusters:  # in the IPA too, since the phones may be in another alphabet than the language's
        theirs = alphabet_of({phone for cluster in clusters for phone in cluster})
        clusters = {tuple(to_ipa(phone, theirs) for phone in cluster) for cluster in clusters}
    spans = []
    for first, stop in _stretches(segmentation, bare, ipa):
        starts = [first + start for start in _starts([ipa[p] for p in bare[first:stop]], clusters)]
        spans += [WordSpan(" ".join(labels[a:b]), a, b) for a, b in pairwise([*starts, stop])]
    return tuple(spans)


def _stretches(
    segmentation: Segmentation, labels: Sequence[str], phones: Mapping[str, str]
) -> Iterator[tuple[int, int]]:
    for _, first, stop in segmentation.word_spans or [WordSpan("", 0, len(labels))]:
        for is_phone, run in groupby(range(first, stop), lambda place: labels[place] in phones):
            if is_phone:
                places = list(run)
                yield places[0], places[-1] + 1


def _starts(phones: Sequence[str], clusters: Collection[tuple[str, ...]]) -> list[int]:
    """Return where each syllable begins. Phones without a nucleus are one syllable."""
    nuclei = [place for place, phone in enumerate(phones) if _sonority(phone) == _NUCLEUS]
    return [0] + [
        next(s for s in range(last + 1, nucleus + 1) if _is_onset(phones[s:nucleus], clusters))
        for last, nucleus in pairwise(nuclei)
    ]


def _is_onset(phones: Sequence[str], clusters: Collection[tuple[str, ...]]) -> bool:
    levels = list(map(_sonority, phones))
    if not phones or tuple(phones) in clusters:
        return True
    if phones[0] in _NO_ONSET or not levels[0]:
        return False
    # Any onset may take a glide, unless the language's clusters say which do.
    lists_glides = any(_sonority(cluster[-1]) == _GLIDE for cluster in clusters)
    if len(phones) > 1 and levels[-1] == _GLIDE > levels[-2] and not lists_glides:
        return _is_onset(phones[:-1], clusters)
    rises = all(a < _SONORITY["nasal"] < b and b - a >= _MIN_RISE for a, b in pairwise(levels))
    return len(phones) == 1 or (rises and not clusters)


def _sonority(phone: str) -> int:
    if (sound := describe_ipa(phone)) is None:
        return _SONORITY["stop"]
    if any(mark in phone for mark in _SYLLABIC):
        return _NUCLEUS
    if phone[1:] == _NOT_SYLLABIC or (phone[0] in "jwɥ" and sound.manner == "approximant"):
        return _GLIDE
    return _SONORITY["tap" if phone == "ʁ" else sound.manner]
