"""The tables that bring the names: the main one, and beside a list of jobs the list of agents."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.attributes import UNKNOWN_RELATION
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import choice_columns, names_in
from elbowroom.formats.recognition.companions import list_table
from elbowroom.formats.recognition.grids import GridReader, capacity_columns
from elbowroom.formats.recognition.main_table import list_of_agents, named_block
from elbowroom.formats.recognition.pairs import pairs_table
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.sides import side_of_rows
from elbowroom.formats.sheets import items_in, match_key, text_of
from elbowroom.model.errors import quoted


def naming_tables(main: Block, shape: str, others: list[Block], proposal: Proposal) -> dict[Block, Table]:
    listed = _names_with_capacities(others, proposal)
    if shape == "pairs":
        table = pairs_table(main, proposal, listed, is_main=True)
        for side in ("job", "agent"):
            columns = [table.sheet.columns[each] for each, line in enumerate(table.columns) if line.role == side]
            names = {cell for cells in columns for cell in cells[len(main.header) :]} - {""}
            proposal.names[side] = set(map(match_key, names))
        return {main: table}
    main.check_extent()
    if shape == "grid":
        is_turned = side_of_rows(main, listed, proposal) == "agent"
        everywhere = {match_key(cell) for each in others for line in _edges(each) for cell in line}
        known = {"agent": set[str]().union(*listed), "job": everywhere}
        table = GridReader(main.turned if is_turned else main, proposal, known).table()
        table = table.turned() if is_turned else table
        for side in ("job", "agent"):
            proposal.names[side] = {match_key(line.name) for line in (*table.rows, *table.columns) if line.role == side}
        return {main: table}
    side = "agent" if shape == "choices" and capacity_columns(main) and proposal.options.rows != "jobs" else "job"
    other = "job" if side == "agent" else "agent"
    tables = {}
    chosen = choice_columns(main)
    proposal.names[side] = names_in(main)
    proposal.names[other] = {match_key(item) for each in chosen for cell in set(each.cells) for item in items_in(cell)}
    if way := list_of_agents(main, others, proposal):
        source = next(each for each in others if way in (each, each.turned))
        way = _with_names_as_chosen(way, proposal.names[other])
        tables[source] = list_table(way, other, proposal)
    table = list_table(main, side, proposal)
    unexplained = [line for line in table.columns if line.role == UNKNOWN_RELATION]
    # "Applicant 1" and "Applicant 2" are in order. Of "Wants" and "Avoids", only their owner can tell.
    stems = {line.heading.rstrip("0123456789 ") for line in unexplained}
    if len(unexplained) > 1 and len(stems) == 1 and not any(line.role == "choice" for line in table.columns):
        for line in unexplained:
            line.role = "choice"
        proposal.report.warnings.append(
            f"{quoted(unexplained[0].heading)} and the columns like it were read as choices, the first the best."
        )
    return {main: table} | tables


def _with_names_as_chosen(block: Block, chosen: Collection[str]) -> Block:
    """Choices may give an agent's number, where its list has both a number and a name."""
    chosen = set(chosen)
    if not chosen or chosen & names_in(block):
        return block
    found = [each for each in block.columns[:3] if not each.pin and each.hinted not in ("capacity", "minimum")]
    found = [each for each in found if chosen <= {match_key(cell) for cell in each.cells} and each.content == "text"]
    return replace(block, names=(found[0].index,)) if found else block


def _edges(block: Block) -> list[Sequence[str | float]]:
    return [*block.sheet.columns[:3], *(block.sheet.rows[row] for row in block.header)]


def _names_with_capacities(blocks: Sequence[Block], proposal: Proposal) -> list[set[str]]:
    named = named_block(blocks, proposal, "capacity_sheet") if proposal.options.capacity_sheet else None
    found: list[set[str]] = []
    for block in [named] if named else blocks:
        ways = [way for way in (block, block.turned) if capacity_columns(way, loosely=True)]
        found += map(_with_a_capacity, ways)
        if not ways and (named or block.quantity == "capacity"):
            found.append({match_key(cell) for line in (block.sheet.columns[0], block.sheet.rows[0]) for cell in line})
    plain_lists = [
        each
        for each in blocks
        if len(each.columns) == 1
        and each.quantity not in ("size", "value")
        and not each.columns[0].hinted
        and each.columns[0].content == "numbers"
    ]
    return found or [names_in(each) for each in plain_lists]


def _with_a_capacity(block: Block) -> set[str]:
    """The names, in its own column of them or in an early one of text, that stand beside a capacity."""
    capacities = capacity_columns(block, loosely=True)[0].cells
    lines = [[each.name for each in block.turned.columns]]
    lines += [list(map(text_of, each.cells)) for each in block.columns[:2] if each.content == "text"]
    return {
        match_key(name) for line in lines for name, cell in zip(line, capacities, strict=True) if name and cell != ""
    }
