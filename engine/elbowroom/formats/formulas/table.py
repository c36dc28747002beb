"""A table as formulas see it: columns under headings, whose cells remember where they stood."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from elbowroom.formats.formulas.dates import time_zone_of
from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.formulas.words import BLANK_WORD, Doubt, Ids, Kind, Words
from elbowroom.formats.notation import written
from elbowroom.formats.report import ImportQuestion, ImportReport, Topic
from elbowroom.formats.sheets import Cell, Sheet, tidy
from elbowroom.formats.units import standard
from elbowroom.model.errors import quoted

NO_ROW = -1  # Where a join found no match

_ROWS_SEARCHED_FOR_A_HEADING = 20
_SECTION_NUMBER = re.compile(r"\d+\.0*[1-9]\d*")


Respelling = Callable[[Sequence[Cell]], Sequence[Cell]]


class SheetColumn:
    """The cells below one heading. They are read when they are first needed, and only once."""

    def __init__(
        self, sheet: Sheet, index: int, first_row: int, words: Words, report: ImportReport, respelt: Respelling
    ) -> None:
        self.sheet = sheet
        self.index = index
        self._first_row = first_row
        self._words = words
        self._report = report
        self._respelt = respelt
        self._guesses: set[str] = set()
        self._doubts: Sequence[ImportQuestion] = ()

    @cached_property
    def cells(self) -> Sequence[Cell]:
        """One for each row of the sheet."""
        return self._respelt(self.sheet.columns[self.index])

    @cached_property
    def ids(self) -> Ids:
        """A word for each row of the sheet, and then a blank for NO_ROW."""
        cells = self.cells[self._first_row :]
        known = {cell: self._read(cell) for cell in dict.fromkeys(cells)}
        self._note_percentages(known)
        self._note_time_zones(known)
        self._doubt_other_units(known)
        return np.array([*[BLANK_WORD] * self._first_row, *map(known.__getitem__, cells), BLANK_WORD])

    def warn_of_guesses(self) -> None:
        """For when a formula uses the column. Until then a guess changes no plan."""
        self._report.warnings += [guess for guess in sorted(self._guesses) if guess not in self._report.warnings]
        for doubt in self._doubts:
            self._report.doubt(Topic.GOAL, doubt.text, doubt.option, doubt.choices)

    def _read(self, cell: Cell) -> int:
        has_a_mark = isinstance(cell, str) and ("." in cell or "," in cell)
        form = written(cell) if has_a_mark else None
        if form is None or not form.is_ambiguous:
            return self._words.read(cell)
        mark = self._words.conventions.decimal_mark(self.sheet)
        self._guesses.update(mark.warnings)
        self._doubts = mark.doubts
        return self._words.read(cell, mark.name)

    def _note_percentages(self, known: dict[Cell, int]) -> None:
        """A workbook holds 20% as 0.2, so the same formula means something else on its export."""
        for cell in [cell for cell, word in known.items() if self._words.units.get(word) == "%"][:1]:
            place = self.sheet.place(self.cells.index(cell), self.index)
            number = f"{self._words.number(known[cell]):.15g}"
            self._guesses.add(f"{place}: {quoted(cell)} was read as {number}. For a share, divide it by 100.")

    def _note_time_zones(self, known: dict[Cell, int]) -> None:
        """Times are read as the clock shows them, which orders them rightly only within one zone."""
        dates = [cell for cell, word in known.items() if self._words.kind(word) == Kind.DATE]
        by_zone = {time_zone_of(str(cell)): cell for cell in reversed(dates)}
        by_zone.pop("", None)
        if len(by_zone) > 1:
            cells = self.cells
            first, second = sorted(map(cells.index, list(by_zone.values())[:2]))
            place = self.sheet.place(second, self.index)
            difference = f"{quoted(cells[second])} is in another time zone than {quoted(cells[first])}"
            self._guesses.add(f"{place}: {difference}. Zones are passed over, so give all times in one.")

    def _doubt_other_units(self, known: dict[Cell, int]) -> None:
        """30 min below 2 h is not 30."""
        first_unit = ""
        for cell, word in known.items():
            if unit := self._words.units.get(word):
                unit = standard(unit) or unit
                first_unit = first_unit or unit
                if unit != first_unit:
                    known[cell] = self._words.doubted(word, Doubt.UNIT)


@dataclass(frozen=True, eq=False)
class TableColumn:
    heading: str
    source: SheetColumn
    rows: Ids  # For each row of the table, its row in the source's sheet
    repeats: str = ""  # The heading that it had, if an earlier column of its sheet has that too

    @property
    def ids(self) -> Ids:
        return self.source.ids[self.rows]

    @property
    def cells(self) -> list[Cell]:
        in_sheet = self.source.cells
        return ["" if row == NO_ROW else in_sheet[row] for row in self.rows.tolist()]

    def ids_in_use(self) -> Ids:
        ids = self.ids
        self.source.warn_of_guesses()
        return ids

    def place(self, row: int) -> str:
        """To start a sentence with."""
        sheet = self.source.sheet
        if self.rows[row] == NO_ROW:
            return sheet.within(f"column {quoted(self.heading)}, where no row matched,")
        return sheet.place(int(self.rows[row]), self.source.index)


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    sheet: Sheet
    rows: Ids  # In the sheet
    columns: Sequence[TableColumn]
    words: Words = field(repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Ids) -> "Table":
        """These of its rows, in this order."""
        taken: dict[int, Ids] = {}  # The columns of one sheet share their rows.
        columns = []
        for column in self.columns:
            if id(column.rows) not in taken:
                taken[id(column.rows)] = column.rows[rows]
            columns.append(replace(column, rows=taken[id(column.rows)]))
        return replace(self, rows=self.rows[rows], columns=columns)

    def line(self, row: int) -> str:
        """Such as "row 7"."""
        key = self.sheet.row_key(int(self.rows[row]))
        return f"row {key}" if key.isdigit() else f"column {key}"

    def place(self, row: int) -> str:
        """To start a sentence with."""
        return self.sheet.within(self.line(row))

    def find(self, heading: str) -> TableColumn | None:
        """As it is spelt, or else the one that equals it. `None` too if that leaves a choice."""
        found = self._candidates(heading)
        return found[0] if len(found) == 1 else None

    def headed(self, heading: str) -> TableColumn | None:
        """Of several that had one heading, the first keeps it."""
        return next((column for column in self._by_spelling.get(heading, ()) if column.heading == heading), None)

    def why_not_found(self, heading: str, also_known: Sequence[str] = ()) -> str:
        found = self._candidates(heading)
        if found:
            first, second = (column.source.sheet.column_key(column.source.index) for column in found[:2])
            return f"the table {quoted(self.name)} has the heading {quoted(heading)} twice, in {first} and {second}."
        missing = f"the table {quoted(self.name)} has no column {quoted(heading)}."
        for row, cells in enumerate(self.sheet.rows[:_ROWS_SEARCHED_FOR_A_HEADING]):
            if heading in cells and len(set(cells)) > 2 and not self.sheet.is_turned:
                missing += f" If row {self.sheet.row_key(row)} holds the headings, give it as the table's header."
                break
        return missing + nearest_hint(heading, [*(column.heading for column in self.columns), *also_known])

    def _candidates(self, heading: str) -> list[TableColumn]:
        as_spelt = self._by_spelling.get(tidy(heading))
        return as_spelt or self._by_key.get(self.words.key(self.words.read(heading)), [])

    @cached_property
    def _by_spelling(self) -> dict[str, list[TableColumn]]:
        found: dict[str, list[TableColumn]] = {}
        for column in self.columns:
            for heading in filter(None, [column.heading, column.repeats]):
                found.setdefault(heading, []).append(column)
        return found

    @cached_property
    def _by_key(self) -> dict[int, list[TableColumn]]:
        found: dict[int, list[TableColumn]] = {}
        for heading, columns in self._by_spelling.items():
            same = found.setdefault(self.words.key(self.words.read(heading)), [])
            # A joined column gives way to an earlier table's.
            same += [column for column in columns if not same or column.source.sheet is same[0].source.sheet]
        return found


class KeyColumn:
    """A column that tells rows apart. If it has both 1.1 and 1.10, these number two sections and are not equal."""

    def __init__(self, column: TableColumn, words: Words) -> None:
        self._words = words
        ids = column.ids_in_use()
        spellings: dict[int, set[str]] = defaultdict(set)
        for word in np.unique(ids[words.kinds(ids) == Kind.NUMBER]).tolist():
            text = tidy(words.texts[word])
            if _SECTION_NUMBER.fullmatch(text):
                spellings[words.key(word)].add(text)
        self._shared_keys = [key for key, texts in spellings.items() if len(texts) > 1]
        self.keys = self.keys_of(ids)  # Of each row

    def keys_of(self, ids: Ids) -> Ids:
        """The keys by which these words are compared with its rows."""
        keys = self._words.keys(ids)
        if self._shared_keys:
            is_shared = np.isin(keys, self._shared_keys)
            words, positions = np.unique(ids[is_shared], return_inverse=True)
            own_keys = [self._words.key_as_written(word) for word in words.tolist()]
            keys[is_shared] = np.array(own_keys, np.int64)[positions]
        return keys


class RowIndex:
    """Finds a table's rows by their keys in some columns, for a join or a look-up."""

    def __init__(self, table: Table, columns: Sequence[TableColumn]) -> None:
        # Column by column, the combinations of keys so far are numbered afresh, so that the numbers stay small.
        self._steps: list[tuple[int, Ids]] = []
        self._columns = [KeyColumn(column, table.words) for column in columns]
        combination = np.zeros(len(table), np.int64)
        for column in self._columns:
            keys = column.keys
            key_count = int(keys.max(initial=0)) + 1
            known, combination = np.unique(combination * key_count + keys, return_inverse=True)
            self._steps.append((key_count, known))
        self.combination = combination  # Of each row
        rows = np.argsort(combination, kind="stable")
        counts = np.bincount(combination)
        starts = np.cumsum(counts) - counts
        second = np.where(counts > 1, rows[np.minimum(starts + 1, len(rows) - 1)], NO_ROW)
        self._first = np.append(rows[starts], NO_ROW)
        self._second = np.append(second, NO_ROW)

    def matches(self, words: Sequence[Ids]) -> tuple[Ids, Ids]:
        """The first row with these words in its key columns, and the second. Each may be NO_ROW."""
        combination: Ids = np.zeros((), np.int64)
        for (key_count, known), column, ids in zip(self._steps, self._columns, words, strict=True):
            wanted = column.keys_of(ids)
            is_possible = (combination >= 0) & (wanted < key_count)
            combination = positions_in(known, np.where(is_possible, combination * key_count + wanted, -1))
        return self._first[combination], self._second[combination]


def positions_in(ordered: Ids, wanted: Ids) -> Ids:
    """-1 for what is not there."""
    if not len(ordered):
        return np.full(wanted.shape, -1)
    positions = np.minimum(np.searchsorted(ordered, wanted), len(ordered) - 1)
    return np.where(ordered[positions] == wanted, positions, -1)
