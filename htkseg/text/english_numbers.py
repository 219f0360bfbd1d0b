"""How English numbers, amounts, symbols and abbreviations are read aloud."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import product

from htkseg.text import english_abbreviations as short
from htkseg.text.english_numerals import (
    cardinals,
    digit_by_digit,
    in_pairs,
    ordinal,
    plural,
    whole_numbers,
)
from htkseg.text.numerals import roman_number
from htkseg.text.tokens import plain_spelling

_MAX_READINGS = 4
_LONGEST_TOKEN = 60
_WHOLE = r"\d{1,3}(?:,\d{3})+|\d{1,2}(?:,\d\d)+,\d{3}|\d+"
_NUMBER = rf"(?:{_WHOLE})(?:\.\d+)?|\.\d+"
_CURRENCY = f"[{''.join(short.CURRENCIES)}]"
_SCALE = "|".join(short.SCALES)
_UNIT = "|".join(map(re.escape, short.UNITS))
_PIECE = re.compile(
    rf"(?:{_WHOLE})(?:(?:st|nd|rd|th)(?![a-z]))?|[a-z]+(?:'[a-z]+)?|[&@+%]", re.I | re.A
)
_PRICE = re.compile(rf"\W*(?:US|A|C|NZ|HK)?{_CURRENCY}(?:{_NUMBER})")
_LARGE_SCALE = "million|billion|trillion"
_VULGAR_FRACTION = re.compile("[¼-¾⅐-⅞]")
_DENOMINATORS = {"2": ["half"], "4": ["quarter", "fourth"]}


def readings(token: str) -> list[list[str]]:
    """Return the readings of `token` in words, likeliest first, or none if it is an ordinary word.

    Every word is in CMUdict, except for a word inside the token itself, as in `Zorblax9`.
    A letter has a full stop, as in CMUdict, so that `a.` is not read as the article.
    """
    if len(token) > _LONGEST_TOKEN and not token.isdecimal():
        return []
    text = _VULGAR_FRACTION.sub(r" \g<0>", plain_spelling(token))
    text = unicodedata.normalize("NFKC", text).replace("⁄", "/").replace("–", "-").strip()
    return [variant.split() for variant in dict.fromkeys(_read(text))][:_MAX_READINGS]


def join_scales(tokens: list[str]) -> list[str]:
    """Make one token of `$5 million`, since the dollars are said last."""
    joined: list[str] = []
    for token in tokens:
        if (
            joined
            and _PRICE.fullmatch(joined[-1])
            and re.fullmatch(rf"(?i)({_LARGE_SCALE})\W*", token)
        ):
            joined[-1] += f" {token}"
        else:
            joined.append(token)
    return joined


def _read(text: str) -> list[str]:
    if known := short.ABBREVIATIONS.get(text.lower().removesuffix(".")):
        return known
    if len(text) > 1 and (number := roman_number(text)):
        (nth,), plain = _ordinal(str(number))[:1], cardinals(str(number))[0]
        return [f"the {nth}", plain, nth, " ".join(f"{letter}." for letter in text.lower())]
    for form, reader in _FORMS:
        match = re.fullmatch(form, text, re.IGNORECASE | re.ASCII)
        if match and (variants := reader(*match.groups(""))):
            return variants
    return []


def _joined(*parts: Iterable[str]) -> list[str]:
    """Return the best few readings of the parts in turn, preferring each part's earlier ones."""
    best = [(0, "")]
    for part in parts:
        longer = product(best, enumerate(part))
        best = [
            (cost + rank, f"{said} {variant}".strip()) for (cost, said), (rank, variant) in longer
        ]
        best = sorted(best, key=lambda variant: variant[0])[:_MAX_READINGS]
    return [said for _, said in best]


def _quantity(number: str) -> list[str]:
    """Read a number that counts something, and so is neither a year nor a code."""
    whole, _, decimals = number.replace(",", "").partition(".")
    if not decimals:
        return cardinals(whole)
    wholes = cardinals(whole) if whole.strip("0") else ["zero", "", "oh"] if whole else [""]
    return _joined(wholes, ["point"], digit_by_digit(decimals))


def _number(number: str) -> list[str]:
    if number.isdigit():
        return whole_numbers(number)
    whole, _, decimals = number.partition(".")
    # Prices, times and versions: 3.50 as "three fifty" or "three point fifty".
    if whole.isdigit() and whole != "0" and len(decimals) == 2:
        return _quantity(number)[:2] + _joined(cardinals(whole)[:1], ["", "point"], _pair(decimals))
    return _quantity(number)


def _pair(digits: str) -> list[str]:
    return digit_by_digit(digits)[-1:] if digits.startswith("0") else cardinals(digits)


def _signed(sign: str, rest: str) -> list[str]:
    signs = {"-": ["minus", "negative"], "+": ["plus"], "±": ["plus or minus"]}
    return _joined(signs.get(sign, ["number", ""]), _read(rest))


def _ordinal(number: str) -> list[str]:
    variants = [ordinal(variant) for variant in _quantity(number) if not variant.endswith("oh")]
    return [variant.removeprefix("a ") for variant in variants]


def _decade(number: str) -> list[str]:
    variants = [plural(variant) for variant in _number(number)[:2] if not variant.startswith("a ")]
    if number.endswith("0"):
        return variants[:1] + [variant.removeprefix("one ") for variant in variants[:1]]
    return variants[:1] + _measure(number, "s")


def _money(sign: str, number: str, scale: str = "") -> list[str]:
    one, many, small_one, small_many = short.CURRENCIES[sign]
    if scale:
        return _joined(
            _quantity(number), short.SCALES.get(scale.lower(), [scale.lower()]), [many, ""]
        )
    whole, _, cents = number.partition(".")
    if cents and (len(cents) != 2 or not small_one):
        return _joined(_quantity(number), [many])
    amounts = _quantity(whole or "0")
    large = [f"one {one}", f"a {one}"] if whole == "1" else _joined(amounts, [many])
    if not cents.strip("0"):
        return large + amounts[:1]
    small = f"{cardinals(cents.lstrip('0'))[0]} {small_one if cents == '01' else small_many}"
    if not whole.strip("0"):
        return [small]
    bare = _pair(cents)[0]
    return [
        f"{large[0]} and {small}",
        f"{amounts[0]} {bare}",
        f"{large[-1] if whole == '1' else large[0]} {bare}",
        f"{large[0]} {small}",
    ]


def _measure(number: str, unit: str) -> list[str]:
    one, many, *others = short.UNITS[unit.lower()]
    return _joined(_quantity(number), [one if number == "1" else many, *others])


def _time(hour: str, minute: str, half: str) -> list[str]:
    if int(hour) > 24 or not (minute or half):
        return []
    said, minutes = cardinals(str(int(hour)))[0], int(minute or 0)
    dial, next_dial = (cardinals(str((int(hour) + step) % 12 + 1))[0] for step in (-1, 0))
    if minutes:
        span = {15: "quarter", 30: "half"}.get(min(minutes, 60 - minutes))
        span = span or cardinals(str(min(minutes, 60 - minutes)))[0]
        relative = f"{span} past {dial}" if minutes <= 30 else f"{span} to {next_dial}"
        variants = [*_joined([said, dial], _pair(minute)), relative]
        variants += [f"a {relative}"] if span == "quarter" else []
    else:
        variants = [said] if half else [f"{dial} o'clock", said, f"{said} hundred"]
    return _joined(dict.fromkeys(variants), [f"{half.lower()}. m." if half else ""])


def _fraction(whole: str, above: str, below: str) -> list[str]:
    top, bottom = cardinals(above)[0], cardinals(below)[0]
    plain = _joined([top], ["", "over", "out of"], [bottom])
    if not 0 < int(above) < int(below):
        return [] if whole else plain
    names = _DENOMINATORS.get(below, [ordinal(bottom).removeprefix("one ")])
    if above == "1":
        article = "an" if names[0].startswith("e") else "a"
        variants = _joined([article, "one"], names)
    else:
        variants = _joined([top], map(plural, names))
    if whole:
        return _joined(cardinals(whole), ["and"], variants)
    return variants + (["half"] if below == "2" else []) + plain


def _date(first: str, second: str, year: str) -> list[str]:
    """Read a date with the month first, as in America, or day first."""
    years = _pair(year) if len(year) == 2 else whole_numbers(year)[:1]
    variants = []
    for month, day, form in ((first, second, "{0} {1}"), (second, first, "the {1} of {0}")):
        if 1 <= int(month) <= 12 and 1 <= int(day) <= 31:
            variants.append(form.format(short.MONTHS[int(month) - 1], _ordinal(str(int(day)))[0]))
    variants.append(" ".join(cardinals(str(int(part)))[0] for part in (first, second)))
    return _joined(variants, years)


def _iso_date(year: str, month: str, day: str) -> list[str]:
    if not (1 <= int(month) <= 12 and 1 <= int(day) <= 31):
        return []
    name, nth = short.MONTHS[int(month) - 1], _ordinal(str(int(day)))[0]
    return _joined([f"{name} {nth}", f"the {nth} of {name}"], whole_numbers(year)[:2])


def _digit_groups(text: str) -> list[str]:
    groups = re.findall(r"\d+", text)
    singly = digit_by_digit("".join(groups))
    return singly + _joined(*(in_pairs(group) or whole_numbers(group) for group in groups))


def _range(sign: str, low: str, high: str, suffix: str) -> list[str]:
    variants = _joined(_read(low), ["to", ""], _read(sign + high + suffix))
    is_telephone = not sign + suffix and re.fullmatch(r"\d{3}-\d{4}", f"{low}-{high}")
    return _digit_groups(f"{low}-{high}")[:2] + variants if is_telephone else variants


def _dotted(text: str) -> list[str]:
    first, *others = map(whole_numbers, text.split("."))
    marks = ("point", "dot", "")
    return [f" {mark} ".join(variants[0] for variants in (first, *others)) for mark in marks]


def _mix(text: str) -> list[str]:
    """Read letters, digits and symbols in any order, as in `MP3`, `B-52s` and `R&D`."""
    if not re.search(r"[\d&@+%]", text):
        return []
    if stem := re.fullmatch(r"(.*\d)'?s", text):
        return [plural(variant) for variant in _mix(stem[1])]
    if "@" in text:
        text = text.replace(".", "-dot-")
    return _joined(*map(_piece, _PIECE.findall(re.sub(r"(?<=\d)\.(?=\d)", "-point-", text))))


def _piece(piece: str) -> list[str]:
    if not piece[0].isalpha():
        variants = _read(piece)
        return list(dict.fromkeys([*in_pairs(piece), *variants])) if len(piece) == 3 else variants
    word = piece.lower()
    if "'" in word:
        return [f"{word[0]}.'s" if word[1:] == "'s" else word]
    spelt = " ".join(f"{letter}." for letter in word)
    if len(word) == 1 or not re.search("[aeiouy]", word) or (piece.isupper() and len(word) == 2):
        return [spelt]
    return [spelt] if piece.isupper() and len(word) == 3 else [word]


_CLOCK = r"\d\d?:[0-5]\d"
_FORMS: list[tuple[str, Callable[..., list[str]]]] = [
    (f"({_NUMBER})", _number),
    (rf"([-+±#])({_CURRENCY}?\.?\d.*)", _signed),
    (f"({_WHOLE})(?:st|nd|rd|th)", _ordinal),
    (r"'?(\d+)'?s", _decade),
    (f"(?:US|A|C|NZ|HK)?({_CURRENCY})({_NUMBER})({_SCALE})?", _money),
    (f"(?:US|A|C|NZ|HK)?({_CURRENCY})({_NUMBER}) ({_LARGE_SCALE})", _money),
    (f"({_NUMBER})({_CURRENCY})", lambda number, sign: _money(sign, number)),
    (r"(\d\d?)(?::([0-5]\d))?(?:([ap])\.?m\.?)?", _time),
    (r"(\d\d?)\.([0-5]\d)([ap])\.?m\.?", _time),
    (f"({_NUMBER})({_UNIT})", _measure),
    (r"(?:(\d+)[- ])?(\d{1,3})/(\d{1,3})", _fraction),
    (r"(\d\d?)[-/](\d\d?)[-/](\d{4}|\d\d)", _date),
    (r"(\d{4})-(\d\d)-(\d\d)", _iso_date),
    (rf"({_CURRENCY}?)({_NUMBER}|{_CLOCK})-\1?({_CLOCK}|{_NUMBER})([a-z%°]*)", _range),
    (r"(\d+(?:-\d+){2,})", _digit_groups),
    (r"(\d+(?:\.\d+){2,})", _dotted),
    (rf"({_CURRENCY}?(?:{_NUMBER}))([-/][a-z].*)", lambda a, b: _joined(_read(a), _words(b))),
    (r"([a-z\d&@+%'.,:/_-]+)", _mix),
]


def _words(text: str) -> list[str]:
    """Read what follows the number in `2.5-inch` or `$5/hour`."""
    said = _joined(*map(_piece, _PIECE.findall(text)))
    return _joined(["per", "a"], said) if text.startswith("/") else said
