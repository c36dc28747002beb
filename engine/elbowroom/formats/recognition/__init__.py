"""Proposes a mapping for some sheets. What the user has said stands, and what stays unclear becomes a question."""

from collections.abc import Sequence

from elbowroom.formats.mapping import Line as Line
from elbowroom.formats.mapping import Mapping, Table
from elbowroom.formats.recognition.amounts import settle_amounts
from elbowroom.formats.recognition.attributes import TEXT as TEXT
from elbowroom.formats.recognition.attributes import UNKNOWN_RELATION as UNKNOWN_RELATION
from elbowroom.formats.recognition.attributes import left_out as left_out
from elbowroom.formats.recognition.attributes import pinned_line as pinned_line
from elbowroom.formats.recognition.beside import add_companions
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.cells import settle_companion as settle_companion
from elbowroom.formats.recognition.cells import settle_main as settle_main
from elbowroom.formats.recognition.choices import choice_columns as choice_columns
from elbowroom.formats.recognition.choices import names_in as names_in
from elbowroom.formats.recognition.companions import UNKNOWN_CELLS as UNKNOWN_CELLS
from elbowroom.formats.recognition.companions import companion_table as companion_table
from elbowroom.formats.recognition.companions import list_table as list_table
from elbowroom.formats.recognition.contents import share_naming as share_naming
from elbowroom.formats.recognition.form import form_tables, name_the_jobs
from elbowroom.formats.recognition.grids import GridReader as GridReader
from elbowroom.formats.recognition.grids import capacity_columns as capacity_columns
from elbowroom.formats.recognition.lines import along as along
from elbowroom.formats.recognition.main_table import list_of_agents as list_of_agents
from elbowroom.formats.recognition.main_table import main_block, named_block
from elbowroom.formats.recognition.naming import naming_tables
from elbowroom.formats.recognition.pairs import is_pairs
from elbowroom.formats.recognition.pairs import pairs_table as pairs_table
from elbowroom.formats.recognition.proposal import Proposal, left_out_table
from elbowroom.formats.recognition.proposal import frame_lines as frame_lines
from elbowroom.formats.recognition.repeats import ask_about_values_twice
from elbowroom.formats.recognition.settings import capacities_in_words, recognised_settings
from elbowroom.formats.recognition.sides import side_of_rows as side_of_rows
from elbowroom.formats.recognition.texts import group_names as group_names
from elbowroom.formats.recognition.texts import settle_texts
from elbowroom.formats.sheets import items_in as items_in
from elbowroom.formats.sheets import match_key as match_key
from elbowroom.formats.vocabulary import lists_choices as lists_choices
from elbowroom.formats.vocabulary import rank_in as rank_in
from elbowroom.model.errors import quoted as quoted


def propose(blocks: Sequence[Block], proposal: Proposal) -> Mapping:
    live = [each for each in blocks if each.pins.kind != "ignore"]
    main, shape, pairs = find_main(live, proposal)
    tables: dict[Block, Table] = {}
    if main:
        others = [each for each in live if each is not main]
        lists = [each for each in others if each not in pairs]
        if shape == "choices" and choice_columns(main):
            tables = form_tables(main, lists, proposal)
        else:
            tables = naming_tables(main, shape, lists, proposal)
            name_the_jobs(tables[main], main, proposal)
        add_companions(tables, [each for each in others if each not in tables], pairs, proposal)
        proposal.report.shape = shape
    for block in blocks:
        if block not in tables:
            tables[block] = left_out_table(block, "nothing says what it is" if block in live else "you chose so")
    found = list(tables.values())
    if main is None:
        return Mapping(found, proposal.options)
    settle_amounts(found, proposal)
    settle_texts(found, proposal)
    for line in (line for table in found for line in (*table.columns, *table.rows[:25_000]) if line.role[-1] == "?"):
        line.role, line.why = "ignore", "nothing says what it is"
    ask_about_values_twice(found, proposal)
    mapping = Mapping(found, recognised_settings(found, proposal), capacities_in_words(found, proposal))
    proposal.voice_findings(found)
    return mapping


def find_main(blocks: Sequence[Block], proposal: Proposal) -> tuple[Block | None, str, list[Block]]:
    """The main table, its shape, and all the lists of pairs."""
    rows, pairs = proposal.options.rows, [each for each in blocks if is_pairs(each)]
    if rows and len(blocks) == 1:
        pairs = list(blocks) if rows == "pairs" else []
    for block in blocks:
        if block not in pairs and len(blocks) == 1:
            block.check_extent()
    main, shape = main_block(blocks, pairs, proposal)
    if rows == "pairs" and shape != "pairs" and blocks:
        main = named_block(blocks, proposal, "sheet") or max(blocks, key=lambda each: len(each.body))
        return main, "pairs", [*pairs, main]
    return main, "grid" if rows in ("jobs", "agents") and shape == "pairs" else shape, pairs
