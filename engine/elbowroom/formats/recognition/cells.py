"""What the cells of each grid hold: values, sizes, a further measure, who is allowed, or a plan."""

from collections import Counter
from collections.abc import Sequence

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_number, mark_of
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.proposal import Proposal, line_title
from elbowroom.formats.sheets import Cell
from elbowroom.formats.units import amount_unit
from elbowroom.formats.vocabulary import role_of, topic_of
from elbowroom.model.errors import quoted

_OF_MARKS = ("allowed", "forbidden", "current", "fixed")


def crossing_cells(table: Table, columns: Sequence[int] | None = None) -> list[list[Cell]]:
    """The first of them, row by row."""
    columns = table.crossing[:200] if columns is None else columns
    return [[table.sheet.rows[row][column] for column in columns] for row in table.members[:200]]


def _is_marks(cells: list[list[Cell]]) -> bool:
    return all(mark_of(cell) is not None for cell in {cell for row in cells for cell in row})


def _is_a_plan(table: Table, cells: list[list[Cell]]) -> bool:
    by_job = cells if table.side == "job" else list(zip(*cells, strict=True))
    return all(sum(bool(mark_of(cell)) for cell in each) <= 1 for each in by_job)


def _pinned(table: Table, holds: str) -> None:
    table.holds, _, table.measure = holds.partition(":")


def settle_main(table: Table, block: Block, others: Sequence[Table], proposal: Proposal) -> None:
    settle_bands(table, proposal)
    if block.pins.holds:
        return _pinned(table, block.pins.holds)
    own = [column for column in table.crossing if not table.columns[column].holds]
    cells = crossing_cells(table, own[:200])
    if own and _is_marks(cells) and not any(is_number(cell) for row in cells for cell in row):
        if not proposal.options.worth:
            table.holds = "forbidden" if block.quantity == "forbidden" else "allowed"
    elif own and _is_marks(cells) and block.quantity in ("allowed", "forbidden", "skill"):
        table.holds = "forbidden" if block.quantity == "forbidden" else "allowed"
    elif block.quantity == "size" and not proposal.options.sheet:
        _ask_if_sizes(table, block, others, proposal)


def _ask_if_sizes(table: Table, block: Block, others: Sequence[Table], proposal: Proposal) -> None:
    """Hours in the cells beside hours as capacities are no mere values."""
    lines = [
        line for each in (table, *others) for line in (*each.columns, *(each.rows if each.kind != "pairs" else ()))
    ]
    if any(line.role == "size" or line.holds == "size" for line in lines) or any(
        each.holds == "size" for each in others
    ):
        return
    heading = next(each for each in block.headings if role_of(each) == "size")
    if any(line.role in ("value", "rate") for line in lines):
        table.holds = "size"
    elif role_of(heading, strictly=True) or any(
        line.role == "capacity" and (topic_of(line.heading) & topic_of(heading) or amount_unit(line.heading))
        for line in lines
    ):
        proposal.ask_about_table(block, ("value_and_size", "size", "value"))


def settle_companion(table: Table, block: Block, main: Table, has_sizes: bool, proposal: Proposal) -> None:
    settle_bands(table, proposal)
    options, quantity, cells = proposal.options, block.quantity, crossing_cells(table)
    if block.pins.holds:
        return _pinned(table, block.pins.holds)
    if options.size_sheet.casefold() == table.name.casefold() != "":
        table.holds = "size"
    elif all(table.columns[column].holds for column in table.crossing):
        table.holds = "value"
    elif _is_marks(cells) and quantity not in ("size", "value"):
        is_words = not any(is_number(cell) for row in cells for cell in row)
        is_solvers = any(line.role == "capacity" for line in (*table.rows, *table.columns))
        if quantity in _OF_MARKS:
            table.holds = str(quantity)
        elif _is_a_plan(table, cells) and is_solvers:
            table.holds = "current"
        elif quantity in ("skill", "capacity") or (is_words and _says_no(cells) and not _is_a_plan(table, cells)):
            table.holds = "allowed"
        else:
            roles = ("current", "allowed") if _is_a_plan(table, cells) else ("allowed", "current")
            table.holds = roles[0]
            proposal.ask_about_table(block, (*roles, "forbidden", "ignore"))
    elif quantity == "size" and not options.size_sheet:
        table.holds = "size"
    elif quantity == "value" and main.holds in ("allowed", "forbidden", "size", ""):
        table.holds = "value"
    elif quantity == "value" or (
        options.sheet and any(line.role == "capacity" for line in (*table.rows, *table.columns))
    ):
        leave_out(table, "another table holds the values")
        if not options.sheet:
            proposal.ask("sheet", "Which sheet holds the values?", {main.name: main.name, table.name: table.name})
    elif has_sizes or options.size_sheet:
        table.holds = "measure?"
    else:
        table.holds = "size"
        choices = {table.name: table.name, "none": "each job counts as 1"}
        proposal.ask("size_sheet", "Which sheet holds the sizes?", choices)


def _says_no(cells: list[list[Cell]]) -> bool:
    """A lone x may mean either "can" or "cannot". Yes beside No is plain."""
    return any(str(cell).casefold() in ("yes", "y", "ja", "oui", "true") for row in cells for cell in row)


def leave_out(table: Table, why: str) -> None:
    table.kind, table.why, table.holds = "ignore", why, ""
    table.rows = [Line("ignore", line.heading) for line in table.rows]
    table.columns = [Line("ignore", line.heading) for line in table.columns]


def settle_bands(table: Table, proposal: Proposal) -> None:
    """Where each name heads several columns, the rest of the heading says what each holds."""
    crossing = table.crossing
    counts = Counter(table.columns[column].name for column in crossing)
    bands: dict[str, list[int]] = {}
    for column in crossing:
        if not table.columns[column].holds:
            bands.setdefault(table.columns[column].band, []).append(column)
    if max(counts.values(), default=0) < 2 or len(bands) < 2:
        table.headings = [*(band for band in bands if role_of(band) == "value"), *table.headings]
        return
    has_value = any(role_of(band) == "value" for band in bands)
    for band, columns in bands.items():
        role = role_of(band)
        if role not in ("value", "size", "note", *_OF_MARKS):
            role, has_value = "measure?" if has_value else "value", True
        if role == "note" or (role in _OF_MARKS and not _is_marks(crossing_cells(table, columns))):
            for line in map(table.columns.__getitem__, columns):
                line.role, line.why = "ignore", "it describes them"
        for column in columns:
            table.columns[column].holds = str(role)
    values = [band for band, columns in bands.items() if table.columns[columns[0]].holds == "value"]
    if len(values) > 1:
        first = bands[values[1]][0]
        where = line_title(table.sheet, first, table.columns[first])
        keys = {band: [proposal.line_key(table.sheet, column) for column in bands[band]] for band in values}
        ways = {
            ("=ignore,".join(key for other in values if other != band for key in keys[other]), "ignore"): quoted(band)
            for band in values
        }
        proposal.ask_roles(f"{where} is a second value for the same pair. Which are the values?", ways)
