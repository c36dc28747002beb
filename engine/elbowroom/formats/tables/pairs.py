"""A list with a row for each allowed pair."""

from collections.abc import Sequence

from elbowroom.formats.draft import Cells, Draft
from elbowroom.formats.file_limits import MAX_NAME_LENGTH, WIDEST_LIST
from elbowroom.formats.options import Options
from elbowroom.formats.report import Ambiguous, ImportReport
from elbowroom.formats.sheets import Cell, filled, text_of
from elbowroom.formats.tables.table import QUANTITIES, Table, is_mostly_text
from elbowroom.formats.vocabulary import is_doubtful, role_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import check_dimensions

_MAX_PROBLEMS = 100
_MEANINGS = {
    "job": "the jobs",
    "agent": "the agents",
    "value": "the values",
    "size": "the sizes",
    "capacity": "the capacities",
}


def is_pairs(table: Table, options: Options) -> bool:
    """It has a column of jobs and one of agents, where a grid has one of them along its header."""
    if options.rows or len(table.header) > WIDEST_LIST:
        return options.rows == "pairs"
    if "value" in options.roles.values():
        return True
    strict = [role_of(heading, strictly=True) for heading in table.header]
    named = [
        cells[1:2000]
        for cells in table.sheet.columns
        if is_mostly_text(cells[1:]) or role_of(cells[0], True) in ("job", "agent")
    ]
    repeating = sum(len(set(cells)) < len(cells) for cells in named)
    sides = len({"job", "agent"} & set(strict))
    values = sum(role_of(heading) == "value" for heading in table.header[1:])
    if values and (sides == 2 or "value" in strict[1:] or (values == 1 and repeating > 1)):
        return len(named) > 1 or ("capacity" in strict and strict.count(None) <= 2)
    return (
        repeating > 1 and (sides == 2 or "capacity" in strict) and all(len(set(cells)) < len(cells) for cells in named)
    )


class PairsReader:
    """`roles` tells afterwards what each column was taken for."""

    def __init__(self, table: Table, options: Options, report: ImportReport) -> None:
        self._table, self._sheet, self._options, self._report = table, table.sheet, options, report
        self._columns: dict[str, int] = {}
        self._problems: list[str] = []
        self.roles = {self._sheet.row_key(0): "header"}

    def read(self) -> Draft:
        sheet = self._sheet
        self._find_columns()
        rows = self._pair_rows()
        (jobs, job_of), (agents, agent_of) = self._sides(rows)
        row_of = [0] * (len(agents) * len(jobs))
        for row, job, agent in zip(rows, job_of, agent_of, strict=True):
            if (first := row_of[agent * len(jobs) + job]) and len(self._problems) < _MAX_PROBLEMS:
                self._problems.append(
                    f"{sheet.place(row, self._columns['job'])}: {quoted(jobs[job])} with {quoted(agents[agent])} "
                    f"appears twice. Row {sheet.row_key(first)} has the pair too."
                )
            row_of[agent * len(jobs) + job] = first or row
        first_of_job = dict(zip(reversed(job_of), reversed(rows), strict=True))

        def by_pair(role: str, *more_headings: str) -> Cells:
            column = self._columns[role]
            cells = ["", *sheet.columns[column][1:]]
            return Cells(
                [cells[row] for row in row_of],
                lambda index: sheet.place(row_of[index] or first_of_job[index % len(jobs)], column),
                [self._heading(column), *more_headings],
            )

        values = by_pair("value", *self._table.headings)
        draft = Draft(agents, jobs, values, has_point=sheet.has_point, problems=self._problems)
        if "size" in self._columns:
            draft.sizes = by_pair("size")
        if "capacity" in self._columns:
            self._add_capacities(draft, rows, agent_of)
        return draft

    def _find_columns(self) -> None:
        sheet, given = self._sheet, self._options.roles
        keys = [sheet.column_key(column) for column in range(len(sheet.columns))]
        self.roles |= {key: given.get(key, "ignore") for key in keys}
        self._columns = {given[key]: column for column, key in enumerate(keys) if given.get(key) in _MEANINGS}
        for role in ("capacity", "value", "size", "agent", "job"):
            free = self._free(text=False) if role in QUANTITIES else self._free()
            likely = {column: sheet.rows[0][column] for column in free if role_of(sheet.rows[0][column]) == role}
            sure = [column for column, text in likely.items() if role_of(text, True) and not is_doubtful(text)]
            self._take(role, sure or list(likely))
        self._take_unnamed_sides()
        self._take("value", self._free(text=False))
        self.roles |= {keys[column]: role for role, column in self._columns.items()}
        if missing := [_MEANINGS[role] for role in ("job", "agent", "value") if role not in self._columns]:
            raise InputError(
                f"{sheet.line(sheet.row_key(0))} has no column for {' or '.join(missing)}. "
                "Head the columns Job, Agent, Value (or Cost), Size and Capacity, or give them roles."
            )
        for column in self._free():
            said = self._report.notes if is_mostly_text(sheet.columns[column][1:]) else self._report.warnings
            said.append(f"{sheet.line(keys[column])} ({quoted(self._heading(column))}) was left out.")

    def _free(self, text: bool | None = None) -> list[int]:
        return [
            column
            for column, cells in enumerate(self._sheet.columns)
            if column not in self._columns.values() and self._sheet.column_key(column) not in self._options.roles
            if text is None or is_mostly_text(cells[1:]) == text
        ]

    def _take(self, role: str, candidates: list[int]) -> None:
        if role in self._columns or not candidates:
            return
        if len(candidates) > 1 and (role in QUANTITIES or not self._are_aliases(candidates)):
            self._ask(role, candidates)
        self._columns[role] = candidates[0]

    def _are_aliases(self, columns: list[int]) -> bool:
        """Such as a job's number and its name."""
        cells = [self._sheet.columns[column][1:] for column in columns]
        return all(len(set(each)) == len(set(zip(*cells, strict=True))) for each in cells)

    def _take_unnamed_sides(self) -> None:
        """Whatever the headings, the agents are the names that always come with the same capacity."""
        missing = [role for role in ("agent", "job") if role not in self._columns]
        candidates = self._free(text=True)
        if len(candidates) < len(missing):
            candidates = self._free()[: len(missing)]
        if "agent" in missing:
            steady = [column for column in candidates if self._determines_capacity(column)]
            self._take("agent", steady if len(steady) == 1 else candidates)
        self._take("job", [column for column in candidates if column not in self._columns.values()])

    def _determines_capacity(self, column: int) -> bool:
        if "capacity" not in self._columns:
            return False
        pairs = zip(self._sheet.columns[column], self._sheet.columns[self._columns["capacity"]], strict=True)
        stated = {pair for pair in pairs if "" not in pair}
        return len(stated) == len({name for name, _ in stated})

    def _ask(self, role: str, columns: list[int]) -> None:
        keys = {self._sheet.column_key(column): quoted(self._heading(column)) for column in columns}
        choices = {self._options.with_role(key, role): heading for key, heading in keys.items()}
        raise Ambiguous(f"Which column holds {_MEANINGS[role]}?", "roles", choices)

    def _pair_rows(self) -> list[int]:
        sheet, rows = self._sheet, []
        job, agent = self._columns["job"], self._columns["agent"]
        ignored = {int(key) - 1 for key, role in self._options.roles.items() if key.isdigit() and role == "ignore"}
        for row, cells in enumerate(sheet.rows):
            if cells == sheet.rows[0] or sheet.row_numbers[row] in ignored:
                continue
            if cells[job] != "" and cells[agent] != "":
                rows.append(row)
                continue
            label = next(cell for cell in cells if cell != "")
            is_total = role_of(label, True) == "total" or role_of(text_of(label).split()[-1], True) == "total"
            is_footer = filled(cells) == 1 and all(filled(each) == 1 for each in sheet.rows[row : row + 20])
            if is_total or (is_footer and (sheet.follows_a_gap(row) or sheet.row_key(row - 1) in self.roles)):
                self.roles[sheet.row_key(row)] = "ignore"
                if len(self._report.notes) < 30:
                    self._report.notes.append(f"{sheet.line(sheet.row_key(row))} ({quoted(label)}) was left out.")
            elif rows and cells[max(job, agent)] != "":
                rows.append(row)  # The first name is merged with the cell above.
            elif len(self._problems) < _MAX_PROBLEMS:
                missing, other = ("job", agent) if cells[job] == "" else ("agent", job)
                of = f" for {quoted(text_of(cells[other]))}" * (cells[other] != "")
                self._problems.append(f"{sheet.place(row, self._columns[missing])}: the {missing} is missing{of}.")
        if not rows:
            raise InputError(*self._problems, f"{sheet.line(sheet.row_key(0))} heads no row with a job and an agent.")
        return rows

    def _sides(self, rows: list[int]) -> list[tuple[list[str], list[int]]]:
        """The jobs and the agents, each with its number in every row. Letter case counts only where it has to."""
        cells = [self._filled_down(self._columns[role], rows) for role in ("job", "agent")]
        sides = [_numbered(each, ignore_case=True) for each in cells]
        if any(len(names) < len(set(each)) for (names, _), each in zip(sides, cells, strict=True)):
            if len(set(zip(sides[0][1], sides[1][1], strict=True))) < len(set(zip(*cells, strict=True))):
                sides = [_numbered(each, ignore_case=False) for each in cells]
            else:
                self._report.warnings.append("Names that differ only in letter case were taken to be the same.")
        check_dimensions(len(sides[1][0]), len(sides[0][0]))
        if long := [name for names, _ in sides for name in names if len(name) > MAX_NAME_LENGTH]:
            raise InputError(f"{quoted(long[0])} is past the limit of {MAX_NAME_LENGTH:,} characters in a name.")
        return sides

    def _filled_down(self, column: int, rows: list[int]) -> list[Cell]:
        cells = [self._sheet.columns[column][row] for row in rows]
        if "" in cells:
            place = self._sheet.place(rows[cells.index("")], column)
            self._report.warnings.append(f"{place} is blank. It and others like it take the name above them.")
            for index in range(1, len(cells)):
                cells[index] = cells[index - 1] if cells[index] == "" else cells[index]
        return cells

    def _add_capacities(self, draft: Draft, rows: list[int], agent_of: list[int]) -> None:
        """An agent's capacity may stand in every one of its rows, or in any one."""
        sheet, column = self._sheet, self._columns["capacity"]
        first_row: dict[tuple[int, Cell], int] = {}
        for row, agent in zip(rows, agent_of, strict=True):
            first_row.setdefault((agent, sheet.rows[row][column]), row)
        stated = {key: row for key, row in first_row.items() if key[1] != ""}
        places, draft.capacity_owners = list(stated.values()), [agent for agent, _ in stated]
        cells = [cell for _, cell in stated]
        draft.capacities = Cells(cells, lambda index: sheet.place(places[index], column), [self._heading(column)])
        for agent in sorted(set(agent_of) - set(draft.capacity_owners)):
            place = sheet.place(first_row[agent, ""], column)
            self._problems.append(f"{place}: {quoted(draft.agents[agent])} has no capacity.")

    def _heading(self, column: int) -> str:
        return text_of(self._sheet.rows[0][column])


def _numbered(cells: Sequence[Cell], ignore_case: bool) -> tuple[list[str], list[int]]:
    """The names in the order that they first appear, and the number of each cell's name."""
    names: dict[str, tuple[int, str]] = {}
    numbers = {}
    for cell in dict.fromkeys(cells):
        text = text_of(cell)
        numbers[cell] = names.setdefault(text.casefold() if ignore_case else text, (len(names), text))[0]
    return [name for _, name in names.values()], [numbers[cell] for cell in cells]
