"""Accounts for every line of a mapping: in words for what was left out, and in a window for the page."""

from collections.abc import Iterator, Sequence

from elbowroom.formats.mapping import Line, Mapping, Table
from elbowroom.formats.notation import is_marker, is_number, mark_of
from elbowroom.formats.report import ImportReport, ShownLine, ShownTable
from elbowroom.formats.roles import ABOUT_A_MEASURE, OF_A_PAIR, TITLES
from elbowroom.formats.sheets import Cell, Sheet, range_key, text_of
from elbowroom.model.errors import quoted

_MAX_LISTED = 30
_FIRST_ROWS, _FIRST_COLUMNS, _LAST, _MAX_SPECIAL, _MAX_TABLES, _MAX_CELL_LENGTH = 12, 14, 3, 12, 30, 40
OTHER_WORDS = "its words are not those of the other lines"
_HARMLESS = ("you chose so", "it holds totals", "it repeats the header", "it numbers them")
_CALLED_OFF = ("cancelled", "canceled", "done", "closed", "completed", "withdrawn", "inactive", "storniert")
_SHAPES = {"jobs": "a row for each job", "agents": "a row for each agent", "groups": "a row for each group of agents"}


def account_for(mapping: Mapping, report: ImportReport) -> None:
    """Leaving out numbers or marks is a warning."""
    said: dict[bool, list[str]] = {False: [], True: []}
    for table in mapping.tables:
        if table.kind != "ignore":
            report.notes.append(_described(table))
        for text, is_grave in _left_out(table):
            said[is_grave].append(text)
    for texts, target in ((said[False], report.notes), (said[True], report.warnings)):
        target += texts[:_MAX_LISTED]
        target += [f"{len(texts) - _MAX_LISTED:,} more lines were left out."] * (len(texts) > _MAX_LISTED)


def _described(table: Table) -> str:
    if table.kind == "pairs":
        shape = "a row for each pair" + ". A pair without a row is forbidden" * (table.holds == "allowed")
    elif table.is_grid:
        across = "agent" if table.kind == "jobs" else "job"
        shape = (
            f"{OF_A_PAIR.get(table.holds, 'cells').lower()}, with {_SHAPES[table.kind]} and a column for each {across}"
        )
    else:
        shape = f"a list of {table.kind if table.members else 'agents' if table.kind == 'jobs' else 'jobs'}"
    return f"{quoted(table.name) if table.name else 'The table'} holds {shape}."


def _has_figures(cells: Sequence[Cell]) -> bool:
    return any(
        is_number(cell) or (mark_of(cell) is not None and not is_marker(cell)) or cell == "x" for cell in cells[:300]
    )


def _left_out(table: Table) -> Iterator[tuple[str, bool]]:
    sheet = table.sheet
    if table.kind == "ignore":
        is_grave = table.why not in _HARMLESS and (len(sheet.rows) > 2 or any(map(_has_figures, sheet.rows)))
        yield (
            f"{f'The table {quoted(table.name)}' if table.name else 'The table'} was left out, since {table.why}.",
            is_grave,
        )
        return
    for lines, cells_of, key_of in (
        (table.rows, lambda row: sheet.rows[row], sheet.row_key),
        (table.columns, lambda column: [row[column] for row in sheet.rows[:300]], sheet.column_key),
    ):
        for index in [index for index, line in enumerate(lines) if line.role == "ignore" and line.why][:300]:
            line, cells = lines[index], cells_of(index)
            label = line.heading or next((text_of(cell) for cell in cells if cell != ""), "")
            is_a_row_of_text = line.why == "it holds text" and lines is table.rows
            is_grave = line.why not in _HARMLESS and (
                _has_figures(cells) or is_a_row_of_text or line.why == OTHER_WORDS
            )
            if called_off := next((cell for cell in cells[:300] if str(cell).casefold() in _CALLED_OFF), None):
                where = f"{sheet.line(key_of(index))} says {quoted(called_off)}"
                yield f"{where} of some lines. They still count, unless you leave them out.", True
            yield f"{sheet.line(key_of(index))} ({quoted(label)}) was left out, since {line.why}.", is_grave


def shown_tables(mapping: Mapping) -> list[ShownTable]:
    tables = sorted(mapping.tables[:_MAX_TABLES], key=lambda table: (table.sheet.number, table.sheet.row_numbers[0]))
    return list(map(_shown, tables))


def _shown(table: Table) -> ShownTable:
    sheet, turned = (
        table.sheet,
        Sheet(
            table.sheet.name, (), table.sheet.column_numbers, table.sheet.row_numbers, True, number=table.sheet.number
        ),
    )
    rows, columns = _window(table.rows, _FIRST_ROWS), _window(table.columns, _FIRST_COLUMNS)

    def lines(of: Sheet, own: list[Line], shown: list[int]) -> list[ShownLine]:
        return [
            ShownLine(
                of.column_key(index),
                range_key(of, index),
                own[index].role,
                _title(own[index]),
                own[index].chosen,
                index > 0 and index - 1 not in shown,
            )
            for index in shown
        ]

    return ShownTable(
        name=table.name,
        key=range_key(sheet),
        kind=table.kind,
        holds=table.holds if table.is_grid else "",
        size=f"{len(table.rows):,} rows by {len(table.columns):,} columns",
        columns=lines(sheet, table.columns, columns),
        rows=lines(turned, table.rows, rows),
        cells=[[text_of(sheet.rows[row][column])[:_MAX_CELL_LENGTH] for column in columns] for row in rows],
    )


def _window(lines: list[Line], first: int) -> list[int]:
    count = len(lines)
    special = [
        index
        for index in range(first, min(count, 25_000))
        if lines[index].role not in ("job", "agent", "pair") or lines[index].chosen
    ]
    return sorted({*range(min(first, count)), *special[:_MAX_SPECIAL], *range(max(0, count - _LAST), count)})


def _title(line: Line) -> str:
    title = TITLES.get(line.role, "Left out")
    if line.holds:
        return f"{title}: {OF_A_PAIR.get(line.holds.partition(':')[0], '').lower()}"
    return f"{title}: {line.name}" if line.name and line.role in ABOUT_A_MEASURE else title
