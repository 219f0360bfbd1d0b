"""Pronouncing dictionaries as CMUdict, HTK, Kaldi and the Montreal Forced Aligner write them.

A line is a word, then perhaps an `[output]` symbol and probabilities, then phones.
The same columns may come from a spreadsheet.
"""

import csv
import re
from collections.abc import Sequence
from itertools import dropwhile
from os import PathLike
from typing import NamedTuple

from htkseg.core.errors import InputError
from htkseg.core.transcript import Pronunciation

_COMMENT = re.compile(r"^\s*(;;;|#).*|\s#.*")
_OUTPUT_SYMBOL = re.compile(r"^(\s*\S+)\s+\[[^\]]*\](?=\s|$)")
_ONLY_BRACKETS = re.compile(r"^(\S++\s++|[^\t]++\t\s*+)\[([^\[\]A-Z]+)\]\s*$")
_VARIANT_NUMBER = re.compile(r"(?<=.)\(\d+\)$")
_NUMBER = re.compile(r"[-+]?([0-9]++[.,]?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_OCTAL_BYTES = re.compile(r"(?:\\[0-3][0-7][0-7])+")
# A word and its delimiter. Between digits, a comma is part of the word.
_FIRST_CELL = re.compile(r'(?:"[^"]+"|[^\s,;]+)(?!(?<=\d),\d)([,;])')
# X-SAMPA has quotes of its own: one before a stressed syllable, and `_"` after a vowel.
_QUOTED_CELL = re.compile(r'"((?:[^"]|"")*+)(?<!_)"')
_WORD_TITLE = "(words?|orthography|spelling)"
_PHONES_TITLE = "(pronunciations?|pron|phones|phonemes|transcriptions?|ipa|(x-?)?sampa|arpabet)"
_HEADER = re.compile(rf"{_WORD_TITLE}\s(.*\s)?{_PHONES_TITLE}(\s.*)?", re.IGNORECASE)
_SWAPPED_HEADER = re.compile(rf"{_PHONES_TITLE}\s{_WORD_TITLE}", re.IGNORECASE)
_SWAPPED = "has its phones before its words; put the words in the first column"
_SWAPPED_CELLS = re.compile(r"(?:[^\s,;]++ )+[^\s,;]++[,;][^\W\d][^\s,;]++")
_EXCELS_DELIMITER = re.compile(r'"?sep=([,;|\t])"?[,;\s]*', re.IGNORECASE)
_PROSE = re.compile(r"[A-Za-z][a-z]{3,}\W?")  # a word of a title or remark, and hardly a phone
_MAX_TITLE_ROWS = 5
_MAX_NUMBERS = 4  # a probability, then the three silence columns of Kaldi and MFA
_MAX_LINES_NAMED = 10


class Entry(NamedTuple):
    word: str
    pronunciation: Pronunciation


class _Line(NamedTuple):
    number: int
    word: str
    fields: list[str]
    # How many fields come before the line's last tab.
    tabbed: int
    fault: str = ""


def parse_lexicon(text: str, source: str | PathLike[str]) -> list[Entry]:
    """Return every entry, in the file's order. Bad lines raise one error that names them."""
    rows = _below_titles(_rows(text), source)
    if not rows:
        raise InputError(source, "the lexicon has no entries")
    if 2 * sum(_SWAPPED_CELLS.fullmatch(row) is not None for _, row in rows) > len(rows):
        raise InputError(source, _SWAPPED)
    if 2 * sum(_ONLY_BRACKETS.match(row) is not None for _, row in rows) > len(rows):
        # They hold the IPA, since phones would follow an output symbol.
        rows = [(number, _ONLY_BRACKETS.sub(r"\1\2", row)) for number, row in rows]
    has_columns = any("\t" in row.strip() for _, row in rows)
    is_table = len(rows) > 1 and len({row.strip().count("\t") for _, row in rows}) == 1
    lines = [_split(number, row, has_columns, is_table) for number, row in rows]
    if 2 * sum(map(_looks_swapped, lines)) > len(lines):
        raise InputError(source, _SWAPPED)
    one_is_probability = _one_is_probability(lines)
    tabs_mark_columns = any(len(line.fields) > line.tabbed + 1 for line in lines)
    entries, faults = [], []
    for line in lines:
        try:
            entries.append(_entry(line, one_is_probability, tabs_mark_columns))
        except ValueError as error:
            faults.append((line.number, str(error)))
    if faults:
        (number, cause), *others = faults
        if others:
            named = ", ".join(str(other) for other, _ in others[:_MAX_LINES_NAMED])
            more = len(others) - _MAX_LINES_NAMED
            cause += f" (other bad lines: {named}{f' and {more} more' if more > 0 else ''})"
        raise InputError(source, cause, number)
    return entries


def _rows(text: str) -> list[tuple[int, str]]:
    """Return the numbered lines that hold anything, with tabs between any cells, unquoted."""
    rows = [(n, _COMMENT.sub("", raw)) for n, raw in enumerate(text.splitlines(), 1)]
    rows = [(n, row) for n, row in rows if row.strip()]
    marks = [found[1] for _, row in rows if (found := _FIRST_CELL.match(row))]
    delimiter = max(",;", key=marks.count) if 2 * len(marks) > len(rows) else ""
    if rows and (declared := _EXCELS_DELIMITER.fullmatch(rows[0][1])):
        rows, delimiter = rows[1:], declared[1]
    if delimiter.strip():
        rows = [(n, cells) for n, row in rows if (cells := _with_tabs(row, delimiter)).strip()]
    else:
        rows = [(n, _unquoted(row) if '"' in row and "\t" in row else row) for n, row in rows]
        rows = [(n, row) for n, row in rows if row.strip()]
    return rows


def _below_titles(
    rows: list[tuple[int, str]], source: str | PathLike[str]
) -> list[tuple[int, str]]:
    """Return the rows after the header and what stands above it, or after a title alone."""
    for index, (number, row) in enumerate(rows[: _MAX_TITLE_ROWS + 1]):
        words = " ".join(row.split()[:9])
        if _SWAPPED_HEADER.fullmatch(words):
            raise InputError(source, _SWAPPED, number)
        if _HEADER.fullmatch(words) and (not index or "\t" in row):
            return rows[index + 1 :]
    if len(rows) < 2 or "\t" in rows[0][1].strip():
        return rows
    word, *first = rows[0][1].split()
    if not (word.isalpha() and word.istitle() and any(map(_PROSE.fullmatch, first))):
        return rows
    others = {symbol for _, row in rows[1:] for symbol in row.split("\t", 1)[-1].split()[1:]}
    is_title = others and others.isdisjoint(first) and not any(map(_PROSE.fullmatch, others))
    return rows[1:] if is_title else rows


def _looks_swapped(line: _Line) -> bool:
    """Return whether a line's word is several short symbols, and its phones are just one."""
    symbols = line.word.split()
    return len(symbols) > 1 and len(line.fields) == 1 and not any(map(_PROSE.fullmatch, symbols))


def _with_tabs(row: str, delimiter: str) -> str:
    try:
        cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:  # typed by hand, so the quote is X-SAMPA's
        cells = row.split(delimiter)
    return _COMMENT.sub("", "\t".join(cells))


def _unquoted(row: str) -> str:
    cells = ((cell, _QUOTED_CELL.fullmatch(cell.strip())) for cell in row.split("\t"))
    return "\t".join(quoted[1].replace('""', '"') if quoted else cell for cell, quoted in cells)


def _split(number: int, row: str, has_columns: bool, is_table: bool) -> _Line:
    content = row.strip()
    if "[" in content:
        content = _OUTPUT_SYMBOL.sub(r"\1", content)
    word, *fields = content.split()
    columns = content.split("\t")
    head = columns[0].split()
    if len(columns) > 1 and len(head) > 1 and not _NUMBER.fullmatch(head[1]):
        word, fields = " ".join(head), fields[len(head) - 1 :]
    tabbed = max(0, len(fields) - len(columns[-1].split()))
    word, fault = _unescape(_VARIANT_NUMBER.sub("", word)), ""
    if has_columns and row.startswith("\t") and len(columns) == 1:
        fault = f"'{content[:40]}' has no word before it; repeat the word for each pronunciation"
    elif not fields and content != row.strip():
        fault = f"'{word}' has no phones outside its square brackets; write them without those"
    elif len(columns) > 2 and _has_further_column(_phone_cells(content), is_table):
        fault = f"'{word}' has another column beside its phones; remove it, or put # before it"
    return _Line(number, word, fields, tabbed, fault)


def _phone_cells(row: str) -> list[list[str]]:
    """Return the symbols in each column after the word's, without probabilities."""
    cells = (dropwhile(_is_fraction, cell.split()) for cell in row.strip().split("\t")[1:])
    return [cell for cell in map(list, cells) if not all(map(_NUMBER.fullmatch, cell))]


def _has_further_column(cells: Sequence[list[str]], is_table: bool) -> bool:
    """Return whether there is a remark or a second pronunciation, and not just tabs between
    phones. In a table, every row has the same columns."""
    if len(cells) < 2 or all(len(cell) == 1 for cell in cells):
        return False
    first, second = set(cells[0]), set(cells[1])
    is_repeated = min(len(first), len(second)) > 1 and 2 * len(first & second) >= len(first)
    return is_table or is_repeated or any(_PROSE.fullmatch(s) for c in cells[1:] for s in c)


def _unescape(word: str) -> str:
    """Undo HTK's quoting: `"'em"`, `\\'em` and octal bytes such as `caf\\303\\251`."""
    if len(word) > 2 and word[0] == word[-1] == '"':
        word = word[1:-1]
    if "\\" not in word:
        return word
    return re.sub(r"\\(['\"\\])", r"\1", _OCTAL_BYTES.sub(_decode_octal, word))


def _decode_octal(match: re.Match[str]) -> str:
    data = bytes(int(digits, 8) for digits in match[0].split("\\")[1:])
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _is_fraction(field: str) -> bool:
    return not field.isdigit() and _NUMBER.fullmatch(field) is not None


def _one_is_probability(lines: Sequence[_Line]) -> bool:
    """Return whether a bare `1` after a word is a probability. In X-SAMPA it is a vowel."""
    if all(len(line.fields) > 1 and _NUMBER.fullmatch(line.fields[0]) for line in lines):
        return len(lines) > 1
    has_probabilities = any(line.fields and _is_fraction(line.fields[0]) for line in lines)
    return has_probabilities and not any("1" in line.fields[line.tabbed + 1 :] for line in lines)


def _count_numbers(line: _Line, one_is_probability: bool, tabs_mark_columns: bool) -> int:
    """Return how many leading fields are numbers rather than phones. Digits can be either."""
    count = 0
    for position, field in enumerate(line.fields[:_MAX_NUMBERS], 1):
        if not _NUMBER.fullmatch(field):
            break
        if (
            _is_fraction(field)
            or (tabs_mark_columns and position <= line.tabbed)
            or (position == 1 and field == "1" and one_is_probability and len(line.fields) > 1)
        ):
            count = position
    return count


def _entry(line: _Line, one_is_probability: bool, tabs_mark_columns: bool) -> Entry:
    if line.fault:
        raise ValueError(line.fault)
    count = _count_numbers(line, one_is_probability, tabs_mark_columns)
    phones = tuple(line.fields[count:])
    if not phones:
        raise ValueError(f"'{line.word}' has no phones; put white space between word and phones")
    probability = float(line.fields[0].replace(",", ".")) if count else 1.0
    if not 0 < probability <= 1:
        raise ValueError(
            f"'{line.word}' has the probability {line.fields[0]}; it must be above 0 and at most 1"
        )
    for phone in phones:
        if phone[-1].isdigit() and len(phone) > 2 and _is_fraction(phone):
            raise ValueError(f"'{line.word}' has the number {phone} among its phones")
    return Entry(line.word, Pronunciation(phones, probability))
