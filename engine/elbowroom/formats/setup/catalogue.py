"""The tables that the steps offer: each as it was cut, and those that are made from one."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from elbowroom.formats.forms.labels import near_duplicates
from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.formulas.tree import ROW
from elbowroom.formats.mapping import Table
from elbowroom.formats.notation import is_marker, may_be_a_name
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.proposal import left_out_table
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.draft import unused_name
from elbowroom.formats.setup.entries import header_rows, layout_of, margins_of, turned_layout_of
from elbowroom.formats.setup.facts import ColumnFacts, TableFacts
from elbowroom.formats.setup.preparing import Preparer
from elbowroom.formats.sheets import Sheet, match_key, text_of
from elbowroom.model.errors import InputError
from elbowroom.model.phrases import some_of

_MOST_TABLES = 100
_MOST_SLIPS = 100
_MOST_ROWS_TURNED = 200
_MOST_COLUMNS_TRIED = 30
_NAME = "Name"


@dataclass(eq=False)
class Offered:
    """A table of the mapping, and the same as a recipe sees it."""

    table: Table
    facts: TableFacts
    headings: dict[int, str]  # By the column's number in the file
    block: Block
    is_made: bool = False  # It lists the headings of a grid, which `table` has turned.
    capacities: TableFacts | None = None  # Of a list of pairs: a row for each agent

    def column(self, index: int) -> ColumnFacts | None:
        return self.facts.column(self.headings.get(self.table.sheet.column_numbers[index], ""))

    def with_role(self, *roles: str) -> list[ColumnFacts]:
        found = (self.column(index) for index, line in enumerate(self.table.columns) if line.role in roles)
        return list(filter(None, found))


class Catalogue:
    def __init__(self, preparer: Preparer, blocks: Sequence[Block], tables: Sequence[Table]) -> None:
        """`tables` are those of a mapping that can be believed. Any other block is offered with all rows but totals."""
        self._preparer = preparer
        self._blocks = blocks
        self._taken = [name for sheet in preparer.sheets for name in (sheet.name, *sheet.other_names)]
        self._has_agents = any(table.kind == Kind.AGENTS for table in tables)
        self.offered: list[Offered] = []
        self.named: dict[str, TableFacts] = {}  # The jobs or the agents that some columns name, by their role
        self._made: list[TableFacts] = []
        by_corner = {_corner(table.sheet): table for table in tables}
        for block in blocks[:_MOST_TABLES]:
            with suppress(InputError):  # The steps do without a table that no recipe could read.
                self._offer(block, by_corner.get(_corner(block.sheet)) or left_out_table(block, ""))
        for own in [each for each in self.offered if self._has_kinds_as_headings(each)]:
            with suppress(InputError):
                self._offer_turned(own)

    @property
    def tables(self) -> list[TableFacts]:
        return [*(each.facts for each in self.offered if not each.is_made), *self._made]

    def _offer(self, block: Block, table: Table) -> None:
        if not block.body:
            return
        if table.kind in (Kind.JOBS, Kind.AGENTS) and table.crossing and not table.members:
            table = table.turned()  # A list that lies on its side
        sheet_name = self._sheet_name(block)
        neighbours = self._neighbours(block)
        name = sheet_name
        entry: dict[str, Any] = {}
        if any(each.block.sheet.number == block.sheet.number for each in self.offered):
            name = self._new_name(f"{sheet_name} from {block.sheet.span().partition(':')[0]}")
            entry["sheet"] = sheet_name
        if table.sheet.is_turned:
            entry |= turned_layout_of(block, neighbours)
            first_row = block.names[0] + 1 if block.names else 0
        else:
            entry |= layout_of(block, neighbours, table.is_grid)
            first_row = header_rows(block)[-1] + 1 if block.header else block.body[0]
        if subjects := _subjects_of(table):
            entry["replace"] = subjects
        own = self._with_margins(name, entry, table, block, first_row)
        self.offered.append(own)

        if (table.is_grid or _ranked_columns(table)) and len(header_rows(block)) == 1:
            self._offer_headings(own)
        elif table.kind == Kind.PAIRS:
            for role in (Role.JOB, Role.AGENT):
                self._offer_names(own, role, own.with_role(role)[:1])
            self._offer_capacities(own)
        else:
            ranked = [column for column in own.facts.columns if rank_of_heading(column.heading)]
            self._offer_names(own, Role.CHOICE, own.with_role(Role.CHOICE) or ranked)

    def _sheet_name(self, block: Block) -> str:
        return self._preparer.sheets[block.sheet.number - 1].name

    def _neighbours(self, block: Block) -> list[Sheet]:
        return [each.sheet for each in self._blocks if each.sheet.number == block.sheet.number and each is not block]

    def _turned_entry(self, block: Block) -> dict[str, Any]:
        return {"sheet": self._sheet_name(block), **turned_layout_of(block, self._neighbours(block))}

    def _has_kinds_as_headings(self, own: Offered) -> bool:
        """Another table's cells name its columns, as where each kind of job has one."""
        is_a_small_list = not own.is_made and not own.table.is_grid and own.facts.row_count <= _MOST_ROWS_TURNED
        if not is_a_small_list or len(own.block.header) != 1 or own.table.sheet.is_turned:
            return False
        headings = {match_key(column.heading) for column in own.facts.columns}
        others = (
            column for each in self.offered if each is not own for column in each.facts.columns[:_MOST_COLUMNS_TRIED]
        )
        return any(len(column.keys) > 1 and column.keys <= headings and not column.is_unique for column in others)

    def _offer_turned(self, own: Offered) -> None:
        source = own.facts.name
        facts = self._preparer.prepared(self._new_name(f"{source} turned"), self._turned_entry(own.block)).facts
        self._made.append(replace(facts, title=f"{source}, with its columns as rows", source=source))

    def _new_name(self, wanted: str) -> str:
        self._taken.append(unused_name(wanted[:150].strip(), self._taken))
        return self._taken[-1]

    def _with_margins(self, name: str, entry: dict[str, Any], table: Table, block: Block, first_row: int) -> Offered:
        facts, headings = self._preparer.prepared(name, entry)
        names = next((index for index, line in enumerate(table.columns) if line.role == Role.HEADER), 0)
        heading = headings.get(table.sheet.column_numbers[names])
        if heading and (margins := margins_of(table, first_row, names, heading)):
            facts, headings = self._preparer.prepared(name, {**entry, "where": list(margins)})
            facts = replace(facts, margins=margins)
        return Offered(table, facts, headings, block)

    def _offer_headings(self, own: Offered) -> None:
        """Its columns are the other side, and a row such as Capacity says something about each."""
        block = own.block
        if own.table.sheet.is_turned:
            return
        turned = _with_columns_as_members(own.table)
        header = header_rows(block)[0]
        lines = enumerate(turned.columns)
        margins = [row for row, line in lines if line.role not in (own.table.side, Role.HEADER, Role.IGNORE)]
        entry = self._turned_entry(block)
        first_row = 0
        if margins and block.names:
            first_row = block.names[0] + 1
            labels = [_label_of(block, row) for row in (header, *margins)]
            is_free = match_key(_NAME) not in map(match_key, (*labels, *block.sheet.rows[header]))
            if is_free and block.sheet.rows[header][block.names[0]] != "":
                entry["replace"] = {labels[0]: _NAME}
                labels[0] = _NAME
            entry["columns"] = labels
        else:
            entry |= {"header": 0, "columns": [xl_col_to_name(block.sheet.row_numbers[header])]}
            if subjects := _subjects_of(own.table):
                entry["replace"] = subjects
                turned = replace(turned, sheet=_with_subjects(own.table, header).turned())
        name = self._new_name(f"Headings of {own.facts.name}")
        turned.columns = [
            replace(line, role=Role.IGNORE) if line.role == Role.HEADER else line for line in turned.columns
        ]
        turned.columns[header] = replace(turned.columns[header], role=Role.HEADER)
        made = self._with_margins(name, entry, turned, block, first_row)
        made.facts = replace(made.facts, title=f"the headings of {own.facts.name}", source=own.facts.name)
        made.is_made = True
        self.offered.append(made)
        self._made.append(made.facts)

    def _offer_capacities(self, own: Offered) -> None:
        """A list of pairs repeats an agent's capacity, and a look-up needs one row for each."""
        names = own.with_role(Role.AGENT)
        capacities = own.with_role(Role.CAPACITY)
        if not names or not capacities:
            return
        source = own.facts.name
        heading = capacities[0].heading
        is_given = f"NOT(ISBLANK({spelling.cell(ROW, heading)}))"
        entry = {
            **own.facts.entry,
            "sheet": self._sheet_name(own.block),
            "where": [*own.facts.margins, is_given],
            "keep_latest": {"of": names[0].heading},
        }
        facts = self._preparer.prepared(self._new_name(f"{heading} in {source}"), entry).facts
        margins = dict.fromkeys(entry["where"], "")
        own.capacities = replace(
            facts, title=f"{source}, one row for each {names[0].heading}", source=source, margins=margins
        )
        self._made.append(own.capacities)

    def _offer_names(self, own: Offered, role: Role, columns: Sequence[ColumnFacts]) -> None:
        if not columns:
            return
        source = own.facts.name
        headings = [column.heading for column in columns]
        values_of: dict[str, Any] = {"table": source, "columns": headings}
        separator = columns[0].separator if role == Role.CHOICE and len(columns) == 1 else ""
        if separator:
            values_of["split"] = separator
        if role == Role.CHOICE and not self._has_agents and (slips := _slips_in(columns, separator)):
            changed = self._preparer.prepared(source, {**own.facts.entry, "replace": slips}).facts
            own.facts = replace(changed, margins=own.facts.margins)
        self._preparer.entries[source] = own.facts.entry

        what = "Choices" if role == Role.CHOICE else headings[0]
        facts = self._preparer.prepared(self._new_name(f"{what} in {source}"), {"values_of": values_of}).facts
        title = "the names among the choices" if role == Role.CHOICE else f"the names under {some_of(headings)}"
        facts = replace(facts, title=f"{title} in {source}", source=source)
        self.named.setdefault(role, facts)
        self._made.append(facts)


def _corner(sheet: Sheet) -> tuple[int, int, int]:
    row = sheet.row_numbers[0]
    column = sheet.column_numbers[0]
    return (sheet.number, column, row) if sheet.is_turned else (sheet.number, row, column)


def _label_of(block: Block, row: int) -> str:
    """The heading that this row has once its table is turned."""
    return text_of(block.sheet.rows[row][block.names[0]]) or xl_col_to_name(block.sheet.row_numbers[row])


def _ranked_columns(table: Table) -> list[int]:
    """Those of a form's ranking grid, each of which is about one agent."""
    return [index for index, line in enumerate(table.columns) if line.role == Role.CHOICE and line.name]


def _subjects_of(table: Table) -> dict[str, str]:
    """Such as "Art" for the heading "Rank the clubs [Art]"."""
    lines = [table.columns[index] for index in (_ranked_columns(table) or table.crossing)[:_MOST_SLIPS]]
    are_distinct = len({line.name for line in lines}) == len(lines)
    bracketed = {line.heading: line.name for line in lines if line.name and line.heading != line.name}
    has_one_header = sum(line.role == Role.HEADER for line in table.rows[:50]) == 1
    return bracketed if are_distinct and has_one_header and table.kind != Kind.PAIRS else {}


def _with_subjects(table: Table, header: int) -> Sheet:
    subjects = _subjects_of(table)
    rows = list(table.sheet.rows)
    rows[header] = [subjects.get(text_of(cell), cell) for cell in rows[header]]
    return replace(table.sheet, rows=rows)


def _with_columns_as_members(table: Table) -> Table:
    turned = table.turned()
    ranked = set(_ranked_columns(table))
    turned.rows = [
        replace(line, role=turned.side) if row in ranked else replace(line, name="")
        for row, line in enumerate(turned.rows)
    ]
    return turned


def _slips_in(columns: Sequence[ColumnFacts], separator: str) -> dict[str, str]:
    """What would otherwise make a further agent: a stray full stop, or a dash for no choice."""
    cells = (cell for column in columns for cell in column.cells)
    items = (item.strip() for cell in cells for item in (cell.split(separator) if separator else [cell]))
    counts = Counter(filter(None, items))
    first_choices = columns[0].keys
    slips = {}
    for label in list(counts):
        if is_marker(label) and not (may_be_a_name(label) and match_key(label) in first_choices):
            slips[label] = ""
            del counts[label]
    for group in near_duplicates(counts.elements()):
        name, *others = group
        slips |= {other: name for other in others if group[other] and match_key(other) != match_key(name)}
    return dict(list(slips.items())[:_MOST_SLIPS])
