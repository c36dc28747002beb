"""A table of choices, such as a form's export, with the list of agents and the class list that come with it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from elbowroom.formats.forms.labels import KnownNames
from elbowroom.formats.forms.ranks import subjects_of
from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import is_marker
from elbowroom.formats.recognition.answers import settle_answers
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.choice_blocks import blocks_of, keep_one_block
from elbowroom.formats.recognition.choices import Layout, find_choices, is_about_a_choice, names_in
from elbowroom.formats.recognition.class_list import class_list, join_class_list
from elbowroom.formats.recognition.grids import capacity_columns
from elbowroom.formats.recognition.lists import list_of_agents, list_table
from elbowroom.formats.recognition.namesakes import name_anonymous_rows
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.respondents import cells_of, is_a_form
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.roles import OTHER_SIDE, Kind, Pending, Role
from elbowroom.formats.sheets import items_in, match_key, text_of

_NAMES_WITHIN = 4
_COMMONEST_LABELS = 200
_BESIDE_THE_CHOICES = Finding(
    "beside the choices",
    Role.CHOICE,
    "it names some of the same, and may rank after the other choices",
    Certainty.GUESSED,
    others=(Role.ALLOWED, Role.FORBIDDEN),
)


def form_tables(main: Block, others: Sequence[Block], proposal: Proposal) -> dict[Block, Table]:
    """The table that brings the jobs' names comes first. That is the class list, if there is one."""
    main.check_extent()
    finding, columns = find_choices(main)
    rows = proposal.options.rows
    are_agents = rows == Kind.AGENTS or (rows != Kind.JOBS and bool(capacity_columns(main)))
    side = Role.AGENT if are_agents else Role.JOB
    subjects = _subjects(columns) if finding.role == Layout.RANK_GRID else {}
    labels = Counter(subjects.values()) or _labels_in(columns, finding.role)
    proposal.names[side] = names_in(main)
    proposal.names[OTHER_SIDE[side]] = {match_key(item) for label in labels for item in (label, *items_in(label))}

    beside: dict[Block, Table] = {}
    source, listed = _list_that_is_chosen_from(labels, main, others, proposal)
    if source and listed:
        beside[source] = list_table(listed, OTHER_SIDE[side], proposal)
    table = list_table(main, side, proposal)
    _mark_choices(table, main, finding, columns, subjects)
    keep_one_block(table, finding.role, proposal)
    if side == Role.AGENT:
        return {main: table} | beside

    _keep_nameless_answers(table, columns)
    first: dict[Block, Table] = {}
    if roll := class_list(main, [each for each in others if each not in beside], labels):
        first[roll.source] = join_class_list(roll, table, proposal)
    settle_answers(table, main, proposal, has_a_class_list=bool(first))
    if not first:
        proposal.names[side] = {match_key(table.rows[row].name) for row in table.members}
    return first | {main: table} | beside


def name_the_jobs(table: Table, block: Block, proposal: Proposal) -> None:
    """For a main table that holds no choices. A form's grid of ratings has second answers too."""
    if table.kind == Kind.JOBS and table.is_grid and is_a_form(block):
        settle_answers(table, block, proposal)
    elif table.kind == Kind.JOBS:
        name_anonymous_rows(table, proposal)
    elif table.is_grid:
        name_anonymous_rows(table.turned(), proposal)


def _subjects(columns: Sequence[Column]) -> dict[int, str]:
    """The agent that each column of a ranking grid is about."""
    headings = {each.index: each.heading for each in columns if each.pin != Role.ALLOWED}
    subjects: dict[int, str] = {}
    for _, block in blocks_of(headings, Layout.RANK_GRID):
        subjects |= dict(zip(block, subjects_of([headings[column] for column in block]), strict=True))
    return subjects


def _labels_in(columns: Sequence[Column], layout: Layout) -> Counter[str]:
    cells = Counter(cell for each in columns for cell in each.cells if cell != "" and not is_marker(cell))
    labels = Counter[str]()
    for cell, count in cells.items():
        are_several = layout == Layout.ONE_CELL or len(columns) == 1 or ";" in text_of(cell)
        for label in items_in(cell) if are_several else [text_of(cell)]:
            labels[label] += count
    return labels


def _list_that_is_chosen_from(
    labels: Counter[str], main: Block, others: Sequence[Block], proposal: Proposal
) -> tuple[Block | None, Block | None]:
    """As it was cut, and with the column that the choices name as its names."""
    commonest = [label for label, _ in labels.most_common(_COMMONEST_LABELS)]
    likeliest = list_of_agents(main, others, proposal)
    source = next((each for each in others if likeliest in (each, each.turned)), None)
    if all(label.isdecimal() for label in commonest):
        return source, likeliest
    ways = [(source, likeliest)] if source and likeliest else []
    if not proposal.options.capacity_sheet:
        ways += [(each, each) for each in others if each is not source and not find_choices(each)[1]]
    # Of a code and a title that both stand in the labels, the one that comes first is the name.
    first_words = list(map(_first_word, commonest))
    candidates = []
    for block, way in ways:
        for named in _by_each_column(way):
            count = _count_meant(commonest, named)
            if count and 2 * count >= min(len(commonest), len(named.body)):
                merit = (block is source, count, _count_meant(first_words, named))
                candidates.append((merit, block, named))
    if candidates:
        _, block, named = max(candidates, key=lambda candidate: candidate[0])
        return block, named
    if source and class_list(main, [source], labels):
        return None, None
    return source, likeliest


def _first_word(label: str) -> str:
    return label.partition(" ")[0]


def _by_each_column(block: Block) -> list[Block]:
    """Choices may give an agent's code, where its list has both a code and a name."""
    ways = [block] if block.names else []
    if any(block.pins.columns.get(block.sheet.column_numbers[each]) == Role.HEADER for each in block.names):
        return ways
    for column in block.columns[:_NAMES_WITHIN]:
        cells = cells_of(block, column.index)
        if not column.pin and column.content == "text" and len(set(cells)) == len(cells):
            ways.append(replace(block, names=(column.index,)))
    return ways


def _count_meant(labels: Sequence[str], block: Block) -> int:
    names = [label.name for label in block.turned.labels]
    names = [names[row] for row in block.body]
    if len(set(names)) < len(names) and not capacity_columns(block, loosely=True):
        return 0  # Such as last year's plan, which names each agent many times
    known = KnownNames(names)
    return len({meant.name for meant in map(known.meant_by, labels) if meant})


def _mark_choices(
    table: Table, block: Block, finding: Finding[Layout], columns: Sequence[Column], subjects: dict[int, str]
) -> None:
    found = {each.index for each in columns}
    of_a_line = Finding(finding.rule, Role.CHOICE, finding.evidence, finding.certainty, finding.others)
    is_stated_by_headings = finding.role in (Layout.RANK_GRID, Layout.RANKED)
    # Of "Wants" and "Avoids" only their owner can tell, but a form asks for what people want.
    may_be_guessed = finding.is_sure or finding.role == Layout.NUMBERED or is_a_form(block)
    for column in block.columns:
        line = table.columns[column.index]
        if line.chosen:
            line.name = subjects.get(column.index, line.name) if line.role == Role.CHOICE else line.name
        elif column.index not in found:
            if line.role == Role.CHOICE and is_about_a_choice(column):
                line.role = Role.IGNORE
                line.why = "it describes them"
            elif line.role == Role.CHOICE:
                line.finding = _BESIDE_THE_CHOICES
        elif is_stated_by_headings or line.role == Role.CHOICE or (may_be_guessed and _is_unexplained(line)):
            name = subjects.get(column.index, "")
            table.columns[column.index] = Line(Role.CHOICE, column.heading, name, finding=of_a_line)


def _is_unexplained(line: Line) -> bool:
    return line.role in (Pending.RELATION, Pending.TEXT, Role.IGNORE)


def _keep_nameless_answers(table: Table, columns: Sequence[Column]) -> None:
    """Whoever has chosen is somebody. `settle_answers` finds them a name."""
    for row in columns[0].block.body:
        line = table.rows[row]
        cells = table.sheet.rows[row]
        has_chosen = any(cells[each.index] != "" for each in columns)
        if line.role == Role.IGNORE and not line.chosen and not line.heading and has_chosen:
            table.rows[row] = Line(Role.JOB)
