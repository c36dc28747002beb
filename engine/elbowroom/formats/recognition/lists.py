"""A list of jobs or of agents: which table lists the agents, and what each row of a list is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from elbowroom.formats.mapping import Line, Table
from elbowroom.formats.recognition.attributes import pinned_line
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.choices import choice_columns, names_in
from elbowroom.formats.recognition.companions import follow_the_title, matched_lines
from elbowroom.formats.recognition.contents import names_a_part, share_naming
from elbowroom.formats.recognition.grids import capacity_columns
from elbowroom.formats.recognition.main_table import has_numbers, has_only_names, named_block
from elbowroom.formats.recognition.positions import bare_line
from elbowroom.formats.recognition.proposal import Proposal, frame_lines
from elbowroom.formats.recognition.rules import Certainty, Rule, any_finding
from elbowroom.formats.recognition.sides import Side, side_of_list
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import match_key

_CHOICES_LOOKED_AT = 15


def list_of_agents(main: Block, blocks: Sequence[Block], proposal: Proposal) -> Block | None:
    """For jobs that come as a list, or with choices. It is turned if need be, so that its names run down."""
    chosen = [cell for each in choice_columns(main) for cell in each.cells[:_CHOICES_LOOKED_AT]]
    named = named_block(blocks, proposal.options, "capacity_sheet")
    jobs = names_in(main)
    ways = [_with_names_down(block) for block in ([named] if named else blocks) if not bare_line(block)]

    def fitness(way: Block) -> tuple[float, bool, int]:
        return share_naming(chosen, names_in(way)), side_of_list(way) == Side.AGENT, len(way.body)

    return max((way for way in ways if _may_list_agents(way, main, jobs)), key=fitness, default=None)


def _with_names_down(block: Block) -> Block:
    if capacity_columns(block, loosely=True):
        return block
    is_one_row = len(block.body) == 1 and not block.names
    return block.turned if is_one_row or capacity_columns(block.turned, loosely=True) else block


def _may_list_agents(way: Block, main: Block, jobs: set[str]) -> bool:
    if not way.body or not way.names:
        return False
    side = side_of_list(way)
    names = names_in(way)
    if side != Side.AGENT and 2 * len(names & jobs) > len(names):
        return False
    return side is not None or has_numbers(way) or (has_only_names(way) and has_only_names(main))


@dataclass(frozen=True)
class _Row:
    line: Column
    block: Block
    chosen: Collection[str]  # The names that the main table's choices hold


def _is_a_total(row: _Row) -> bool:
    """Whatever somebody has chosen is no total."""
    return row.line.said == "total" and match_key(row.line.name) not in row.chosen


def _is_a_footnote(row: _Row) -> bool:
    line = row.line
    sheet = row.block.sheet
    has_room_for_more = len(sheet.column_numbers) > 1
    return has_room_for_more and line.content == "blank" and line.index > 0 and sheet.follows_a_gap(line.index)


def _is_about_the_columns(row: _Row) -> bool:
    """Such as "Duration", above a list of who can do what."""
    if not names_a_part(row.line.name):
        return False
    cells = row.block.sheet.rows[row.line.index]
    return any(cells[each.index] == "" for each in capacity_columns(row.block))


_ROWS_LEFT_OUT: tuple[Rule[_Row, Role], ...] = (
    Rule("a total", _is_a_total, Role.IGNORE, "it holds totals", Certainty.STATED),
    Rule("no name", lambda row: not row.line.name, Role.IGNORE, "it has no name or no numbers", Certainty.STATED),
    Rule(
        "about the columns",
        _is_about_the_columns,
        Role.IGNORE,
        "it has no capacity, and seems to say something about each column",
        Certainty.GUESSED,
        others=(Role.AGENT,),
        advice="To use its numbers takes the set-up steps.",
    ),
    Rule("a footnote", _is_a_footnote, Role.IGNORE, "it has no name or no numbers", Certainty.STATED),
)


def list_table(block: Block, side: str, proposal: Proposal) -> Table:
    """A list that brings the names of one side."""
    rows = frame_lines(block.turned)
    chosen = proposal.names[side] if side == Side.AGENT and not choice_columns(block) else ()
    for row in block.turned.columns:
        if row.pin:
            rows[row.index] = pinned_line(row, side)
        elif finding := any_finding(_ROWS_LEFT_OUT, _Row(row, block, chosen)):
            # The audit judges the others by what they hold.
            doubted = None if finding.is_sure else finding
            rows[row.index] = Line(Role.IGNORE, row.heading, why=finding.evidence, finding=doubted)
        else:
            rows[row.index] = Line(side, row.heading, row.name)
    proposal.names[side] = {match_key(line.name) for line in rows if line.role == side}
    columns = matched_lines(block, "", side, proposal)
    table = Table(block.sheet, block.name, Side(side).kind, rows, columns, block.headings)
    follow_the_title(table, block)
    return table.turned() if block.sheet.is_turned else table
