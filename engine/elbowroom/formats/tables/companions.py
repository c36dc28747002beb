"""Tables beside the main one, which give its sizes or capacities. They are matched by name, never by position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.draft import Cells, Draft
from elbowroom.formats.notation import is_number
from elbowroom.formats.report import ImportReport
from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.formats.tables.grid import cells_at
from elbowroom.formats.tables.table import Table, match_key, positions
from elbowroom.formats.vocabulary import is_doubtful, role_of
from elbowroom.model.errors import InputError, quoted


@dataclass(frozen=True)
class Names:
    """The column of a sheet, turned if need be, that holds the most of some names."""

    sheet: Sheet
    column: int
    matches: int

    @classmethod
    def down(cls, sheet: Sheet, names: Sequence[str]) -> "Names":
        wanted = set(map(match_key, names))
        counts = [len(wanted.intersection(map(match_key, set(cells)))) for cells in sheet.columns[:6]]
        return cls(sheet, counts.index(max(counts)), max(counts))

    @classmethod
    def anywhere(cls, table: Table, names: Sequence[str], beside: str = "") -> "Names":
        """Down or across. If a line of the table is headed as the role `beside`, the names run along it."""
        ways = [table.sheet, table.sheet.turned()]
        headed = [
            sheet
            for sheet in ways
            if any(role_of(cell, True) == beside and not is_doubtful(cell) for cell in sheet.rows[0][1:])
        ]
        return max((cls.down(sheet, names) for sheet in headed or ways), key=lambda each: each.matches)

    def rows(self, kind: str, names: Sequence[str], what: str, draft: Draft, report: ImportReport) -> list[int]:
        """The row of each name. Where one is missing, the draft gets a problem, and the row is 0."""
        sheet, cells = self.sheet, self.sheet.columns[self.column]
        found, counts = positions(names, cells), Counter(cells)
        where = sheet.line(sheet.column_key(self.column))
        for name, row in zip(names, found, strict=True):
            if row is None:
                draft.problems.append(f"{where} lacks the {kind} {quoted(name)}, so it has no {what}.")
            elif counts[cells[row]] > 1:
                draft.problems.append(f"{sheet.place(row, self.column)}: the {kind} {quoted(name)} appears twice.")
        unused = sorted(set(range(1, len(cells))) - set(found))
        strangers = [row for row in unused if cells[row] != "" and not role_of(cells[row], strictly=True)]
        if strangers := [row for row in strangers if any(map(is_number, sheet.rows[row]))]:
            more = f", as were {len(strangers) - 1:,} more" * (len(strangers) > 1)
            report.warnings.append(
                f"{sheet.place(strangers[0], self.column)}: the {kind} {quoted(text_of(cells[strangers[0]]))} "
                f"has no values, and was left out{more}."
            )
        if None in found:
            raise InputError(*draft.problems)
        return [row or 0 for row in found]


def add_capacities(draft: Draft, table: Table, report: ImportReport) -> None:
    names = Names.anywhere(table, draft.agents, "capacity")
    rows = names.rows("agent", draft.agents, "capacity", draft, report)
    draft.capacities, draft.capacity_owners = _listed(table, names, rows, "capacity"), range(len(rows))


def add_sizes(draft: Draft, table: Table, is_turned: bool, report: ImportReport) -> None:
    """A grid like that of the values, either way round, or a list with one size for each job."""
    # Where jobs and agents share their names, such as 1, 2, 3, the grid lies as that of the values does.
    sheets = [table.sheet.turned(), table.sheet] if is_turned else [table.sheet, table.sheet.turned()]
    ways = [(Names.down(sheet, draft.jobs), Names.down(sheet.turned(), draft.agents)) for sheet in sheets]
    jobs, agents = max(ways, key=lambda way: way[0].matches + way[1].matches)
    rows = jobs.rows("job", draft.jobs, "size", draft, report)
    if agents.column in rows or agents.matches < min(2, len(draft.agents)):
        draft.sizes, draft.sizes_by_job = _listed(table, jobs, rows, "size"), True
    else:
        columns = agents.rows("agent", draft.agents, "sizes", draft, report)
        draft.sizes, draft.sizes_by_job = cells_at(jobs.sheet, rows, columns, table.headings), False


def has_column_of(table: Table, role: str) -> bool:
    sheet = table.sheet
    return any(
        role_of(cell, strictly=True) == role for cell in (*sheet.rows[0][:8], *sheet.columns[0][:3], sheet.rows[-1][0])
    )


def _listed(table: Table, names: Names, rows: list[int], what: str) -> Cells:
    """The numbers that stand beside the names: those headed `what`, or else the only ones."""
    sheet = names.sheet
    others = [column for column in range(len(sheet.columns)) if column != names.column]
    numeric = [column for column in others if any(is_number(sheet.rows[row][column]) for row in rows)]
    headed = [column for column in others if role_of(sheet.rows[0][column]) == what]
    exactly = [column for column in headed if role_of(sheet.rows[0][column], strictly=True)]
    columns = exactly or headed or numeric or others
    if len(columns) != 1:
        raise InputError(
            f"{sheet.line(sheet.row_key(0))} does not tell which numbers are the {what}. "
            f'Head one line of them "{what.capitalize()}", and only one.'
        )
    return cells_at(sheet, rows, columns, [text_of(sheet.rows[0][columns[0]]), *table.headings])
