"""A grid: jobs down one side and agents along the other, perhaps with a line of capacities and a line of sizes."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from elbowroom.formats.draft import Cells, Draft
from elbowroom.formats.file_limits import PAST_THE_LIMITS
from elbowroom.formats.notation import is_marker, is_number, is_unlimited, written
from elbowroom.formats.options import Options
from elbowroom.formats.report import Ambiguous, ImportReport
from elbowroom.formats.sheets import Cell, Sheet, filled, text_of
from elbowroom.formats.tables.table import Table, is_mostly_text, is_words, name_problems
from elbowroom.formats.vocabulary import is_doubtful, mentions, role_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import MAX_JOBS, MAX_PAIRS, check_dimensions

_MAX_MARGINS = 100
_COUNTERS = ("", "#", "no", "no.", "nr", "nr.", "id", "index", "unnamed: 0")


@dataclass(frozen=True)
class Frame:
    """A sheet with the row and the column that hold the names."""

    sheet: Sheet
    header: int
    labels: int

    @classmethod
    def of(cls, table: Table, options: Options) -> "Frame":
        sheet = table.sheet
        check_extent_of_grid(sheet)
        chosen = (
            column for column in range(len(table.header)) if options.roles.get(sheet.column_key(column)) == "header"
        )
        corner = table.header[0]
        starts_with_names = is_mostly_text(sheet.columns[0][1:]) or _is_side(corner) or corner == ""
        candidates = [
            column
            for column, cells in enumerate(sheet.columns)
            if column < 4 or (not starts_with_names and role_of(cells[0], strictly=True) == "job")
            if (
                column == 0
                or is_mostly_text(cells[1:])
                or (_is_side(cells[0]) and text_of(corner).casefold() in _COUNTERS)
            )
            if sheet.column_key(column) not in options.roles
        ]

        def fitness(column: int) -> tuple[bool, ...]:
            heading, *cells = sheet.columns[column]
            names = [cell for cell in cells if cell != ""]
            return (
                2 * len(set(names)) > len(cells),
                _is_side(heading),
                is_mostly_text(cells) and role_of(heading) != "note",
            )

        return cls(sheet, 0, next(chosen, max(candidates, key=fitness, default=0)))

    def turned(self) -> "Frame":
        return Frame(self.sheet.turned(), self.labels, self.header)

    @property
    def body(self) -> list[int]:
        return [row for row in range(len(self.sheet.rows)) if row != self.header]

    @property
    def names_down(self) -> list[str]:
        return [text_of(self.sheet.rows[row][self.labels]) for row in self.body]

    def label(self, row: int) -> Cell:
        """A capacity or a total may have its label in a neighbouring cell."""
        cells = self.sheet.rows[row]
        beside = (cell for cell in cells[: self.labels + 3] if role_of(cell) in ("capacity", "total"))
        return cells[self.labels] if cells[self.labels] != "" else next(beside, cells[self.labels])

    def capacity_rows(self, options: Options, loosely: bool = False) -> list[int]:
        roles = {row: options.roles.get(self.sheet.row_key(row)) for row in self.body}
        if chosen := [row for row, role in roles.items() if role == "capacity"]:
            return chosen
        found = [row for row, role in roles.items() if not role and role_of(self.label(row), not loosely) == "capacity"]
        return [row for row in found if not is_doubtful(self.label(row))] or found * loosely


def check_extent_of_grid(sheet: Sheet) -> None:
    """Refuses at once what is past a limit whichever lines turn out to be margins."""
    short, long = sorted((len(sheet.rows), len(sheet.column_numbers)))
    if long > MAX_JOBS + _MAX_MARGINS or max(0, short - _MAX_MARGINS) * (long - _MAX_MARGINS) > MAX_PAIRS:
        size = f"{len(sheet.rows):,} rows by {len(sheet.column_numbers):,} columns"
        raise InputError(f"The grid has {size}, which is {PAST_THE_LIMITS}.")


def _is_side(heading: Cell) -> bool:
    return role_of(heading, strictly=True) in ("job", "agent")


class GridReader:
    """Reads a frame whose rows are the jobs. `roles` tells afterwards what each row and column was taken for."""

    def __init__(
        self, frame: Frame, capacity_row: int | None, headings: Sequence[str], options: Options, report: ImportReport
    ) -> None:
        self._frame, self._sheet, self._capacity_row = frame, frame.sheet, capacity_row
        self._headings, self._options, self._report = headings, options, report
        self._header = frame.sheet.rows[frame.header]
        self._problems: list[str] = []
        self.roles = {self._sheet.row_key(frame.header): "header", self._sheet.column_key(frame.labels): "header"}

    def read(self) -> Draft:
        sheet, frame = self._sheet, self._frame
        job_rows = self._job_rows()
        roles = self._column_roles(job_rows)
        agent_columns = [column for column, role in roles.items() if role == "agent"]
        size_columns = [column for column, role in roles.items() if role == "size"]
        job_rows = self._without_totals(job_rows, agent_columns)
        if not job_rows or not agent_columns:
            what = "agent" if job_rows else "job"
            raise InputError(
                *self._problems, f"{sheet.line(sheet.row_key(frame.header))} heads no {what} with numbers."
            )
        check_dimensions(len(agent_columns), len(job_rows))
        jobs = [text_of(sheet.rows[row][frame.labels]) for row in job_rows]
        agents = [text_of(self._header[column]) for column in agent_columns]
        self._problems += name_problems("agent", agents, [sheet.place(frame.header, each) for each in agent_columns])
        self._problems += name_problems("job", jobs, [sheet.place(row, frame.labels) for row in job_rows])
        values = cells_at(sheet, job_rows, agent_columns, self._headings)
        draft = Draft(agents, jobs, values, has_point=sheet.has_point, problems=self._problems)
        if size_columns:
            draft.sizes = cells_at(sheet, job_rows, size_columns[:1], [text_of(self._header[size_columns[0]])])
            draft.sizes_by_job = True
        if self._capacity_row is not None:
            label = text_of(frame.label(self._capacity_row))
            stated = [column for column in agent_columns if sheet.rows[self._capacity_row][column] != ""]
            draft.capacities = cells_at(sheet, [self._capacity_row], stated, [label])
            draft.capacity_owners = [agent_columns.index(column) for column in stated]
            self._problems += [
                f"{sheet.place(self._capacity_row, column)}: {quoted(agent)} has no capacity."
                for column, agent in zip(agent_columns, agents, strict=True)
                if column not in stated
            ]
        return draft

    def _job_rows(self) -> list[int]:
        sheet, frame = self._sheet, self._frame
        last = max((row for row in frame.body if filled(sheet.rows[row]) > 1), default=0)
        in_footer = False
        for row in frame.body:
            key, cells, label = sheet.row_key(row), sheet.rows[row], frame.label(row)
            rest = [*cells[: frame.labels], *cells[frame.labels + 1 :]]
            if row > last and (sheet.follows_a_gap(row) or self.roles.get(sheet.row_key(row - 1)) != "job"):
                in_footer = True
            # A turned sheet's rows are the file's columns, which often hold remarks.
            is_remark = (
                filled(rest) > 0 and is_words(rest) and (label == "" or sheet.is_turned or role_of(label) == "note")
            )
            if row == self._capacity_row:
                self.roles[key] = "capacity"
            elif key in self._options.roles:
                self.roles[key] = "job" if self._options.roles[key] == "job" else "ignore"
            elif cells == self._header or (row < frame.header and text_of(label).casefold() in _COUNTERS):
                self.roles[key] = "ignore"
            elif role_of(label, strictly=True) == "total":
                self._leave_out(key, label, "it holds totals", warn=False)
            elif role_of(label, strictly=True) == "capacity" and not is_doubtful(label):
                self._leave_out(key, label, "other capacities were chosen")
            elif in_footer or is_remark:
                self._leave_out(key, next(cell for cell in cells if cell != ""), "it holds no numbers")
            else:
                self.roles[key] = "job"
        return [row for row in frame.body if self.roles[sheet.row_key(row)] == "job"]

    def _without_totals(self, rows: list[int], columns: list[int]) -> list[int]:
        """Totals go by many names, or by none, so their sums give them away."""
        sheet, kept = self._sheet, list[int]()
        for row in rows:
            key, label = sheet.row_key(row), sheet.rows[row][self._frame.labels]
            is_suspect = key not in self._options.roles and (label == "" or mentions(label, "total"))
            is_last = key not in self._options.roles and row == rows[-1] and len(kept) > 2 and len(columns) > 1
            lines = ([sheet.rows[each][column] for each in (*kept, row)] for column in columns)
            if kept and (is_last or (is_suspect and row in rows[-5:])) and all(map(_ends_in_its_sum, lines)):
                self._leave_out(key, label, "it holds the sums of the others", warn=not is_suspect)
            elif is_suspect and role_of(text_of(label).partition(" ")[0]) == "total":
                kept.append(row)
                self._report.warnings.append(f"{sheet.line(key)}: {quoted(label)} was read as a job, not as a total.")
            elif label == "":
                self._problems.append(f"{sheet.place(row, self._frame.labels)}: these numbers have no job's name.")
            else:
                kept.append(row)
        return kept

    def _column_roles(self, job_rows: list[int]) -> dict[int, str]:
        sheet, given = self._sheet, self._options.roles
        cells = {column: [line[row] for row in job_rows] for column, line in enumerate(sheet.columns)}
        del cells[self._frame.labels]
        roles = {column: given.get(sheet.column_key(column)) or self._role(column, cells) for column in cells}
        if unheaded := [column for column, role in roles.items() if role == "unheaded"]:
            row = next(row for row in job_rows if is_number(sheet.rows[row][unheaded[0]]))
            self._problems.append(
                f"{sheet.place(row, unheaded[0])}: {quoted(text_of(sheet.rows[row][unheaded[0]]))} has no heading"
                + f", nor have the numbers in {len(unheaded) - 1:,} more lines" * (len(unheaded) > 1)
                + ". Add the missing names, or remove the numbers."
            )
        sizes = [column for column, role in roles.items() if role == "size"]
        if chosen := [column for column in sizes if sheet.column_key(column) in given]:
            roles |= dict.fromkeys(set(sizes) - set(chosen), "ignore")
            sizes = chosen
        if len(sizes) > 1:
            keys = {sheet.column_key(column): text_of(self._header[column]) for column in sizes}
            others = {key: role for key, role in given.items() if role != "size"}
            choices = {Options(roles=others).with_role(key, "size"): quoted(text) for key, text in keys.items()}
            raise Ambiguous("A job has one size, and several headings look like it.", "roles", choices)
        unsure = [column for column, role in roles.items() if role == "unsure"]
        if len(unsure) == 1 and not sizes and filled(cells[unsure[0]]) == len(job_rows):
            self._ask_about(unsure[0])
        roles |= dict.fromkeys(unsure, "agent")
        self.roles |= {sheet.column_key(column): role.replace("unheaded", "ignore") for column, role in roles.items()}
        return roles

    def _role(self, column: int, cells: dict[int, list[Cell]]) -> str:
        key, heading, own = self._sheet.column_key(column), self._header[column], cells[column]
        capacity = "" if self._capacity_row is None else self._sheet.rows[self._capacity_row][column]
        has_capacity, said = is_number(capacity), role_of(heading, strictly=True)
        if has_capacity and is_doubtful(heading):
            return "agent"
        if column < self._frame.labels and text_of(heading).casefold() in _COUNTERS:
            return "ignore"
        if said == "total" or ((heading == "" or mentions(heading, "total")) and self._sums_its_rows(column, cells)):
            return self._leave_out(key, heading, "it holds totals", warn=False)
        if said == "size" and not (self._capacity_row is None and is_doubtful(heading) and any(map(is_marker, own))):
            return "size"
        if heading == "" and any(map(is_number, own)):
            return "unheaded"
        if not has_capacity and (heading == "" or said == "note" or is_mostly_text(own)):
            return self._leave_out(key, heading, "it holds text", warn=False)
        if self._capacity_row is None or not is_marker(capacity) or is_unlimited(capacity):
            return "agent"
        if not filled(own):
            return self._leave_out(key, heading, "it holds no numbers")
        return "size" if role_of(heading) == "size" else "unsure"

    def _sums_its_rows(self, column: int, cells: dict[int, list[Cell]]) -> bool:
        """Of the lines before it, with or without the first, which may be the sizes."""
        before = [line[:20] for other, line in cells.items() if other < column and not is_mostly_text(line)]
        return any(
            len(lines) > 1 and all(map(_ends_in_its_sum, zip(*lines, cells[column], strict=False)))
            for lines in (before, before[1:])
        )

    def _ask_about(self, column: int) -> None:
        key, heading = self._sheet.column_key(column), quoted(text_of(self._header[column]))
        meanings = {"size": "it holds the jobs' sizes", "ignore": "leave it out"}
        raise Ambiguous(
            f"{self._sheet.place(self._capacity_row or 0, column)}: {heading} has no capacity. "
            "If it is an agent, give it one. If not, what is it?",
            "roles",
            {self._options.with_role(key, role): meaning for role, meaning in meanings.items()},
        )

    def _leave_out(self, key: str, label: Cell, reason: str, warn: bool = True) -> str:
        said = self._report.warnings if warn else self._report.notes
        if len(said) < 30:
            named = f" ({quoted(text_of(label))})" * (label != "")
            said.append(f"{self._sheet.line(key)}{named} was left out, since {reason}.")
        self.roles[key] = "ignore"
        return "ignore"


def cells_at(sheet: Sheet, rows: Sequence[int], columns: Sequence[int], headings: Sequence[str]) -> Cells:
    """Column by column."""
    lines = [sheet.rows[row] for row in rows]
    raw = [line[column] for column in columns for line in lines]
    return Cells(raw, lambda index: sheet.place(rows[index % len(rows)], columns[index // len(rows)]), headings)


def _ends_in_its_sum(cells: Sequence[Cell]) -> bool:
    *parts, total = (written(cell) if cell != "" else None for cell in cells)
    if total is None:
        return False
    sums = {mark: sum((part.number(mark) for part in parts if part), Decimal(0)) for mark in ("point", "comma")}
    return any(abs(sums[mark] - total.number(mark)) <= abs(sums[mark]) * Decimal("0.0002") for mark in sums)
