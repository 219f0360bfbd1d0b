"""Telling `Anna: hello` from `Note: hello`, by how the whole transcript is laid out."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import takewhile
from string import ascii_uppercase
from typing import NamedTuple

from htkseg.core.labels import composed

_NAME = r"[^\W_][^:：\t\[\]<>{}!?;\"“”。，]{0,59}?"
# In a meeting, people type whatever they like, and callers go by their numbers.
_ANY_NAME = re.compile(r"([^\s:\[(<{][^:\t]{0,69}):(?:\s|$)")
_LABEL = re.compile(
    rf"(?:[-–—>]+ ?)?[*_]{{0,2}}(?:\[(?P<square>{_NAME})\]|<(?P<angle>{_NAME})>"
    rf"|\((?P<round>{_NAME})\)|(?P<bare>{_NAME}))[*_]{{0,2}}"
    r"(?P<mark> ?:[*_]{0,2}(?:\s|$)|：|\t| [-–—] |(?<=[A-Z\d]):(?=[^\W\d])|(?<=\b[QA])\.\s"
    r"|(?<=[a-z]):(?=[A-Z])|(?<=^SPEAKER_\d\d) (?!\()| {3,}+(?!:)|(?(bare)(?!)|(?:\s|$)))"
)
_ROLE = re.compile(
    r"(?:unknown |unidentified )?(?:speaker|spk|spkr|sprecher(?:in)?|locuteur|locutrice|hablante"
    r"|orador|spreker|parlante|participant|話者|说话人|发言人)[ _-]?(?:\d{1,3}|[a-z?]|one|two)"
    r"|interviewe[re]|respondent|moderator|unknown speaker|speaker|s\d\d?"
    r"|entrevistad(?:ora?|[oa])",
    re.IGNORECASE,
)
_PARTICLE = re.compile(r"al|bin|d[aeiou]|del|della|der|dos|el|l[ae]|ten|van|von|y|\d.*")
_AFTERTHOUGHT = re.compile(r" ?\([^()]*\)")  # Jane Doe (she/her)
_WITH_FIRM = re.compile(r"\w\S*(?: \S+){0,3} [-–—|] ")  # Jane Doe - Acme
_MOST_WORDS = 6
_LONGEST_ITEM = 3  # words, after a carrier phrase
# Words that lead up to a colon in prose, headings and sound effects.
_NOT_A_NAME = re.compile(
    r"(?:note|nb|ps|warning|caution|remember|listen|look|example|tip|hint|important|first|second"
    r"|third|finally|summary|chapter|part|step|section|rule|item|lesson|verse|sentence|number"
    r"|(?:mon|tues|wednes|thurs|fri|satur|sun)day|nota|hinweis|achtung|attention|remarque"
    r"|say|repeat|read|now|again|yes|no|well|okay|so|and|but|then|word|reminder|update|result"
    r"|yeah|yep|ok|oh|mhm|mm|hmm|uh|um|uh-huh|mm-hmm|right|sure|really|thanks|thank|ja|oui|sí"
    r"|ingredients|method|directions|instructions|pros|cons|diga|digo|dites|dica"
    r"|genesis|exodus|psalms?|proverbs|romans|corinthians|hebrews|revelation"
    r"|music|applause|laughter|laughs|noise|silence|pause|cough|inaudible|unintelligible|crosstalk"
    r"|indiscernible|unclear|phonetic|laughing)(?: \w+)?"
    r"|(?:day|act|scene|exercise|option|lap) (?:\d+|[a-f]|[ivx]+|one|two|three|four|five)"
    r"|.*\b(?:said|says|asked|asks|replied|answered|wrote|dijo|dit|sagte)|.*[说說道问]",
    re.IGNORECASE,
)
# These are names only if they come back: `Dear Ann`, `In Paris`, `Cooking Time`.
_HARDLY_A_NAME = re.compile(r"(?:Dear|To|From|For|In|At|On) .*|.* Time")
_FIELD = re.compile(
    r"(?:date|time|duration|length|location|place|title|subject|topic|project|file(?: ?name)?"
    r"|audio(?: file)?|recording|transcriber|transcribed by|transcript|language|participants"
    r"|speakers|attendees|keywords|datum|ort|fecha|lugar|lieu|(?:interview|recording) \w+"
    r"|date of \w+) ?:",
    re.IGNORECASE,
)
_PART = re.compile(r"interviewe[re]|respondent|moderator|participant|narrator", re.IGNORECASE)
_NEARLY_ALL = 0.8
_REGULAR = 0.05  # of the lines that have a colon
_LONGEST_HEADING = 15  # lines


class Line(NamedTuple):
    """A line of a transcript, without the name of the `speaker` who begins on it."""

    speaker: str | None
    text: str


class _Label(NamedTuple):
    name: str
    rest: str
    is_plain: bool  # capitalised and followed by a colon, as few things but names are


def split_names(lines: Sequence[str], starts: Collection[int]) -> list[Line]:
    """Take the speakers' names off the lines, if they are laid out as a dialogue.

    `starts` are the indices of the lines that begin a paragraph or a subtitle. A name counts
    if it is a role such as `Speaker 1`, or if the same few names keep coming back.
    """
    labels = {i: label for i, line in enumerate(lines) if (label := _label(line))}
    regular = _regular_labels(lines)
    if 2 * sum(_ANY_NAME.match(lines[index]) is not None for index in labels) > len(labels):
        # Where colons end the names, a dash is part of one.
        labels |= {i: each for i, each in regular.items() if _WITH_FIRM.match(each.name)}
    labels = regular | labels
    is_list = _is_carrier_phrase(labels.values()) or _is_alphabet(labels.values())
    if is_list or not _is_dialogue(labels, starts):
        labels = _lone_names(lines, starts)
    counts = Counter(label.name.casefold() for label in labels.values())
    mostly, always = _begin_nearly_all(labels, starts), all(start in labels for start in starts)
    spellings: dict[str, str] = {}
    split = [Line(None, line) for line in lines]
    for index, (name, rest, is_plain) in labels.items():
        recurs = counts[name.casefold()] > 1
        is_brief = len(name.split()) <= 2 or not _is_prose(name)  # as people type it in Zoom
        if (
            is_plain
            or _ROLE.fullmatch(name)
            or (mostly if recurs else always and is_brief and index in starts)
        ):
            split[index] = Line(spellings.setdefault(name.casefold(), name), rest)
    return split


def doubtful_names(lines: Sequence[str]) -> list[str]:
    """Return what every line has before a colon, if each looks like a name."""
    labels = list(takewhile(lambda label: label and label.is_plain, map(_label, lines)))
    names = dict.fromkeys(label.name for label in labels if label)
    return [*names] if len(labels) == len(lines) > 1 else []


def as_name(text: str) -> str | None:
    """Return the text without its colon, brackets or bold marks, if it may be a name."""
    label = _label(text.strip(" \t*_:-–—|") + ":")
    return label.name if label and not label.rest else None


def introduces(line: Line) -> bool:
    """Whether the line is one like `Interviewer: Ann Lee` or `I: Interviewer`, which is no turn."""
    if not line.speaker or not line.text:
        return False
    is_full_name = " " in line.text and line.text[-1].isalpha() and _is_capitalised(line.text)
    return bool(
        _PART.fullmatch(line.text)
        or (_PART.fullmatch(line.speaker) and is_full_name and not line.text.isupper())
    )


def is_role(name: str) -> bool:
    """Whether the name is one like `Speaker 2` or `Interviewer`."""
    return _ROLE.fullmatch(name) is not None


def is_field(line: str) -> bool:
    """Whether the line is one like `Date: 3 May`, from the heading of a transcript."""
    return _FIELD.match(line) is not None


def _label(line: str) -> _Label | None:
    found = _LABEL.match(line)
    if found is None or is_field(line):
        return None
    name = " ".join(
        composed(found["square"] or found["angle"] or found["round"] or found["bare"]).split()
    )
    if len(_AFTERTHOUGHT.sub("", name).split()) > _MOST_WORDS or _NOT_A_NAME.fullmatch(name):
        return None
    has_colon, capitalised = found["mark"].strip(" *_\t") in (":", "：", "."), _is_capitalised(name)
    if not has_colon and not _ROLE.fullmatch(name) and not capitalised:
        return None  # a tag such as [door slams], or a dash in a sentence
    if name.isdecimal():
        return None
    return _Label(name, line[found.end() :].strip(), has_colon and capitalised)


def _regular_labels(lines: Sequence[str]) -> dict[int, _Label]:
    """What would not pass for a name by itself, such as `Subject` or `104`, but is used as one."""
    found = {i: each for i, line in enumerate(lines) if (each := _ANY_NAME.match(line))}
    counts = Counter(each[1] for each in found.values())
    labels = {}
    for index, each in found.items():
        name = each[1]
        if _NOT_A_NAME.fullmatch(name) or is_field(lines[index]):
            may_be_name = name == "Subject" or (len(name) == 2 and name.isupper())  # initials
            is_name = may_be_name and counts[name] >= max(2, _REGULAR * len(found))
        else:
            is_prose = _is_prose(name) and (name[0].islower() or len(name.split()) > 2)
            is_name = not is_prose and (counts[name] > 1 or len(found) == len(lines) > 3)
        if is_name:
            rest = lines[index][each.end() :].strip()
            labels[index] = _Label(composed(name.strip()), rest, _is_capitalised(name))
    return labels


def _is_prose(name: str) -> bool:
    return name[1:].islower() and not _WITH_FIRM.match(name)


def _is_capitalised(name: str) -> bool:
    words = _AFTERTHOUGHT.sub("", name).split()
    rest = (word for word in words[1:] if not _PARTICLE.fullmatch(word))
    return name[0].isupper() and len(words) <= 4 and all(word[0].isupper() for word in rest)


def _is_dialogue(labels: dict[int, _Label], starts: Collection[int]) -> bool:
    roles = {i: label.name for i, label in labels.items() if is_role(label.name)}
    # A line of prose may begin with the word "speaker" too.
    if len(roles) > 1 or any(not i or not _is_one_small_word(name) for i, name in roles.items()):
        return True
    if len(labels) < 2 or min(labels) > _LONGEST_HEADING:
        return False
    counts = Counter(label.name.casefold() for label in labels.values())
    recurring = [label for label in labels.values() if counts[label.name.casefold()] > 1]
    if _begin_nearly_all(labels, starts):
        # A short exchange, between such as Q and A, or Ann Lee and Ben Fox, or with a question.
        *earlier, _ = each = [labels[index] for index in sorted(labels)]
        is_answered = any(label.rest.endswith(("?", "？")) for label in earlier)
        is_short = len(each) <= 3 and all(_is_sure_name(label, is_answered) for label in each)
        # Or one person talks with several others, who speak once each.
        is_led = 2 * len(recurring) == len(each) > 2 and all(label.is_plain for label in each)
        return is_short or is_led or 2 * len(recurring) > len(labels)
    plain = [label.name for label in recurring if label.is_plain]
    return len(set(plain)) > 1 and 2 * len(plain) > len(labels)


def _is_one_small_word(name: str) -> bool:
    return name.isalpha() and name.islower()


def _is_sure_name(label: _Label, is_answered: bool) -> bool:
    if not label.is_plain or _HARDLY_A_NAME.fullmatch(label.name):
        return False
    return label.name.isupper() or " " in label.name or is_answered


def _is_carrier_phrase(labels: Collection[_Label]) -> bool:
    """Whether the same words lead up to each item, as in `The word is: heed`."""
    names = {label.name for label in labels}
    if len(names) != 1 or is_role(name := names.pop()) or _is_capitalised(name):
        return False
    is_phrase = name[0].isupper() and all(map(str.isalpha, name.split()))
    return is_phrase and all(len(label.rest.split()) <= _LONGEST_ITEM for label in labels)


def _is_alphabet(labels: Collection[_Label]) -> bool:
    """Whether the letters from A on each lead up to one word, as in `A: apple`."""
    letters = "".join(label.name for label in labels)
    is_in_order = len(labels) == len(letters) > 2 and ascii_uppercase.startswith(letters)
    return is_in_order and all(label.rest.isalpha() for label in labels)


def _begin_nearly_all(labels: Collection[int], starts: Collection[int]) -> bool:
    first = min(labels, default=0)
    later = [index in labels for index in starts if index >= first]
    return sum(later) >= _NEARLY_ALL * max(len(later), 1) or (not later and first <= 1)


def _lone_names(lines: Sequence[str], starts: Collection[int]) -> dict[int, _Label]:
    """Names that have a line to themselves, above what is said."""
    names = [
        name if name and line[-1] not in ".,…" and (_is_capitalised(name) or is_role(name)) else ""
        for line in lines
        for name in [as_name(line) if line else None]
    ]
    labels = {
        index: _Label(name, "", False)
        for index, name in enumerate(names[:-1])
        if name and (is_role(name) or not names[index + 1])
    }
    counts = Counter(label.name for label in labels.values())
    sure = {i: each for i, each in labels.items() if counts[each.name] > 1 or is_role(each.name)}
    if _are_mere_words(sure, lines) or all(map(is_role, lines)):
        return {}
    if sure and len(starts) < len(lines) and _begin_nearly_all(labels, starts):
        labels = {index: label for index, label in labels.items() if index in starts} | sure
    elif any(map(is_role, counts)) or _take_turns(sure, len(labels), lines):
        labels = sure
    else:
        return {}
    if min(labels) > _LONGEST_HEADING:
        return {}
    return {index: label._replace(is_plain=True) for index, label in labels.items()}


def _are_mere_words(names: dict[int, _Label], lines: Sequence[str]) -> bool:
    """A list of words may have "speaker" in it, and a poem may begin each verse with one word."""
    if len({label.name for label in names.values()}) != 1:
        return False
    if not all(lines[index].isalpha() and not lines[index].isupper() for index in names):
        return False
    if is_role(lines[first := min(names)]):
        is_list = all(line.isalpha() and line.isascii() for line in lines)
        return len(names) == 1 and (is_list or (first > 0 and lines[first].islower()))
    return all(lines[index + 1][:1].islower() for index in names)


def _take_turns(names: dict[int, _Label], candidates: int, lines: Sequence[str]) -> bool:
    """In a list of words, or in very short subtitles, some capitalised words come back too."""
    if len({label.name for label in names.values()}) < 2:
        return False
    if all(not lines[index][-1].isalnum() for index in names):  # by a colon or a bracket
        return True
    words = [len(line.split()) for index, line in enumerate(lines) if index not in names]
    return 2 * len(names) > candidates and sum(words) >= 2 * len(words)
