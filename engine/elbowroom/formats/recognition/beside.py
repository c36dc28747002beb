"""Gives each table beside the main one its place: a list, a grid, pairs or groups."""

from collections.abc import Collection, Sequence

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.cells import Grid, settle_companion, settle_main
from elbowroom.formats.recognition.companions import companion_table
from elbowroom.formats.recognition.groups import groups_table
from elbowroom.formats.recognition.pairs import further_pairs
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.roles import Kind, Pending, Role


def add_companions(
    tables: dict[Block, Table], blocks: Sequence[Block], pairs: Collection[Block], proposal: Proposal
) -> None:
    """`tables` has those that bring the names, the main one first."""
    known = list(tables.values())
    for block in blocks:
        table = further_pairs(block, proposal) if block in pairs else None
        tables[block] = table or companion_table(block, known, proposal)
    for block in blocks:
        if block not in pairs and not tables[block].is_grid and block.pins.kind in ("", Kind.GROUPS):
            tables[block] = groups_table(block, _all_but(block, tables), proposal) or tables[block]
    _settle_the_cells(tables, proposal)


def _settle_the_cells(tables: dict[Block, Table], proposal: Proposal) -> None:
    main_block, main = next(iter(tables.items()))

    def grid(block: Block) -> Grid:
        return Grid(tables[block], block, main, _all_but(block, tables), proposal.options)

    if main.is_grid:
        # What says that it holds sizes does, whatever the main table seems to hold.
        for block, table in tables.items():
            if table.holds == Pending.CELLS and block.quantity == Role.SIZE and not block.pins.holds:
                settle_companion(grid(block), proposal)
        settle_main(grid(main_block), proposal)
    for block, table in tables.items():
        if table.holds == Pending.CELLS:
            settle_companion(grid(block), proposal)


def _all_but(block: Block, tables: dict[Block, Table]) -> list[Table]:
    return [table for each, table in tables.items() if each is not block]
