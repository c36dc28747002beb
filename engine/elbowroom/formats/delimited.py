"""CSV, TSV and pasted cells."""

import csv
import io
import re
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from elbowroom.formats.file_limits import MAX_CELLS, PAST_THE_LIMITS, Allowance, check_extent
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet, tidy
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.decimals import PLAIN_NUMBER
from elbowroom.model.errors import InputError

# In order of trust: commas also occur within numbers and names.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_DECLARED = re.compile(r'"?sep=([\t;|,])"?[\t;|,]*\n', re.IGNORECASE)


def separator_of(text: str, is_table: bool = False) -> str | None:
    """`None` for what is not a table, and so may be an OR-Library file. `is_table` rules that out."""
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = [line for line in text[:300_000].split("\n")[:2000] if line.strip()][:200]
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]
    counts = {separator: sum(separator in line for line in unquoted) for separator in _SEPARATORS}
    separator = next((each for each in counts if counts[each] >= max(2, 0.6 * max(counts.values()))), None)
    # One that cuts every line alike beats one that some names happen to hold.
    cuts = {each: {line.count(each) for line in unquoted} for each in _SEPARATORS}
    if separator and len(cuts[separator]) > 1:
        least = 2 if separator in unquoted[0] else 1
        separator = next((each for each in cuts if len(cuts[each]) == 1 and min(cuts[each]) >= least), separator)
    if len(lines) == 1 and not all(map(PLAIN_NUMBER.fullmatch, lines[0].split()[:1])):
        separator = next((each for each in counts if counts[each]), None)
    if separator not in ("\t", None):
        return separator
    words = {*text[:20_000].split(), *text[-20_000:].split()}
    if any(role_of(word) == "capacity" for word in words if word[0].isalpha()):
        return separator or " "
    is_numbers = not lines or all(map(PLAIN_NUMBER.fullmatch, lines[0].split()[:50]))
    if is_table:
        return separator or (" " if is_numbers else ",")
    return None if is_numbers and not (separator and _is_matrix(lines)) else separator


def _is_matrix(lines: list[str]) -> bool:
    """Rows of one length. An OR-Library file starts with a shorter line of counts."""
    lengths = {line.count("\t") for line in lines}
    first = lines[0].split()
    is_counts = len(first) == 2 and first[1] == "2" and first[0].isdigit() and len(lines) == 2 * int(first[0]) + 2
    return len(lengths) == 1 and not is_counts


def read_delimited(text: str, separator: str, report: ImportReport, allowance: Allowance) -> Sheet:
    report.notes.append(f"A text table, with {_SEPARATORS.get(separator, 'spaces')} between its cells.")
    if text.count(separator) > 2 * allowance.cells or text.count("\n") > allowance.cells:
        raise InputError(f"The table has more than {MAX_CELLS:,} cells, which is {PAST_THE_LIMITS}.")
    cleaned = lru_cache(100_000)(_cleaned)  # Equal cells also share their memory.
    records = enumerate(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
    rows, numbers, width, number = [], [], 0, -1
    try:
        for number, cells in islice(records, bool(_DECLARED.match(text)), None):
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
    return replace(Sheet.of("", rows, numbers), has_point=separator in ", ")


def _cleaned(cell: str) -> str:
    # ="0007" is how an export keeps a spreadsheet from dropping the zeros.
    return tidy(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell)
