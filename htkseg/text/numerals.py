"""Reads numbers, signs and initials aloud in languages other than English.

The words for numbers come from the rules of Unicode's CLDR, through unicode-rbnf.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import TYPE_CHECKING

from htkseg.core.resources import DATA
from htkseg.text.tokens import caseless_spelling, without_accents

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

_OWN_RULES = DATA / "lexicons"  # CODE.numbers, for languages that CLDR lacks
_MAX_READINGS = 12
_MAX_DIGITS = 15
_MAX_INITIALS = 6
_YEARS = range(1000, 2100)
_CODE_DIGITS = 5  # from so many, a number may be a postcode or a telephone number
_SIGNS = "%‰€$£¥₹₽₩₺₴฿°"
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | str.maketrans("￥٪٫٬", "¥%,.")
# Rule sets for cheques and for days of the lunar month, and parts of other rule sets.
_NOT_SPOKEN = re.compile("financial|days|digits|latn")
_GROUPED = r"[1-9]\d{0,2}(?P<separator>[.,' ])\d{3}(?:(?P=separator)\d{3})*"
_WHOLE_NUMBER = re.compile(rf"\d+|{_GROUPED}")
_DECIMAL = re.compile(r"(.*\d)[.,](\d+)")
_AMOUNT = r"\d(?:[\d.,' ]*\d)?"
_WITH_SIGN = re.compile(rf"([A-Z]{{1,2}}\$|[{_SIGNS}]?)({_AMOUNT})([{_SIGNS}]?)")
_WITH_UNIT = re.compile(rf"({_AMOUNT})(\D+)")
_DATE = re.compile(r"0?([1-9]|[12]\d|3[01])[./-]0?([1-9]|1[0-2])[./-](\d{4}|\d\d)")
_CLOCK = re.compile(r"([01]?\d|2[0-4])[:h]([0-5]\d)")
_ORDINAL = re.compile(r"(\d{1,6})(\.?[ºª°]|\.|[-.:]?[^\W\d_]{1,4})")
_ROMAN = re.compile(r"(?=[XVI])(X{0,3})(IX|IV|V?I{0,3})")
_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")


def can_spell_numbers(language: str) -> bool:
    """Return whether there are rules for the numbers of the language with this code."""
    from unicode_rbnf import RbnfEngine

    own = [path.stem for path in _OWN_RULES.glob("*.numbers")]
    return language in (*own, *RbnfEngine.get_supported_languages())


def join_thousands(tokens: list[str]) -> list[str]:
    """Make one token of a number whose thousands are parted by spaces, as in `10 000`."""
    joined: list[str] = []
    for token in tokens:
        continues = joined and re.fullmatch(r"\d{3}([.,]\d+)?\W*", token)
        if continues and re.fullmatch(r"\W*[1-9]\d{0,2}( \d{3})*", joined[-1]):
            joined[-1] += f" {token}"
        else:
            joined.append(token)
    return joined


def roman_number(numeral: str) -> int:
    """Return the value of a Roman numeral, or 0. Kings and centuries go up to XXXIX."""
    match = _ROMAN.fullmatch(numeral)
    return 10 * len(match[1]) + _ROMAN_UNITS.index(match[2]) if match else 0


class Numerals:
    """Call it with a token to get the ways to say it, each as a list of words.

    `language` is a code, or `espeak` or `none` where no rules spell the numbers. `say_as` has
    the words for signs, abbreviations and capital letters, with `|` between alternatives.
    """

    def __init__(self, language: str, say_as: Mapping[str, str]) -> None:
        self._engine = None if language in ("espeak", "none") else _engine(language)
        self._say_as = {key: value.split("|") for key, value in say_as.items()}

    def __call__(self, token: str) -> list[list[str]]:
        token = unicodedata.normalize("NFC", token).translate(_NARROW)
        number = self._number(token) or self._roman(token)
        readings = number + self._initials(token)
        is_left_to_g2p = self._engine is None and _WITH_SIGN.fullmatch(token)
        if not (readings or is_left_to_g2p) and len(token) > 1:
            readings = self._say_as.get(caseless_spelling(token), [])
            return [reading.split() for reading in readings]
        spelt = list(dict.fromkeys(readings or self._say_as.get(token, [])))[:_MAX_READINGS]
        # The token itself is one more reading: espeak-ng reads digits, and UNO is also a word.
        itself = [token] * (bool(readings) or any(map(str.isdecimal, token)))
        is_word = token == "I" or (not number and re.search("[AEIOUY]", token))
        return [reading.split() for reading in (itself + spelt if is_word else spelt + itself)]

    def _number(self, token: str) -> list[str]:
        if not any(map(str.isdecimal, token)):
            return []
        readings = self._ordinal(*match.groups()) if (match := _ORDINAL.fullmatch(token)) else []
        if match := _DATE.fullmatch(token):
            readings += self._date(*match.groups())
        elif match := _WITH_SIGN.fullmatch(token):
            sign = match[1] or match[3]
            forms = self._say_as.get(sign.lower()) or self._say_as.get(sign[-1:], [sign[-1:]])
            readings += self._measure(match[2], forms)
        elif match := _WITH_UNIT.fullmatch(token):
            readings += self._measure(match[1], self._say_as.get(caseless_spelling(match[2]), []))
        elif match := _CLOCK.fullmatch(token):
            readings += self._time(*match.groups())
        return readings

    def _measure(self, number: str, units: list[str]) -> list[str]:
        return [
            unit.replace("{}", amount) if "{}" in unit else f"{amount} {unit}"
            for amount in self._amount(number)
            for unit in units
        ]

    def _time(self, hour: str, minute: str) -> list[str]:
        """`say_as` has what may follow the hour under the key `:`. Nothing need follow it."""
        minutes = self._whole(minute)[: 1 + (int(minute) < 10)] if int(minute) else [""]
        return [
            f"{hours} {form.replace('{}', said) if '{}' in form else f'{form} {said}'}"
            for hours in self._whole(str(int(hour)))[:3]
            for form in (*self._say_as.get(":", ()), "")
            for said in minutes
            if said or "{}" not in form
        ]

    def _date(self, day: str, month: str, year: str) -> list[str]:
        """The day comes first. `say_as` has the words for the twelve months under the key `/`."""
        names = self._say_as.get("/", [])[int(month) - 1 : int(month)]
        days, months = (self._whole(own)[:1] + self._ordinal(own, "º")[:3] for own in (day, month))
        starts = [*product(days, names), *zip(days, months, strict=False)]
        return [" ".join((*start, said)) for start in starts for said in self._whole(year)[:1]]

    def _amount(self, number: str) -> list[str]:
        """`1.000` and `1,000` may each be a thousand or a decimal."""
        readings = []
        if _WHOLE_NUMBER.fullmatch(number):
            readings += self._whole(re.sub(r"\D", "", number), is_grouped=not number.isdecimal())
        if (match := _DECIMAL.fullmatch(number)) and _WHOLE_NUMBER.fullmatch(match[1]):
            wholes, decimals = self._amount(match[1])[:1], match[2]
            ends = [*self._whole(decimals)[:1], *self._digit_by_digit(decimals)]
            readings += [f"{w} {p} {end}" for w in wholes for p in self._point() for end in ends]
            if len(decimals) == 2:  # a price or a time of day
                readings += [f"{whole} {end}" for whole in wholes for end in ends[:1]]
        return readings

    def _whole(self, digits: str, *, is_grouped: bool = False) -> list[str]:
        if len(digits) > _MAX_DIGITS:
            return self._digit_by_digit(digits)
        number = int(digits)
        readings = self._spell(number, "spellout-cardinal", "spellout-numbering")
        if len(digits) > 1 and int(digits[0]) == 0:
            return self._digit_by_digit(digits) + readings
        if is_grouped or (number not in _YEARS and len(digits) < _CODE_DIGITS):
            return readings
        if number in _YEARS and not self._says_years_by_digit:
            return self._spell(number, "spellout-numbering-year")[:1] + readings
        return readings[:1] + self._digit_by_digit(digits) + readings[1:]

    @property
    def _says_years_by_digit(self) -> bool:
        """As Chinese does. unicode-rbnf would leave out the zeros of such a year."""
        return bool(self._engine and "spellout-numbering-year-digits" in self._engine.rulesets)

    def _digit_by_digit(self, digits: str) -> list[str]:
        names = [self._spell(int(digit), "spellout-numbering")[:1] for digit in digits]
        return [" ".join(name for (name,) in names)] if all(names) else []

    def _point(self) -> list[str]:
        """Return the word for the decimal point, as it stands between the words for 2 and 5."""
        if "." in self._say_as:
            return self._say_as["."]
        return [" ".join(said.split()[1:-1]) for said in self._spell(2.5, "spellout-cardinal")[:1]]

    def _ordinal(self, digits: str, ending: str) -> list[str]:
        """A full stop may also end a sentence. Letters must be the ending of the ordinal."""
        ordinals = self._spell(int(digits), "spellout-ordinal")
        if ending == ".":
            return self._whole(digits)[: _MAX_READINGS // 2] + ordinals
        if ending[-1] in "ºª°":
            return ordinals
        letters = unicodedata.normalize("NFKC", ending.lstrip("-.:")).lower()
        last = without_accents(letters[-2:])
        matching = [ordinal for ordinal in ordinals if without_accents(ordinal).endswith(last)]
        is_decade = matching and letters == "er" and digits.endswith("0")  # German `die 80er`
        return [whole + letters for whole in self._whole(digits)[:1] if is_decade] + matching

    def _roman(self, token: str) -> list[str]:
        numeral = re.sub("(e|ème|er|re)$", "", token)
        if not (number := roman_number(numeral)):
            return []
        if ending := token.removeprefix(numeral):
            return self._ordinal(str(number), ending)
        return self._whole(str(number))[:1] + self._spell(number, "spellout-ordinal")[:3]

    def _initials(self, token: str) -> list[str]:
        letters = token.replace(".", "")
        if not (letters.isupper() and len(letters) <= _MAX_INITIALS):
            return []
        if len(letters) == 1:
            return self._say_as.get(letters, [])
        names = [self._say_as.get(letter) for letter in letters]
        return [" ".join(name[0] for name in names if name)] if all(names) else []

    def _spell(self, number: float, *kinds: str) -> list[str]:
        """Return the number in words by each rule set of these kinds, such as each gender."""
        if self._engine is None:
            return []
        from unicode_rbnf.engine import RbnfError

        readings = []
        for name, rules in self._engine.rulesets.items():
            is_year = "year" in name and not kinds[0].endswith("year")
            is_other = rules.is_private or is_year or _NOT_SPOKEN.search(name)
            if name.startswith(kinds) and not is_other:
                try:
                    words = "".join(self._engine.iter_format_number(number, ruleset_name=name))
                except (RbnfError, RecursionError):
                    continue
                readings.append(re.sub("[\u200b-]", " ", words.replace("\xad", "")))
        return [words for words in dict.fromkeys(readings) if words and not re.search(r"\d", words)]


@cache
def _engine(language: str) -> "RbnfEngine":
    from unicode_rbnf import RbnfEngine

    if not (path := _OWN_RULES / f"{language}.numbers").is_file():
        return RbnfEngine.for_language(language)
    engine, name = RbnfEngine(language), ""
    for line in path.read_text("utf-8").splitlines():
        if line.startswith("%"):
            name = line.strip("%:")
        elif line and not line.startswith(";"):
            value, _, rule = line.partition(": ")
            engine.add_rule(value, rule, name)
    return engine
