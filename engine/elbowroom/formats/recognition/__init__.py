"""Proposes a mapping for some sheets. What the user has said stands, and the rest follows from lists of `rules`.

A guess becomes a doubt, and what we cannot go on without becomes a question. In the order of the work:

    cutting, header, blocks   Where the tables are, with their headings and their names
    shapes                    Whether each is pairs, choices, a grid or a list; with `choices` and `references`
    main_table                Which of them has the values, or else the jobs
    naming                    The jobs and the agents: by `sides` and `grids`, `pairs`, `form`, or `lists`
    beside                    The other tables: `companions` by name or by position, `groups`, and what `cells` hold
    attributes                What a line says about the jobs or the agents that it runs along
    amounts, texts, repeats   What needs all the tables: which size fills which capacity, skills, values given twice
    settings                  What the headings say about the whole problem
"""

from collections.abc import Sequence

from elbowroom.formats.mapping import UNEXPLAINED, Mapping, Table
from elbowroom.formats.recognition.amounts import settle_amounts
from elbowroom.formats.recognition.beside import add_companions
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.main_table import Main, find_main
from elbowroom.formats.recognition.naming import naming_tables
from elbowroom.formats.recognition.proposal import Proposal, left_out_table, table_title
from elbowroom.formats.recognition.repeats import ask_about_values_twice
from elbowroom.formats.recognition.rules import Certainty
from elbowroom.formats.recognition.settings import capacities_in_words, recognised_settings
from elbowroom.formats.recognition.shapes import Shape
from elbowroom.formats.recognition.texts import settle_texts
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Kind, Pending, Role

_PENDING = frozenset(Pending)
_ROWS_THAT_MAY_BE_PENDING = 25_000  # Only a list of pairs is longer.
_ROWS = {"pairs": "each row is a pair", "jobs": "each row is a job", "agents": "each row is an agent"}


def propose(blocks: Sequence[Block], proposal: Proposal) -> Mapping:
    live = [each for each in blocks if each.pins.kind != Kind.IGNORE]
    main, shapes = find_main(live, proposal.options)
    tables: dict[Block, Table] = {}
    if main:
        _voice_the_choice(main, proposal)
        others = [each for each in live if each is not main.block]
        pairs = [each for each in others if shapes[each].role == Shape.PAIRS]
        tables = naming_tables(main, [each for each in others if each not in pairs], proposal)
        if main.finding and not main.rivals:
            tables[main.block].note(main.finding)
        add_companions(tables, [each for each in others if each not in tables], pairs, proposal)
        proposal.report.shape = main.shape.role.value
    for block in blocks:
        if block not in tables:
            tables[block] = left_out_table(block, UNEXPLAINED if block in live else "you chose so")
    found = list(tables.values())
    if main is None:
        return Mapping(found, proposal.options)

    settle_amounts(found, proposal)
    settle_texts(found)
    _leave_out_the_pending(found)
    ask_about_values_twice(found, proposal)
    mapping = Mapping(found, recognised_settings(found, proposal), capacities_in_words(found, proposal))
    proposal.voice_findings(found)
    return mapping


def _voice_the_choice(main: Main, proposal: Proposal) -> None:
    """These come before all others, and have options of their own."""
    title = table_title(main.block.name)
    if main.finding and main.rivals:
        choices = {each.name: each.name for each in (main.block, *main.rivals)}
        if main.finding.certainty == Certainty.UNKNOWN:
            proposal.ask("sheet", "Which sheet holds the values?", choices)
        elif main.finding.certainty == Certainty.GUESSED:
            text = f"The values were taken from {title}, since {main.finding.evidence}."
            proposal.report.doubt(Topic.GOAL, text, "sheet", choices)
    if not main.shape.is_sure:
        text = f"Each row of {title} was read as a pair of a job and an agent, since {main.shape.evidence}."
        proposal.report.doubt(Topic.JOBS, text, "rows", _ROWS)


def _leave_out_the_pending(tables: Sequence[Table]) -> None:
    for table in tables:
        for line in (*table.columns, *table.rows[:_ROWS_THAT_MAY_BE_PENDING]):
            if line.role in _PENDING:
                line.role = Role.IGNORE
                line.why = UNEXPLAINED
