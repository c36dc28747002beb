"""Recognises the shape of a spreadsheet: which table holds what, and which way round it lies."""

from collections.abc import Sequence

from elbowroom.formats.draft import Draft, finish
from elbowroom.formats.options import Options
from elbowroom.formats.report import Ambiguous, ImportReport
from elbowroom.formats.sheets import Sheet, text_of
from elbowroom.formats.tables.companions import Names, add_capacities, add_sizes, has_column_of
from elbowroom.formats.tables.grid import Frame, GridReader
from elbowroom.formats.tables.pairs import PairsReader, is_pairs
from elbowroom.formats.tables.preview import show_corner
from elbowroom.formats.tables.table import Table, is_mostly_text, lookalikes, tables_on
from elbowroom.formats.vocabulary import role_of
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.instance import Instance

_NO_CAPACITIES = (
    'The capacities are missing. Add a row or a column headed "Capacity" with one for each agent, '
    "or a sheet of that name."
)


def read_tables(sheets: Sequence[Sheet], name: str, options: Options, report: ImportReport) -> Instance:
    tables = [table for sheet in sheets for table in tables_on(sheet) if table.has_numbers]
    if not tables:
        raise InputError("The file holds no table of numbers, with jobs, agents and their capacities.")
    report.sheets = [table.name for table in tables if table.name]
    first = _named(tables, options, "sheet") or _main_table(tables, options)
    main, others = first.with_header_at(options.roles), [table for table in tables if table is not first]
    report.applied["sheet"] = main.name
    roles: dict[str, str] = {}
    try:
        draft = _draft(main, others, options, report, roles)
    finally:
        show_corner(main, roles, report)
    used = {report.applied.get(option) for option in ("size_sheet", "capacity_sheet")}
    if unused := [quoted(table.name) for table in others if table.name not in used]:
        report.warnings.append(f"These tables were not used: {', '.join(unused[:10])}.")
    return finish(draft, name, options, report)


def _named(tables: Sequence[Table], options: Options, option: str) -> Table | None:
    if not (wanted := getattr(options, option)) or (wanted == "none" and option == "size_sheet"):
        return None
    for table in tables:
        if table.name.casefold() == wanted.casefold():
            return table
    names = ", ".join(quoted(table.name) for table in tables if table.name) or "the file has no other sheet"
    raise InputError(f"{option} cannot be {quoted(wanted)}. It must name a sheet with numbers: {names}.")


def _main_table(tables: list[Table], options: Options) -> Table:
    taken = (options.size_sheet.casefold(), options.capacity_sheet.casefold())
    for narrower in (
        lambda table: table.name.casefold() not in taken,
        lambda table: not _is_list(table),
        lambda table: table.quantity not in ("size", "capacity"),
        lambda table: table.quantity == "value" or has_column_of(table, "capacity") or is_pairs(table, options),
    ):
        if len(tables) > 1:
            tables = list(filter(narrower, tables)) or tables
    if len(tables) > 1:
        raise Ambiguous("Which sheet holds the values?", "sheet", {table.name: table.name for table in tables})
    return tables[0]


def _is_list(table: Table) -> bool:
    """Names with one number each."""
    sheet = table.sheet
    if len(sheet.rows) <= 2 and (
        len(sheet.rows) == 1 or not is_mostly_text(sheet.rows[1][:1]) or has_column_of(table, "capacity")
    ):
        return True
    numeric = [cells for cells in sheet.columns[1:8] if not is_mostly_text(cells[1:])]
    return len(numeric) == 1 and role_of(numeric[0][0]) != "value" and table.quantity != "value"


def _draft(main: Table, others: list[Table], options: Options, report: ImportReport, roles: dict[str, str]) -> Draft:
    """Fills in `roles` as far as it gets."""
    capacities = _named(others, options, "capacity_sheet")
    reader: PairsReader | GridReader
    is_turned = False
    if is_pairs(main, options):
        report.shape = report.applied["rows"] = "pairs"
        report.notes.append("A row for each allowed pair. A pair without a row is forbidden.")
        reader = PairsReader(main, options, report)
    else:
        report.shape = "grid"
        frame, capacity_row = _oriented(Frame.of(main, options), capacities or _capacity_table(others), options)
        is_turned = frame.sheet.is_turned
        report.applied["rows"] = "agents" if is_turned else "jobs"
        down, across = ("agent", "job") if is_turned else ("job", "agent")
        report.notes.append(f"A grid, with a row for each {down} and a column for each {across}.")
        reader = GridReader(frame, capacity_row, main.headings, options, report)
    try:
        draft = reader.read()
    finally:
        roles |= reader.roles
    if report.shape == "pairs":  # Only here is a name typed many times.
        report.warnings += lookalikes("agent", draft.agents) + lookalikes("job", draft.jobs)

    sizes = _named(others, options, "size_sheet")
    if draft.capacities is None:
        capacities = capacities or _capacity_table(others, draft.agents)
    if draft.sizes is None and not options.size_sheet:
        sizes = _size_table([table for table in others if table is not capacities or not _is_list(table)], draft)
    if sizes:
        add_sizes(draft, sizes, is_turned, report)
        report.applied["size_sheet"] = sizes.name
        report.notes.append(f"The values are from {quoted(main.name)}, and the sizes from {quoted(sizes.name)}.")
    if capacities:
        add_capacities(draft, capacities, report)
        report.applied["capacity_sheet"] = capacities.name
        report.notes.append(f"The capacities are from {quoted(capacities.name)}.")
    if draft.capacities is None:
        draft.problems.insert(0, _NO_CAPACITIES)
    return draft


def _oriented(frame: Frame, capacities: Table | None, options: Options) -> tuple[Frame, int | None]:
    """The frame with its jobs down the side, and its row of capacities. The agents are what has a capacity."""
    ways = {"jobs": frame, "agents": frame.turned()}
    ways = {options.rows: ways[options.rows]} if options.rows else ways
    for loosely in (False, True):
        found = {rows: lines for rows, way in ways.items() if (lines := way.capacity_rows(options, loosely))}
        if loosely and capacities:
            break
        if len(found) > 1:
            raise _which_way("Both a row and a column look like the capacities.")
        for rows, lines in found.items():
            way = ways[rows]
            if len(lines) > 1:
                labels = {way.sheet.row_key(line): quoted(text_of(way.label(line))) for line in lines}
                choices = {options.with_role(key, "capacity"): label for key, label in labels.items()}
                raise Ambiguous("An agent has one capacity, and several lines look like it.", "roles", choices)
            return way, lines[0]
    if len(ways) > 1 and capacities:
        # The share of a side's names that have a capacity, and then how many do.
        sides = {rows: way.turned().names_down for rows, way in ways.items()}
        matches = {rows: Names.anywhere(capacities, names, "capacity").matches for rows, names in sides.items()}
        scores = {rows: (matches[rows], matches[rows] / max(1, len(sides[rows]))) for rows in ways}
        if scores["jobs"] != scores["agents"]:
            return ways[max(scores, key=scores.__getitem__)], None
    corner = role_of(frame.sheet.rows[0][frame.labels], strictly=True)
    if len(ways) > 1 and capacities and corner not in ("job", "agent"):
        raise _which_way("The names do not tell which side of the grid has the capacities.")
    return ways.get("agents" if corner == "agent" else "jobs") or ways[options.rows], None


def _which_way(cause: str) -> Ambiguous:
    choices = {"jobs": "each row is a job", "agents": "each row is an agent"}
    return Ambiguous(f"{cause} Are the rows jobs or agents?", "rows", choices)


def _capacity_table(tables: list[Table], agents: Sequence[str] | None = None) -> Table | None:
    """Without `agents`, any that will do to tell them from the jobs."""
    found = (
        [table for table in tables if table.quantity == "capacity"]
        or [table for table in tables if has_column_of(table, "capacity")]
        or [table for table in tables if _is_list(table) and (agents is None or Names.anywhere(table, agents).matches)]
    )
    if len(found) > 1 and agents is not None:
        choices = {table.name: table.name for table in found}
        raise Ambiguous("Which sheet holds the capacities?", "capacity_sheet", choices)
    return found[0] if found else None


def _size_table(tables: list[Table], draft: Draft) -> Table | None:
    related = [table for table in tables if table.quantity != "value" and Names.anywhere(table, draft.jobs).matches]
    found = [table for table in tables if table.quantity == "size"] or [
        table for table in related if has_column_of(table, "size") and _is_list(table)
    ]
    if len(found) == 1:
        return found[0]
    if candidates := found or [table for table in related if not has_column_of(table, "capacity")]:
        choices = {table.name: table.name for table in candidates} | {"none": "each job counts as 1"}
        raise Ambiguous("Which sheet holds the sizes?", "size_sheet", choices)
    return None
