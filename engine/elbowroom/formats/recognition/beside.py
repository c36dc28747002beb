"""Gives each table beside the main one its place: a list, a grid, pairs or groups."""

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.attributes import TEXT
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.cells import settle_companion, settle_main
from elbowroom.formats.recognition.companions import UNKNOWN_CELLS, companion_table
from elbowroom.formats.recognition.groups import groups_table
from elbowroom.formats.recognition.lines import along
from elbowroom.formats.recognition.pairs import pairs_table
from elbowroom.formats.recognition.proposal import Proposal

_OF_BARE_PAIRS = ("allowed", "forbidden", "current", "fixed")


def add_companions(tables: dict[Block, Table], blocks: list[Block], pairs: list[Block], proposal: Proposal) -> None:
    main_block, main = next(iter(tables.items()))
    for block in blocks:
        table = pairs_table(block, proposal, [], is_main=False) if block in pairs else None
        if table is None or not {"job", "agent"} <= {line.role for line in table.columns}:
            table = companion_table(block, main, proposal)
        elif {line.role for line in table.columns} <= {"job", "agent", "ignore", TEXT} and not (
            block.pins.holds or block.quantity in _OF_BARE_PAIRS
        ):
            proposal.ask_about_table(block, (*_OF_BARE_PAIRS, "ignore"))
        tables[block] = table
    for block in blocks:
        if block not in pairs and not tables[block].is_grid and block.pins.kind in ("", "groups"):
            others = [table for each, table in tables.items() if each is not block]
            tables[block] = groups_table(block, others, proposal) or tables[block]
    if main.is_grid:
        for block in blocks:  # What says in so many words that it holds sizes does, whatever the main table seems.
            if tables[block].holds == UNKNOWN_CELLS and block.quantity == "size" and not block.pins.holds:
                settle_companion(tables[block], block, main, False, proposal)
        settle_main(main, main_block, list(tables.values())[1:], proposal)
    for block in blocks:
        if tables[block].holds == UNKNOWN_CELLS:
            found = list(tables.values())
            has_sizes = any(along(found, "job", "size")) or any(each.holds == "size" for each in found)
            settle_companion(tables[block], block, main, has_sizes, proposal)
