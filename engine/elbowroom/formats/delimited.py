"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from elbowroom.formats.comments import COMMENT_LINE
from elbowroom.formats.file_limits import MAX_CELLS, PAST_THE_LIMITS, Allowance, check_extent
from elbowroom.formats.orlib import is_orlib
from elbowroom.formats.report import ImportReport
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Sheet, tidy
from elbowroom.formats.spaced import is_spaced, spaced_rows, without_end_comments
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.decimals import PLAIN_NUMBER
from elbowroom.model.errors import InputError

# In order of trust: commas also occur within numbers and names.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*\n', re.IGNORECASE)
_QUOTED_CELL = re.compile(r'(?:^|(?<=[\t;|,])) ?"(?:[^"]|"")*+"(?=[\t;|,]|$)', re.MULTILINE)


def separator_of(text: str, is_table: bool = False) -> str | None:
    """`None` for what is not a table, and so may be an OR-Library file. `is_table` rules that out."""
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = _first_lines(text)
    separator = _mark_between_cells(lines)
    if separator not in ("\t", None):
        return separator
    lines = lines if separator else without_end_comments(lines)
    starts_with_numbers = not lines or all(map(PLAIN_NUMBER.fullmatch, lines[0].split()[:50]))
    if not is_table and not _mentions_capacity(text):
        if starts_with_numbers and not _is_matrix(text, lines, separator):
            return None
        if separator is None and _is_titled_numbers(lines):
            return None
    if separator:
        return separator
    return " " if starts_with_numbers or is_spaced(lines) else ","


def _first_lines(text: str) -> list[str]:
    """A line for each row, though a cell may hold line breaks. Comments go, since their punctuation says nothing."""
    start = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), text[:300_000])
    lines = [line for line in start.split("\n")[:2000] if line.strip()]
    plain = [line for line in lines if not COMMENT_LINE.match(line)]
    return (plain or lines)[:200]


def _mark_between_cells(lines: list[str]) -> str | None:
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    counts = {separator: sum(separator in line for line in unquoted) for separator in _SEPARATORS}
    if len(lines) == 1 and not all(map(PLAIN_NUMBER.fullmatch, lines[0].split()[:1])):
        return next((each for each in counts if counts[each]), None)
    separator = next((each for each in counts if counts[each] >= max(2, 0.6 * max(counts.values()))), None)
    # One that cuts every line alike beats one that some names happen to hold.
    cuts = {each: {line.count(each) for line in unquoted} for each in _SEPARATORS}
    if separator and len(cuts[separator]) > 1:
        least = 2 if separator in unquoted[0] else 1
        separator = next((each for each in cuts if len(cuts[each]) == 1 and min(cuts[each]) >= least), separator)
    if separator == "," and "," not in unquoted[0] and _has_only_decimal_commas(unquoted):
        return None
    return separator


def _has_only_decimal_commas(lines: list[str]) -> bool:
    """As in "Roof 8,5 12". Spaces then separate the cells."""
    with_commas = [line.split() for line in lines if "," in line]
    if any(len(words) < 2 for words in with_commas):
        return False
    return all(re.fullmatch(r"-?\d+,\d+", word) for words in with_commas for word in words if "," in word)


def _mentions_capacity(text: str) -> bool:
    ends = COMMENT_LINE.sub("", f"{text[:20_000]}\n{text[-20_000:]}")
    return any(role_of(word) == Role.CAPACITY for word in set(ends.split()) if word[0].isalpha())


def _is_matrix(text: str, lines: list[str], separator: str | None) -> bool:
    """Rows of one length. An OR-Library file starts with a shorter line of counts."""
    if not lines:
        return False
    first = lines[0].split()
    is_counts = len(first) == 2 and first[1] == "2" and first[0].isdigit() and len(lines) == 2 * int(first[0]) + 2
    if separator:
        return len({line.count(separator) for line in lines}) == 1 and not is_counts
    is_even = len(lines) > 1 and all(len(line.split()) == len(first) for line in lines)
    return is_even and len(first) > 2 and not is_orlib(text)


def _is_titled_numbers(lines: list[str]) -> bool:
    """Words above uneven lines of numbers are a faulty OR-Library file, sooner than a table."""
    numbers = [words for words in map(str.split, lines) if all(map(PLAIN_NUMBER.fullmatch, words))]
    return 2 * len(numbers) > len(lines) and len(set(map(len, numbers))) > 1


def read_delimited(text: str, separator: str, report: ImportReport, allowance: Allowance) -> Sheet:
    report.notes.append(f"A text table, with {_SEPARATORS.get(separator, 'spaces')} between its cells.")
    if text.count(separator) > 2 * allowance.cells or text.count("\n") > allowance.cells:
        raise InputError(f"The table has more than {MAX_CELLS:,} cells, which is {PAST_THE_LIMITS}.")
    cleaned = lru_cache(100_000)(_cleaned)  # Equal cells also share their memory.
    records = enumerate(_records(text, separator, report))
    first = 1 if _DECLARED.match(text) else 0  # A line that declares the separator is no row.
    rows = []
    numbers = []
    width = 0
    number = -1
    try:
        for number, cells in islice(records, first, None):
            check_extent(1, len(cells))
            row = list(map(cleaned, cells)) if any(cells) else []
            while row and not row[-1]:
                row.pop()
            if row:
                rows.append(row)
                numbers.append(number)
                width = max(width, len(row))
                check_extent(len(rows), width)
    except csv.Error:
        raise InputError(f"Row {number + 2} has a cell that is far too long, or a quote that never closes.") from None
    allowance.spend(1, len(rows) * width)
    return replace(Sheet.of("", rows, numbers), has_point=separator in ", ", is_spaced=separator == " ")


def _records(text: str, separator: str, report: ImportReport) -> Iterator[list[str]]:
    if separator == " ":
        yield from spaced_rows(text, report)
        return
    starts_a_record = True

    def lines() -> Iterator[str]:
        """A quote that a comment leaves open must not swallow the rows after it."""
        nonlocal starts_a_record
        for line in io.StringIO(text):
            is_a_comment = starts_a_record and '"' in line and COMMENT_LINE.match(line)
            starts_a_record = False
            yield line.replace('"', "") if is_a_comment and _has_a_stray_quote(line, separator) else line

    for record in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
        yield record
        starts_a_record = True


def _has_a_stray_quote(line: str, separator: str) -> bool:
    try:
        next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return False


def _cleaned(cell: str) -> str:
    # ="0007" is how an export keeps a spreadsheet from dropping the zeros.
    return tidy(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell)
