"""How cells become numbers. Each distinct cell is read once, with one decimal mark for the whole file."""

from decimal import Decimal
from itertools import islice

from elbowroom.formats.building.facts import Fact, Facts
from elbowroom.formats.building.names import MAX_PROBLEMS
from elbowroom.formats.decimal_marks import WrittenCells, decimal_mark
from elbowroom.formats.notation import Written, is_fault, is_marker, is_unlimited, mark_of, written
from elbowroom.formats.options import Options, named_entries, option_number
from elbowroom.formats.report import ImportQuestion
from elbowroom.formats.roles import TITLES, Role
from elbowroom.formats.sheets import Cell, text_of
from elbowroom.formats.units import amount_unit, shown_unit, standard
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import quoted

Numbers = list[Decimal | None]

_AMOUNTS = (
    *(
        Role.VALUE,
        Role.SIZE,
        Role.MEASURE,
        Role.CAPACITY,
        Role.MINIMUM,
        Role.MINIMUM_IF_USED,
        Role.LIMIT,
        Role.MAX_JOBS,
        Role.MIN_JOBS,
    ),
    *(Role.OPENING_COST, Role.RATE, Role.BOOKED, Role.GROUP_LIMIT, Role.GROUP_MINIMUM),
)
BLANK = "blank"  # What `worth` calls an empty cell


class NumberReader:
    def __init__(self, facts: Facts, options: Options, has_point: bool, questions: list[ImportQuestion]) -> None:
        self._facts = facts
        self._options = options
        self._report = facts.report
        self._written = {
            fact: WrittenCells({cell: written(cell) for cell in dict.fromkeys(fact.raw)}, fact.show)
            for fact in facts.all
            if fact.role in _AMOUNTS
        }
        self.mark = options.decimal or decimal_mark(list(self._written.values()), has_point, self._report, questions)
        marker = written(options.forbidden) if options.forbidden else None
        self._marker = marker.number(self.mark) if marker else None
        self.worth = {
            word.casefold(): None if text.casefold() in ("none", "forbidden") else option_number(text, "worth")
            for word, text in named_entries(options.worth).items()
        }
        if options.worth and not self.worth:
            facts.problems.append(f"worth must be written as in Keen=2,Cannot=none, not {quoted(options.worth)}.")
        if self.mark == "comma":
            self._report.notes.append("Numbers have a decimal comma.")
        self._report.applied["decimal"] = self.mark

    def numbers(self, fact: Fact) -> Numbers:
        """`None` forbids a pair, and elsewhere is no number. A cell that is refused reads as 0, to cause no more."""
        numbers: dict[Cell, Decimal | None] = {}
        faults: dict[Cell, str] = {}
        worth = self.worth if fact.role == Role.VALUE else {}
        for cell, form in self._written[fact].forms.items():
            number = numbers[cell] = form.number(self.mark) if form else None
            if worth and (word := text_of(cell).casefold() or BLANK) in worth:
                numbers[cell] = worth[word]
            elif self._forbids(cell, number) if fact.side == "pair" else is_marker(cell):
                numbers[cell] = None
            elif fault := self._fault(fact, cell, form):
                numbers[cell] = Decimal(0)
                faults[cell] = fault
        if faults:
            found = islice(((index, cell) for index, cell in enumerate(fact.raw) if cell in faults), MAX_PROBLEMS)
            self._facts.problems += [f"{fact.place(index)}: {faults[cell]}" for index, cell in found]
        if len(units := self._written[fact].first_by(lambda form: standard(form.unit) or form.unit)) > 1:
            one, other = islice(units.values(), 2)
            self._facts.problems.append(f"{fact.show(other)} is not in the same unit as {quoted(one)}.")
        return list(map(numbers.__getitem__, fact.raw))

    def by_owner(self, fact: Fact) -> dict[int, Decimal | None]:
        """For each job or agent that has a number, or infinity."""
        found: dict[int, Decimal | None] = {}
        names = self._facts.names[fact.side].listed
        for index, number in enumerate(self.numbers(fact)):
            owner = fact.owners[index]
            if (number is not None or is_unlimited(fact.raw[index])) and found.setdefault(owner, number) != number:
                what = "capacities" if fact.role == Role.CAPACITY else f"entries for {TITLES[fact.role].lower()}"
                self._facts.problems.append(
                    f"{fact.place(index)}: {quoted(names[owner])} has two {what}, {found[owner]} and {number}."
                )
        return found

    def marks(self, fact: Fact) -> list[bool]:
        marks = {cell: mark_of(cell) for cell in set(fact.raw)}
        for cell in marks:
            if (word := text_of(cell).casefold() or BLANK) in self.worth and not self._facts.of("pair", Role.VALUE):
                marks[cell] = self.worth[word] is not None
        if str(self._options.forbidden).casefold() == "x" and fact.role == Role.ALLOWED:
            marks |= {"x": False, "X": False, "": True}
        elif (
            fact.role == Role.ALLOWED
            and {"x", "X", "×"} & marks.keys()
            and any(marks[cell] for cell in marks.keys() - {"x", "X", "×"})
        ):
            marks |= dict.fromkeys(("x", "X", "×"), False)  # Beside ticks, a cross says no.
        elif fact.role == Role.ALLOWED and not any(marks.values()):
            marks[""] = True  # Only the exceptions are marked.
        for cell in [cell for cell, mark in marks.items() if mark is None][:MAX_PROBLEMS]:
            self._facts.problems.append(f"{fact.show(cell)} says neither yes nor no.")
        return [bool(marks[cell]) for cell in fact.raw]

    def words(self, fact: Fact) -> list[str]:
        """What its cells say in place of numbers, if they are mostly words."""
        forms = self._written[fact].forms
        words = [str(cell) for cell, form in forms.items() if not form and not is_fault(cell)]
        words = [word for word in words if not self._forbids(word, None) or (mark_of(word) and len(words) > 2)]
        if not words or sum(map(fact.raw.count, words[:30])) < sum(map(bool, map(forms.__getitem__, fact.raw))):
            return []
        return words

    def unit(self, fact: Fact) -> str:
        """In its standard spelling. A cell's own goes before its heading's."""
        of_cells = map(standard, self._written[fact].first_by(lambda form: form.unit))
        of_headings = map(amount_unit, _about(fact))
        return next(filter(None, [*of_cells, *of_headings]), "")

    def shown_unit(self, fact: Fact) -> str:
        named = (shown_unit(heading, fact.role in (Role.VALUE, Role.RATE)) for heading in _about(fact))
        return next(filter(None, [*named, *self._written[fact].first_by(lambda form: form.unit)]), "")

    def _forbids(self, cell: Cell, number: Decimal | None) -> bool:
        if number is not None:
            return number == self._marker
        return is_marker(cell) or text_of(cell).casefold() == self._options.forbidden.casefold()

    def _fault(self, fact: Fact, cell: Cell, form: Written | None) -> str | None:
        shown = quoted(text_of(cell)) if form is None or form.number(self.mark) < 0 else ""
        what = TITLES[fact.role].lower()
        if form is None and shown.startswith('"='):
            return f"the formula {shown} has no stored result. Open the file in a spreadsheet, and save it again."
        if form is None:
            may_be_a_marker = fact.side == "pair" and not is_fault(cell)
            hint = " If it marks a forbidden pair, say so with the option forbidden." if may_be_a_marker else ""
            return f"the {what} {shown} is not a number.{hint}"
        if fact.role not in (Role.VALUE, Role.RATE) and shown:
            hint = " If it marks a forbidden pair, say so." if fact.side == "pair" else ""
            return f"the {what} {shown} is negative.{hint}"
        if self._options.decimal and form.only_mark not in (None, self.mark):
            return f"{quoted(text_of(cell))} is not a number with a decimal {self.mark}."
        return None


def _about(fact: Fact) -> list[str]:
    """Its own heading, and those of its table that speak of the same thing."""
    own = fact.headings[:1] if fact.side != "pair" or fact.role != Role.VALUE else []
    return [*own, *(heading for heading in fact.headings if role_of(heading) == fact.role)]
