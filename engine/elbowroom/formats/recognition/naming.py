"""The tables that bring the names: the main one, and beside a list of jobs the list of agents."""

from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.forms.ranks import ranks_of_headings
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import choice_columns, names_in
from elbowroom.formats.recognition.form import form_tables, name_the_jobs
from elbowroom.formats.recognition.grids import GridReader, capacity_columns
from elbowroom.formats.recognition.lists import list_of_agents, list_table
from elbowroom.formats.recognition.main_table import Main, named_block
from elbowroom.formats.recognition.pairs import main_pairs
from elbowroom.formats.recognition.positions import bare_line
from elbowroom.formats.recognition.proposal import Proposal, table_title
from elbowroom.formats.recognition.references import Reference, reference_in
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.recognition.shapes import Shape
from elbowroom.formats.recognition.sides import Elsewhere, Side, side_of_list, side_of_rows
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import Cell, match_key, text_of

_NAMES_WITHIN = 3


def naming_tables(main: Main, others: Sequence[Block], proposal: Proposal) -> dict[Block, Table]:
    """`others` are no lists of pairs."""
    block = main.block
    shape = main.shape.role
    if shape == Shape.PAIRS:
        return {block: _pairs(block, others, proposal)}
    block.check_extent()
    if shape == Shape.GRID:
        return {block: _grid(block, others, proposal)}
    reference = reference_in(block, others) if shape == Shape.CHOICES else None
    if shape == Shape.CHOICES and choice_columns(block):
        tables = form_tables(block, others, proposal)
    else:
        tables = _lists(block, reference, others, proposal)
    if reference:
        _take_for_choices(tables[block], reference)
    return tables


def _pairs(block: Block, others: Sequence[Block], proposal: Proposal) -> Table:
    table = main_pairs(block, _elsewhere(others, proposal).listed, proposal)
    for side in Side:
        columns = [table.sheet.columns[each] for each, line in enumerate(table.columns) if line.role == side]
        names = {cell for cells in columns for cell in cells[len(block.header) :]} - {""}
        proposal.names[side] = set(map(match_key, names))
    return table


def _grid(block: Block, others: Sequence[Block], proposal: Proposal) -> Table:
    elsewhere = _elsewhere(others, proposal)
    rows = side_of_rows(block, elsewhere, proposal.options)
    _voice_the_side(rows, proposal)
    everywhere = {match_key(cell) for each in others for line in _edges(each) for cell in line}
    known: dict[str, set[str]] = {Side.AGENT: set[str]().union(*elsewhere.listed), Side.JOB: everywhere}
    if rows.role == Side.JOB:
        table = GridReader(block, proposal, known).table()
    else:
        table = GridReader(block.turned, proposal, known).table().turned()
    for side in Side:
        proposal.names[side] = {match_key(line.name) for line in (*table.rows, *table.columns) if line.role == side}
    name_the_jobs(table, block, proposal)
    return table


def _voice_the_side(rows: Finding[Side], proposal: Proposal) -> None:
    meanings = {Side.JOB: "each row is a job", Side.AGENT: "each row is an agent"}
    choices = {side.kind.value: meanings[side] for side in (rows.role, rows.role.other)}
    if rows.certainty == Certainty.UNKNOWN:
        proposal.ask("rows", f"{rows.evidence.capitalize()}. Are the rows jobs or agents?", choices)
    elif rows.certainty == Certainty.GUESSED:
        text = f"The rows were read as {rows.role.kind}, since {rows.evidence}."
        proposal.report.doubt(Topic.JOBS, text, "rows", choices)


def _lists(
    block: Block, reference: Reference | None, others: Sequence[Block], proposal: Proposal
) -> dict[Block, Table]:
    has_capacities = reference is not None and bool(capacity_columns(block))
    side = Side.AGENT if has_capacities and proposal.options.rows != Side.JOB.kind else Side.JOB
    proposal.names[side] = names_in(block)
    beside = {}
    if reference:
        beside[reference.table] = list_table(_named_as_referred_to(reference), side.other, proposal)
    elif way := list_of_agents(block, others, proposal):
        source = next(each for each in others if way in (each, each.turned))
        beside[source] = list_table(way, side.other, proposal)
        if side_of_list(way) != Side.AGENT and not capacity_columns(way, loosely=True):
            _note_if_unsaid(beside[source], source, proposal)
    table = list_table(block, side, proposal)
    name_the_jobs(table, block, proposal)
    return {block: table} | beside


def _note_if_unsaid(table: Table, block: Block, proposal: Proposal) -> None:
    if not block.pins.kind and not proposal.options.capacity_sheet:
        evidence = "no other table could list those who take the jobs"
        table.note(Finding("the other list", Kind(table.kind), evidence, Certainty.GUESSED))


def _named_as_referred_to(reference: Reference) -> Block:
    """The table, named by the column that is referred to. One of numbers does not replace names that it has."""
    block = reference.table
    key = next((each for each in block.columns if each.index == reference.key), None)
    is_better = key is not None and not key.pin and (key.content == "text" or not block.names)
    return replace(block, names=(reference.key,)) if is_better else block


def _take_for_choices(table: Table, reference: Reference) -> None:
    if any(line.role in (Role.CHOICE, Role.VALUE) and not line.chosen for line in table.columns):
        return
    ranks = ranks_of_headings([column.heading for column in reference.columns])
    best = "the first" if ranks == sorted(ranks) else f"number {min(ranks)}"
    evidence = f"it names rows of {table_title(reference.table.name)}, and {best} may be the best"
    finding = Finding("names rows", Role.CHOICE, evidence, Certainty.GUESSED, (Role.ALLOWED, Role.FORBIDDEN))
    for column in reference.columns:
        if not column.pin:
            table.columns[column.index] = Line(Role.CHOICE, column.heading, finding=finding)


def _edges(block: Block) -> list[Sequence[Cell]]:
    return [*block.sheet.columns[:_NAMES_WITHIN], *(block.sheet.rows[row] for row in block.header)]


def _elsewhere(blocks: Sequence[Block], proposal: Proposal) -> Elsewhere:
    named = named_block(blocks, proposal.options, "capacity_sheet") if proposal.options.capacity_sheet else None
    listed: list[set[str]] = []
    counts = []
    for block in [named] if named else blocks:
        if line := bare_line(block):
            if named or line.said in (Role.CAPACITY, None):
                counts.append(line.count)
        elif ways := [way for way in (block, block.turned) if capacity_columns(way, loosely=True)]:
            listed += map(_with_a_capacity, ways)
        elif named or block.quantity == Role.CAPACITY:
            listed.append(set(map(match_key, (*block.sheet.columns[0], *block.sheet.rows[0]))))
    return Elsewhere(listed or [names_in(each) for each in blocks if _has_one_unexplained_number(each)], counts)


def _has_one_unexplained_number(block: Block) -> bool:
    if len(block.columns) != 1 or not block.names or block.quantity in (Role.SIZE, Role.VALUE):
        return False
    return not block.columns[0].hinted and block.columns[0].content == "numbers"


def _with_a_capacity(block: Block) -> set[str]:
    """The names, in its own column of them or in an early one of text, that stand beside a capacity."""
    capacities = capacity_columns(block, loosely=True)[0].cells
    lines = [[each.name for each in block.turned.columns]]
    lines += [list(map(text_of, each.cells)) for each in block.columns[:2] if each.content == "text"]
    pairs = (pair for line in lines for pair in zip(line, capacities, strict=True))
    return {match_key(name) for name, capacity in pairs if name and capacity != ""}
