"""A table of limits for groups of agents, such as supervisors."""

from dataclasses import replace

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.notation import may_be_a_name
from elbowroom.formats.recognition.attributes import left_out, pinned_line
from elbowroom.formats.recognition.blocks import Block
from elbowroom.formats.recognition.choices import names_in
from elbowroom.formats.recognition.contents import share_naming
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.recognition.texts import group_names

_LIMITS = {"capacity": "group_limit", "minimum": "group_minimum"}


def groups_table(block: Block, tables: list[Table], proposal: Proposal) -> Table | None:
    """Limits for groups of agents: by the names in the agents' own column of groups, or with their members listed."""
    if not block.names and any(map(may_be_a_name, block.sheet.columns[0])):
        block = replace(block, names=(0,))  # The groups X and Y were taken for a column of marks.
    own = names_in(block)
    group = next((each for each, names in group_names(tables) if names and 2 * len(names & own) > len(names)), None)
    members = [
        each
        for each in block.columns
        if each.content == "text" and share_naming(each.cells, proposal.names["agent"]) > 0.5
    ]
    limits = [each for each in block.columns if each.hinted in ("capacity", "minimum") and each.content == "numbers"]
    is_of_agents = 2 * len(own & set(proposal.names["agent"])) > len(own) or own & set(proposal.names["job"])
    if block.pins.kind != "groups" and (is_of_agents or not (limits and (group or members))):
        return None
    if group:
        group.become("group")
    rows, columns = frame_lines(block.turned), frame_lines(block)
    for row in block.turned.columns:
        is_left_out = row.pin == "ignore" or row.said == "total" or not row.name
        rows[row.index] = left_out(row, "it is no group") if is_left_out else Line("group", row.heading, row.name)
    for column in block.columns:
        role = "members" if column in members[:1] else _LIMITS[str(column.hinted)] if column in limits else ""
        found = Line(role, column.heading) if role else left_out(column, "nothing says what it is")
        columns[column.index] = pinned_line(column, "") if column.pin else found
    return Table(block.sheet, block.name, "groups", rows, columns, block.headings)
