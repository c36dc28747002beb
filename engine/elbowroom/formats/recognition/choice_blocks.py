"""Several blocks of choices, such as one for each term, are several problems. Only one is read, and that is a doubt."""

import re

from elbowroom.formats.forms.ranks import choice_blocks, grid_heading, words_that_differ
from elbowroom.formats.mapping import Table
from elbowroom.formats.options import roles_text
from elbowroom.formats.recognition.choices import Layout
from elbowroom.formats.recognition.proposal import Proposal
from elbowroom.formats.recognition.rules import Certainty, Finding
from elbowroom.formats.report import Topic
from elbowroom.formats.roles import Role
from elbowroom.model.errors import quoted

_MOST_ON_OFFER = 6
_LONGEST_TITLE = 120
_ANOTHER_BLOCK = Finding("another block", Role.IGNORE, "it belongs to another set of choices", Certainty.STATED)

Named = tuple[str, list[int]]  # What sets a block apart, if anything, and its columns


def blocks_of(headings: dict[int, str], layout: Layout) -> list[Named]:
    columns = list(headings)
    if layout == Layout.RANK_GRID:
        return _by_question(headings)
    if layout == Layout.ONE_CELL:
        return [("", [column]) for column in columns]
    found = choice_blocks(list(headings.values()))
    return [(block.name, [columns[place] for place in block.columns]) for block in found]


def _by_question(headings: dict[int, str]) -> list[Named]:
    """Microsoft leaves the question out, and heads the second "Art" of a form "Art2"."""
    blocks: dict[tuple[str, str], list[int]] = {}
    seen: dict[str, int] = {}
    for column, heading in headings.items():
        question, subject = grid_heading(heading)
        stem = re.sub(r"(?<=\w)\d$", "", heading)
        is_a_repeat = stem != "" and stem in seen and not stem[-1].isdigit()
        repeat = heading.removeprefix(stem) if is_a_repeat else ""
        seen[heading] = seen.get(heading, 0) + 1
        blocks.setdefault((question if subject else "", repeat or str(seen[heading])), []).append(column)
    return [(question, columns) for (question, _), columns in blocks.items()]


def keep_one_block(table: Table, layout: Layout, proposal: Proposal) -> None:
    headings = {column: line.heading for column, line in enumerate(table.columns) if line.role == Role.CHOICE}
    blocks = blocks_of(headings, layout)
    chosen = [block for block in blocks if any(table.columns[column].chosen for column in block[1])]
    kept = chosen or blocks[:1]
    rest = [block for block in blocks if block not in kept]
    if layout == Layout.RANKED and kept and not chosen:
        _doubt_unlike_headings(table, kept[0][1], proposal)
    if not rest:
        return
    kept_columns = _columns(kept)
    other_columns = _columns(rest)
    first = _title(table, kept[0])
    further = " and for ".join(_title(table, block) for block in rest[:_MOST_ON_OFFER])
    text = f"There are choices for {first}, and further choices for {further}."
    together = _answer(table, proposal, [*kept_columns, *other_columns], [])
    only_the_first = _answer(table, proposal, kept_columns, other_columns)
    if _nobody_fills_two(table, blocks):
        text += " Nobody has filled in two of these, so they were read as one set."
        ways = {together: "they are one set", only_the_first: f"only {first}"}
    else:
        text += " Only the former were read. To give everybody a place in each, use the set-up steps or a recipe."
        ways = {only_the_first: f"only {first}"}
        for block in rest[:_MOST_ON_OFFER]:
            unread = _columns([each for each in blocks if each is not block])
            ways[_answer(table, proposal, block[1], unread)] = f"only {_title(table, block)}"
        ways[together] = "they are one long list, for one place"
        for column in other_columns:
            line = table.columns[column]
            line.role = Role.IGNORE
            line.why = _ANOTHER_BLOCK.evidence
            line.finding = _ANOTHER_BLOCK
    proposal.report.doubt(Topic.GOAL, text, "roles", ways)


def _doubt_unlike_headings(table: Table, columns: list[int], proposal: Proposal) -> None:
    """Running numbers do not make one ranking of "Choice 2 (Monday)" and "Choice 3 (Friday)", or "Choice 3 (avoid)"."""
    alike: dict[frozenset[str], list[int]] = {}
    differences = words_that_differ([table.columns[column].heading for column in columns])
    for column, words in zip(columns, differences, strict=True):
        alike.setdefault(words, []).append(column)
    if len(alike) < 2:
        return
    groups = list(alike.values())[:_MOST_ON_OFFER]
    titles = [_title(table, ("", group)) for group in groups]
    ways = {_answer(table, proposal, columns, []): "they are one ranking, for one place"}
    for group, title in zip(groups, titles, strict=True):
        others = [column for column in columns if column not in group]
        ways[_answer(table, proposal, group, others)] = f"only {title}"
        if group is not groups[0]:
            ways[_answer(table, proposal, others, group, Role.FORBIDDEN)] = f"{title} says where they must not go"
    text = f"{' and '.join(titles)} differ in more than their rank, and were read as one ranking."
    advice = "To give everybody a place for each takes the set-up steps, or a recipe."
    proposal.report.doubt(Topic.GOAL, f"{text} {advice}", "roles", ways)


def _columns(blocks: list[Named]) -> list[int]:
    return [column for _, columns in blocks for column in columns]


def _title(table: Table, block: Named) -> str:
    name, columns = block
    first, last = (table.sheet.column_key(columns[end]) for end in (0, -1))
    where = f"column {first}" if first == last else f"columns {first} to {last}"
    return f"{quoted(name or table.columns[columns[0]].heading, _LONGEST_TITLE)} ({where})"


def _answer(
    table: Table, proposal: Proposal, read: list[int], others: list[int], their_role: Role = Role.IGNORE
) -> str:
    roles = dict.fromkeys(read, Role.CHOICE) | dict.fromkeys(others, their_role)
    given = [(proposal.line_key(table.sheet, column), role) for column, role in sorted(roles.items())]
    return roles_text((*proposal.options.roles, *given))


def _nobody_fills_two(table: Table, blocks: list[Named]) -> bool:
    """A form may show each year its own section."""
    for row in table.members:
        cells = table.sheet.rows[row]
        if sum(any(cells[column] != "" for column in columns) for _, columns in blocks) > 1:
            return False
    return True
