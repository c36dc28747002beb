"""Totals go by many names, or by none, so their figures give them away."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from elbowroom.formats.notation import is_number, mark_of, written
from elbowroom.formats.recognition.blocks import Column
from elbowroom.formats.recognition.rules import GUESSED, STATED, Certainty, Finding, Rule, any_finding
from elbowroom.formats.roles import OF_A_NAME, Role
from elbowroom.formats.sheets import Cell, match_key, text_of
from elbowroom.formats.vocabulary import mentions, names_a_tally, words_of

_LAST_LINES = 5
_CELLS_CHECKED = 20
_ROUNDING = Decimal("0.0002")


@dataclass(eq=False)
class _Candidate:
    """A line that was taken for a job or an agent."""

    column: Column
    side: Role
    others: Sequence[Column]  # Those that it may add up
    is_last: bool
    sizes: Sequence[Column]  # A total may count these in.
    amounts: Sequence[Column]  # The lines across that hold its size or its capacity
    has_a_capacity_elsewhere: bool

    @cached_property
    def is_headed_as_one(self) -> bool:
        return mentions(self.column.name, "total") or names_a_tally(self.column.name)

    @cached_property
    def places(self) -> list[int]:
        return _numbered_places(self.column)

    @cached_property
    def adds_up(self) -> bool:
        cells = self.column.cells
        if self.is_headed_as_one or not self.column.name:
            is_telling = bool(self.others and self.places)
        else:
            is_all_zero = not any(text_of(cells[place]).strip("0.,") for place in self.places)
            is_telling = self.is_last and len(self.others) > 2 and len(self.places) > 1 and not is_all_zero
        return is_telling and (self._is_the_sum_of(self.others) or self._is_the_sum_of([*self.sizes, *self.others]))

    def _is_the_sum_of(self, terms: Sequence[Column]) -> bool:
        cells = self.column.cells
        return all(_is_the_sum(cells[place], [each.cells[place] for each in terms]) for place in self.places)


def _numbered_places(column: Column) -> list[int]:
    return [place for place, cell in enumerate(column.cells[:_CELLS_CHECKED]) if is_number(cell)]


def _counts_marks(line: _Candidate) -> bool:
    return is_a_tally(line.column, line.others)


def is_a_tally(column: Column, others: Sequence[Column]) -> bool:
    """As a poll has, below its ticks."""
    places = _numbered_places(column)
    if len(places) < 2 or len(others) < 2 or any(each.content == "numbers" for each in others[:5]):
        return False
    across = {place: [each.cells[place] for each in others] for place in places}

    def agrees_with(counted: Collection[Cell]) -> bool:
        counts = {place: sum(cell in counted for cell in cells) for place, cells in across.items()}
        return all(text_of(column.cells[place]) == str(count) for place, count in counts.items())

    marks = {cell for cells in across.values() for cell in cells} - {""}
    return agrees_with(marks) or agrees_with({mark for mark in marks if mark_of(mark)})


def _is_a_headed_total(line: _Candidate) -> bool:
    return line.is_headed_as_one and (line.adds_up or _counts_marks(line))


def _has_an_amount_of_its_own(line: _Candidate) -> bool:
    return line.adds_up and bool(line.column.name) and _differs_from_the_sum(line.column, line.others, line.amounts)


def _has_a_capacity_elsewhere(line: _Candidate) -> bool:
    return line.has_a_capacity_elsewhere and line.adds_up


def _is_named_like_a_total(column: Column) -> bool:
    return column.hinted not in OF_A_NAME and mentions(column.name, "total")


def _member(line: _Candidate) -> Role:
    return line.side


def _guessed_if_headed_so(line: _Candidate) -> Certainty:
    return GUESSED if line.is_headed_as_one else STATED


def _other_roles(line: _Candidate) -> tuple[Role, ...]:
    return (line.side, Role.CAPACITY if line.side == Role.JOB else Role.NEEDS)


_RULES: tuple[Rule[_Candidate, Role], ...] = (
    Rule(
        "own amount",
        _has_an_amount_of_its_own,
        _member,
        "it has a size or a capacity of its own",
        _guessed_if_headed_so,
    ),
    Rule(
        "own capacity", _has_a_capacity_elsewhere, Role.AGENT, "it has a capacity, though it may hold totals", GUESSED
    ),
    Rule("headed total", _is_a_headed_total, Role.IGNORE, "it holds totals", STATED),
    Rule(
        "sums", lambda line: line.adds_up, Role.IGNORE, "it seems to hold totals of the others", GUESSED, _other_roles
    ),
    Rule("tally", _counts_marks, Role.IGNORE, "it seems to count the marks of the others", GUESSED, _other_roles),
    Rule(
        "named like a total",
        lambda line: _is_named_like_a_total(line.column),
        _member,
        "it does not add up as a total would",
        GUESSED,
    ),
)


def totals_among(
    members: Sequence[Column],
    side: Role,
    sizes: Sequence[Column],
    amounts: Sequence[Column],
    with_capacities: Collection[str],
) -> Iterator[tuple[Column, Finding[Role]]]:
    """The members that are totals, or look like them. `with_capacities` are names that have one elsewhere."""
    totals: list[Column] = []
    for place, column in enumerate(members):
        is_near_the_end = place >= len(members) - _LAST_LINES
        if column.pin or not (is_near_the_end or place == 0 or _is_named_like_a_total(column)):
            continue
        if place == 0:
            others = members[1:] if names_a_tally(column.name) else []
        else:
            others = [each for each in members[:place] if each not in totals] if is_near_the_end else []
        is_listed = match_key(column.name) in with_capacities
        candidate = _Candidate(column, side, others, column is members[-1], sizes, amounts, is_listed)
        if finding := any_finding(_RULES, candidate):
            if finding.role == Role.IGNORE and is_near_the_end:
                totals.append(column)
            yield column, finding


def fails_to_add_up(total: Column, amounts: Sequence[Column]) -> bool:
    """Its size or its capacity is not that of all the others together. Subtotals are not checked."""
    if total not in total.block.columns[-_LAST_LINES:] or "subtotal" in words_of(total.heading):
        return False
    terms = [each for each in total.block.columns if each is not total and each.said in OF_A_NAME]
    return _differs_from_the_sum(total, terms, amounts)


def _differs_from_the_sum(column: Column, others: Sequence[Column], amounts: Sequence[Column]) -> bool:
    for amount in amounts:
        cells = column.block.sheet.rows[amount.index]
        own = cells[column.index]
        if is_number(own) and not _is_the_sum(own, [cells[each.index] for each in others]):
            return True
    return False


def _is_the_sum(total: Cell, terms: Sequence[Cell]) -> bool:
    """The file's decimal mark is not known yet, so either will do."""
    whole = written(total)
    if whole is None:
        return False
    forms = [form for cell in terms if cell != "" and (form := written(cell))]
    for mark in ("point", "comma"):
        added = sum((form.number(mark) for form in forms), Decimal(0))
        if abs(added - whole.number(mark)) <= abs(added) * _ROUNDING:
            return True
    return False
