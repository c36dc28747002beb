"""Whether a line that was taken for a total is one."""

from collections.abc import Sequence
from decimal import Decimal

from elbowroom.formats.certainty.audited import MEMBERS, Strip
from elbowroom.formats.notation import is_number, written
from elbowroom.formats.recognition.contents import OPERATORS
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell
from elbowroom.formats.vocabulary import role_of, words_of

TAKEN_FOR_A_TOTAL = "it holds totals"

_SUMS = {"total", "totals", "totale", "totaux", "totaal", "subtotal", "subtotals", "sum", "suma", "somme", "summe"}
_SUMS |= {"gesamt", "gesamtsumme", "zwischensumme", "average", "avg", "mean", "count"}
_CELLS_CHECKED = 3
_ROUNDING = Decimal("0.01")


def is_a_word_for_totals(name: str) -> bool:
    return name.casefold().rstrip(":").removeprefix("grand ") in _SUMS


def is_a_plain_total(strip: Strip) -> bool:
    """It says so or says nothing, and its figures bear that out. An agent may add up by chance."""
    if _stands_before_an_operator(strip):
        return True
    texts = [cell for cell in strip.filled[:5] if isinstance(cell, str) and not is_number(cell)]
    is_called_so = any(map(calls_it_a_total, texts))
    if texts and not is_called_so:
        return False
    if is_called_so and strip.table.is_grid and sum(map(is_number, strip.filled)) < 2:
        return True  # One figure for the whole table, such as the cost of a plan
    return _adds_up(strip)


def calls_it_a_total(text: str) -> bool:
    """ "Total cost" and "Subtotal North" do. "Total Care" may be a firm."""
    words = words_of(text)
    if "subtotal" in words:
        return True
    return not _SUMS.isdisjoint(words) and (_SUMS.issuperset(words) or role_of(text, strictly=True) is not None)


def _stands_before_an_operator(strip: Strip) -> bool:
    """As in a sheet for Excel's Solver: Used <= Capacity."""
    following = range(strip.index, min(strip.index + 2, len(strip.parallel)))
    return any(not OPERATORS.keys().isdisjoint(strip.cells_of(index)) for index in following)


def _adds_up(strip: Strip) -> bool:
    own = strip.cells_of(strip.index)
    places = strip.members or range(len(own))
    figures = [place for place in places if is_number(own[place])][:_CELLS_CHECKED]

    def is_the_sum(place: int, lines: Sequence[int]) -> bool:
        return _sums_up(own[place], [strip.cells_of(line)[place] for line in lines])

    return any(all(is_the_sum(place, lines) for place in figures) for lines in _runs_it_may_sum(strip))


def _runs_it_may_sum(strip: Strip) -> list[list[int]]:
    """The members just before it, as a subtotal has them, and then all, without the sizes and with them."""
    lines = strip.parallel
    start = strip.index
    while start > 0 and lines[start - 1].role in MEMBERS:
        start -= 1
    members = [index for index, line in enumerate(lines) if line.role in MEMBERS]
    sizes = [index for index, line in enumerate(lines) if line.role == Role.SIZE]
    return [list(range(start, strip.index)), members, [*sizes, *members]]


def _sums_up(total: Cell, terms: Sequence[Cell]) -> bool:
    """Whether the total is the terms' sum, their mean or their count, under either decimal mark."""
    whole = written(total)
    given = [cell for cell in terms if cell != ""]
    forms = [form for form in map(written, given) if form]
    assert whole is not None
    for mark in ("point", "comma"):
        added = sum((form.number(mark) for form in forms), Decimal(0))
        results = (added, added / max(len(forms), 1), Decimal(len(given)))
        if any(abs(result - whole.number(mark)) <= abs(result) * _ROUNDING for result in results):
            return True
    return False
