"""The cells that a reader has picked out of a table, and how they become numbers."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice

from elbowroom.formats.build import Figures, build_instance, decided_sense
from elbowroom.formats.notation import Written, is_marker, is_unlimited, written
from elbowroom.formats.options import Options
from elbowroom.formats.report import Ambiguous, ImportReport
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.formats.vocabulary import unit_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance

_MAX_PROBLEMS = 100


@dataclass(frozen=True)
class Cells:
    raw: Sequence[Cell]
    place: Callable[[int], str]
    headings: Sequence[str] = ()  # What the file calls them, the nearest first

    def show(self, cell: Cell) -> str:
        return f"{self.place(self.raw.index(cell))}: {quoted(text_of(cell))}"


@dataclass
class Draft:
    agents: list[str]
    jobs: list[str]
    values: Cells  # Agent by agent, and within each job by job
    sizes: Cells | None = None  # Like the values, or one for each job
    sizes_by_job: bool = False
    capacities: Cells | None = None
    capacity_owners: Sequence[int] = ()  # The agent of each capacity cell. An agent may have several, which must agree.
    has_point: bool = False
    problems: list[str] = field(default_factory=list)


def finish(draft: Draft, name: str, options: Options, report: ImportReport) -> Instance:
    """Raises every problem of the draft and of its cells together."""
    present = {"value": draft.values, "size": draft.sizes, "capacity": draft.capacities}
    reader = _NumberReader({what: cells for what, cells in present.items() if cells}, draft, options, report)
    values = reader.numbers("value", may_forbid=True)
    sizes: list[Decimal | None] = [Decimal(1)] * len(values)
    if draft.sizes is None:
        report.warnings.append("The table gives no sizes, so each job counts as 1 against its agent's capacity.")
    elif draft.sizes_by_job:
        sizes = reader.numbers("size", may_forbid=False) * len(draft.agents)
    else:
        sizes = reader.numbers("size", may_forbid=True)
        _warn_of_half_pairs(draft, values, sizes, report)
    capacities = _capacities(draft, reader, sizes, report) if draft.capacities else []
    optional = options.unassigned in ("allow", "fewest")
    if not optional:
        _refuse_stranded_jobs(draft, values, sizes)
    if draft.problems:
        raise InputError(*draft.problems)
    figures = Figures(draft.agents, draft.jobs, values, sizes, capacities, draft.values.place)
    return build_instance(
        figures,
        report,
        name=name,
        sense=decided_sense(options, draft.values.headings, report),
        optional=optional,
        value_unit=options.value_unit or reader.unit("value"),
        size_unit=options.size_unit or reader.unit("size") or reader.unit("capacity"),
    )


class _NumberReader:
    """Reads each distinct cell once, with one decimal mark for the whole file."""

    def __init__(self, cells: dict[str, Cells], draft: Draft, options: Options, report: ImportReport) -> None:
        self._cells, self._problems, self._options, self._report = cells, draft.problems, options, report
        self._written = {
            what: {cell: written(cell) for cell in dict.fromkeys(each.raw)} for what, each in cells.items()
        }
        self._mark = options.decimal or self._decimal_mark(draft.has_point)
        marker = written(options.forbidden) if options.forbidden else None
        self._marker = marker.number(self._mark) if marker else None
        if self._mark == "comma":
            report.notes.append("Numbers have a decimal comma.")
        report.applied["decimal"] = self._mark

    def numbers(self, what: str, may_forbid: bool) -> list[Decimal | None]:
        """`None` forbids the pair. A cell that is refused reads as 0, so that it causes no second complaint."""
        cells = self._cells[what]
        numbers: dict[Cell, Decimal | None] = {}
        faults: dict[Cell, str] = {}
        for cell, form in self._written[what].items():
            number = numbers[cell] = form.number(self._mark) if form else None
            if (may_forbid and self._forbids(cell, number)) or (what == "capacity" and is_unlimited(cell)):
                numbers[cell] = None
            elif fault := self._fault(what, cell, form, may_forbid):
                numbers[cell], faults[cell] = Decimal(0), fault
        if faults:
            found = islice(((index, cell) for index, cell in enumerate(cells.raw) if cell in faults), _MAX_PROBLEMS)
            self._problems += [f"{cells.place(index)}: {faults[cell]}" for index, cell in found]
        if len(units := self._first_by(what, lambda form: form.unit)) > 1:
            one, other = islice(units.values(), 2)
            self._problems.append(f"{cells.show(other)} is not in the same unit as {quoted(one)}.")
        return list(map(numbers.__getitem__, cells.raw))

    def unit(self, what: str) -> str:
        if what not in self._cells:
            return ""
        named = (unit_of(heading, what) for heading in self._cells[what].headings)
        return next(filter(None, [*named, *self._first_by(what, lambda form: form.unit)]), "")

    def _forbids(self, cell: Cell, number: Decimal | None) -> bool:
        if number is not None:
            return number == self._marker
        return is_marker(cell) or text_of(cell).casefold() == self._options.forbidden.casefold()

    def _fault(self, what: str, cell: Cell, form: Written | None, may_forbid: bool) -> str | None:
        shown = quoted(text_of(cell)) if form is None or form.number(self._mark) < 0 else ""
        if form is None and shown.startswith('"='):
            return f"the formula {shown} has no stored result. Open the file in a spreadsheet, and save it again."
        if form is None:
            return f"the {what} is missing." if cell == "" else f"the {what} {shown} is not a number."
        if what != "value" and shown:
            return f"the {what} {shown} is negative." + " If it marks a forbidden pair, say so." * may_forbid
        if self._options.decimal and form.only_mark not in (None, self._mark):
            return f"{quoted(text_of(cell))} is not a number with a decimal {self._mark}."
        return None

    def _first_by(self, what: str, trait: Callable[[Written], Hashable]) -> dict:
        """The first cell that has each value of a trait."""
        first: dict[Hashable, Cell] = {}
        for cell, form in self._written[what].items():
            if form and (value := trait(form)):
                first.setdefault(value, cell)
        return first

    def _shown_by(self, trait: Callable[[Written], Hashable]) -> dict:
        found = ((what, self._first_by(what, trait)) for what in reversed(self._cells))
        return {value: (what, cell) for what, cells in found for value, cell in cells.items()}

    def _decimal_mark(self, has_point: bool) -> str:
        """7,5 or 1.234,5 anywhere in the file settles what 1.234 means."""
        marks = self._shown_by(lambda form: form.only_mark)
        ambiguous = self._shown_by(lambda form: form.is_ambiguous).get(True)
        if len(marks) == 1:
            return next(iter(marks))
        if not ambiguous:
            if marks:
                point, comma = (quoted(marks[mark][1]) for mark in ("point", "comma"))
                self._report.warnings.append(
                    f"The file mixes decimal marks, as in {point} and {comma}. Both were read."
                )
            return "point"
        what, cell = ambiguous
        form, shown = self._written[what][cell], self._cells[what].show(cell)
        assert form is not None
        if not marks and has_point and "." in text_of(cell):
            return "point"
        if not marks and (mark := self._mark_by_habit(what, text_of(cell)) or ("point" if has_point else None)):
            self._report.warnings.append(f"{shown} was read as {form.number(mark)}. If not, set the decimal mark.")
            return mark
        choices = {"point": f"it is {form.point}", "comma": f"it is {form.comma}"}
        raise Ambiguous(f"{shown} is ambiguous: is the decimal mark a point or a comma?", "decimal", choices)

    def _mark_by_habit(self, what: str, example: str) -> str | None:
        """1.200 beside 950 has a thousands separator: no format writes decimals so."""
        texts = [cell for cell, form in self._written[what].items() if form and isinstance(cell, str)]
        separator = "." if "." in example else ","
        ends_in_zero = any(_digits(text)[-1] == "0" for text in texts if separator in text)
        bare = [_digits(text) for text in texts if separator not in text]
        if ends_in_zero and bare and max(map(len, bare)) <= 3:
            return "comma" if separator == "." else "point"
        return None


def _digits(text: Iterable[str]) -> str:
    return "".join(filter(str.isdigit, text))


def _capacities(
    draft: Draft, reader: _NumberReader, sizes: list[Decimal | None], report: ImportReport
) -> list[Decimal]:
    assert draft.capacities is not None
    jobs, cells = len(draft.jobs), draft.capacities
    found: dict[int, Decimal] = {}
    for index, number in enumerate(reader.numbers("capacity", may_forbid=False)):
        agent = draft.capacity_owners[index]
        name = quoted(draft.agents[agent])
        if number is None:
            number = sum(filter(None, sizes[agent * jobs : (agent + 1) * jobs]), Decimal(0))
            report.warnings.append(f"{cells.place(index)}: {name} has no limit, so it gets room for every job.")
        if found.setdefault(agent, number) != number:
            draft.problems.append(f"{cells.place(index)}: {name} has two capacities, {found[agent]} and {number}.")
    return [found.get(agent, Decimal(0)) for agent in range(len(draft.agents))]


def _warn_of_half_pairs(
    draft: Draft, values: list[Decimal | None], sizes: list[Decimal | None], report: ImportReport
) -> None:
    """A size without a value is common, and means a forbidden pair. A value without a size may be an oversight."""
    assert draft.sizes is not None
    pairs = enumerate(zip(values, sizes, strict=True))
    if halves := [index for index, (value, size) in pairs if value is not None and size is None]:
        more = f", as are {len(halves) - 1:,} more like it" * (len(halves) > 1)
        report.warnings.append(
            f"{draft.sizes.place(halves[0])}: a pair has a value but no size. It is forbidden{more}."
        )


def _refuse_stranded_jobs(draft: Draft, values: list[Decimal | None], sizes: list[Decimal | None]) -> None:
    jobs = len(draft.jobs)
    pairs_of = (zip(values[job::jobs], sizes[job::jobs], strict=True) for job in range(jobs))
    if stranded := [job for job, pairs in enumerate(pairs_of) if all(None in pair for pair in pairs)]:
        names = ", ".join(quoted(draft.jobs[job]) for job in stranded[:20])
        more = f" or {len(stranded) - 20:,} more" * (len(stranded) > 20)
        draft.problems.append(
            f"{draft.values.place(stranded[0])} and on: no agent may take {names}{more}. "
            "Allow one, or let jobs stay unassigned."
        )
