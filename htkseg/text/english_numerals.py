"""Strings of digits as English words. Each function lists the likeliest reading first."""

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen"
)
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety"
_NAMES = dict(enumerate(_SMALL.split())) | dict(zip(range(20, 100, 10), _TENS.split(), strict=True))
_POWERS = {10**12: "trillion", 10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
_MAX_DIGITS = 15
_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}
# CMUdict lacks these, so each is read without its ending.
_UNLISTED = (
    "twelves thirteens nineteens zeroth trillionth elevenths twelfths fourteenths fifteenths "
    "seventeenths eighteenths nineteenths twentieths thirtieths fortieths fiftieths sixtieths "
    "seventieths eightieths ninetieths"
)


def cardinals(digits: str) -> list[str]:
    """Read `digits` as a count: 105 is "one hundred five" or "a hundred and five"."""
    if len(digits) > _MAX_DIGITS:
        return digit_by_digit(digits)
    number = int(digits)
    variants = [_cardinal(number, " "), _cardinal(number, " and ")]
    if number >= 100:
        variants += [
            f"a {variant[4:]}" for variant in reversed(variants) if variant.startswith("one ")
        ]
    if 1000 < number < 10000 and number // 100 % 10:
        hundreds = f"{_cardinal(number // 100, ' ')} hundred"
        rest = f" and {_cardinal(number % 100, ' ')}" if number % 100 else ""
        variants.insert(2, hundreds + rest)
    return list(dict.fromkeys(variants))


def whole_numbers(digits: str) -> list[str]:
    """Read `digits` alone, which may be a count, a year or a code."""
    singly = digit_by_digit(digits)
    if digits.startswith("0") or len(digits) > _MAX_DIGITS:
        return singly
    counts, pairs = cardinals(digits), in_pairs(digits)
    if len(digits) < 3 or digits.endswith("000"):
        variants = counts
    elif len(digits) == 3:
        variants = counts[:3] + pairs + singly if pairs else counts
    elif len(digits) > 6:
        variants = singly + counts
    elif len(digits) == 4 and 1010 <= int(digits) < 2100 and not digits.startswith("200"):
        variants = pairs + counts
    else:
        variants = counts[:2] + pairs + singly
    return list(dict.fromkeys(variants))


def digit_by_digit(digits: str) -> list[str]:
    said = " ".join(_NAMES[int(digit)] for digit in digits)
    return list(dict.fromkeys([said, said.replace("zero", "oh")]))


def in_pairs(digits: str) -> list[str]:
    """Read digits as years and room numbers are said: "nineteen oh five", "seven forty seven"."""
    if len(digits) not in (3, 4) or not digits.isdigit() or digits.startswith("0"):
        return []
    high, low = divmod(int(digits), 100)
    if not low:
        return [f"{_cardinal(high, ' ')} hundred"] if high > 10 and high % 10 else []
    return [f"{_cardinal(high, ' ')} {'oh ' * (low < 10)}{_cardinal(low, ' ')}"]


def ordinal(words: str) -> str:
    last = words.split()[-1]
    changed = _ORDINALS.get(last) or (f"{last[:-1]}ieth" if last.endswith("y") else f"{last}th")
    return _if_listed(words.removesuffix(last) + changed, words)


def plural(words: str) -> str:
    if words.endswith("y"):
        return f"{words[:-1]}ies"
    return _if_listed(f"{words}es" if words.endswith("x") else f"{words}s", words)


def _if_listed(words: str, otherwise: str) -> str:
    return otherwise if words.split()[-1] in _UNLISTED.split() else words


def _cardinal(number: int, before_tens: str) -> str:
    if number in _NAMES:
        return _NAMES[number]
    if number < 100:
        return f"{_NAMES[number // 10 * 10]} {_NAMES[number % 10]}"
    power = next(power for power in _POWERS if power <= number)
    count, rest = divmod(number, power)
    said = f"{_cardinal(count, before_tens)} {_POWERS[power]}"
    if not rest:
        return said
    return said + (before_tens if rest < 100 else " ") + _cardinal(rest, before_tens)
