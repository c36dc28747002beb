"""The shape of a table by itself: a list of pairs, choices, a grid, or a plain list."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cached_property

from elbowroom.formats.file_limits import WIDEST_LIST
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.choices import choice_columns
from elbowroom.formats.recognition.contents import is_word, repeats, sample
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns, is_plain, scale_words
from elbowroom.formats.recognition.positions import bare_line
from elbowroom.formats.recognition.references import headings_across, reference_in
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, any_finding, first_finding
from elbowroom.formats.roles import Kind, Role
from elbowroom.formats.sheets import filled, match_key
from elbowroom.formats.vocabulary import is_identifier, rank_in

_SAMPLE = 3000
_ROWS_LOOKED_AT = 50
_TABLES_LOOKED_AT = 12
_SIDES = {Role.JOB, Role.AGENT}
_NO_NAMES = ("note", Role.CURRENT, Role.FIXED, Role.SKILL)


class Shape(StrEnum):
    PAIRS = auto()  # A row for each job with each of its agents
    CHOICES = auto()  # A row for each job, which names its agents
    GRID = auto()  # Jobs one way and agents the other
    LIST = auto()  # A row for each job, or for each agent


Shapes = dict[Block, Finding[Shape]]


@dataclass(frozen=True)
class _Table:
    block: Block
    others: Sequence[Block]
    rows: str = ""  # What the user says that its rows are

    @cached_property
    def whole(self) -> Block:
        return without_names(self.block)

    @cached_property
    def named(self) -> list[Column]:
        return name_like(self.whole)

    @cached_property
    def figures(self) -> list[Column]:
        return [each for each in self.whole.columns if each not in self.named and each.content == "numbers"]

    @cached_property
    def has_a_value(self) -> bool:
        is_chosen = any(each.pin == Role.VALUE for each in self.whole.columns)
        return is_chosen or any(each.hinted == Role.VALUE for each in self.figures)

    @cached_property
    def is_headed(self) -> bool:
        """One heading says job, and another agent."""
        return {each.said for each in self.named} >= _SIDES

    @cached_property
    def repeating(self) -> list[Column]:
        return [each for each in self.named if repeats(each.cells)]

    @cached_property
    def is_open(self) -> bool:
        """Neither the user nor its width rules out that it lists pairs."""
        block = self.block
        return not (self.rows or block.pins.kind) and len(block.sheet.column_numbers) <= WIDEST_LIST

    @cached_property
    def may_be_pairs(self) -> bool:
        """It has two columns of names, no choices, and too few unexplained columns of numbers for a grid."""
        if not self.is_open or len(self.named) < 2:
            return False
        if len(self.block.names) > 1 and not self.has_a_value:  # First and last names both repeat.
            return False
        if any(each.pin == Role.CHOICE for each in self.whole.columns):
            return False
        if any(rank_in(each.heading) for each in self.named):
            return False
        unexplained = sum(each.hinted is None for each in self.figures)
        return unexplained <= (2 if self.has_a_value or not self.block.header else 1)

    @cached_property
    def first_names_have_gaps(self) -> bool:
        cells = self.named[0].cells[:_SAMPLE]
        return filled(cells) < 0.8 * len(cells)

    @cached_property
    def has_repeating_names(self) -> bool:
        if not self.may_be_pairs or self.first_names_have_gaps or len(self.repeating) < 2:
            return False
        has_own_names = any(each not in self.repeating and each.content == "text" for each in self.named[:2])
        numbers_its_pairs = self.is_headed and self.has_a_value and len(self.named) > 2
        if has_own_names and not numbers_its_pairs:
            return False
        return self.is_headed or len(self.named) <= 3 or not scale_words(self.block)


def without_names(block: Block) -> Block:
    return replace(block, names=())


def name_like(block: Block) -> list[Column]:
    """The columns that may hold the jobs or the agents of a list of pairs."""
    return [each for each in block.columns if _may_hold_names(each)]


def _may_hold_names(column: Column) -> bool:
    if column.pin:
        return column.pin in _SIDES
    if column.hinted in _NO_NAMES:
        return False
    return column.content == "text" or column.said in _SIDES or _has_codes(column)


def _has_codes(column: Column) -> bool:
    """Names of which many are numbers."""
    is_early = column.index < 2 and not column.hinted
    return is_identifier(column.heading) or (is_early and sum(map(is_word, sample(column.cells))) > 1)


def _has_both_sides_chosen(table: _Table) -> bool:
    return table.is_open and {each.pin for each in table.whole.columns} >= _SIDES


def _has_all_headings(table: _Table) -> bool:
    if not (table.may_be_pairs and table.is_headed and table.has_a_value):
        return False
    return any(each.hinted == Role.CAPACITY for each in table.figures)


def _names_each_job_once(table: _Table) -> bool:
    if not (table.may_be_pairs and table.first_names_have_gaps):
        return False
    return table.has_a_value and table.named[1] in table.repeating


def _describes_the_columns_of_another(table: _Table) -> bool:
    if not table.has_repeating_names or repeats(first := table.whole.columns[0].cells):
        return False
    keys = set(map(match_key, first[:_SAMPLE]))
    return any(2 * len(keys & headings_across(each)) > len(keys) for each in table.others[:_TABLES_LOOKED_AT])


def _names_the_rows_of_another(table: _Table) -> bool:
    return not table.block.pins.holds and reference_in(table.block, table.others) is not None


def _is_one_bare_line(table: _Table) -> bool:
    return bool(table.others) and not table.block.pins.holds and bare_line(table.block) is not None


def _has_chosen_cells(table: _Table) -> bool:
    block = table.block
    return bool(block.pins.holds) or any(each.pin.startswith(Role.CELLS) for each in block.columns)


def _is_one_row_of_facts(table: _Table) -> bool:
    """Such as the capacities, under the agents' names."""
    block = table.block
    if not block.header or len(block.body) != 1:
        return False
    return not block.names or not is_plain(block.turned.columns[0])


def _crosses(table: _Table, at_least: int) -> bool:
    block = table.block
    has_plain_rows = any(map(is_plain, block.turned.columns[:_ROWS_LOOKED_AT]))
    return has_plain_rows and len(crossing_columns(block)) >= at_least


def _is_framed(table: _Table) -> bool:
    block = table.block
    if capacity_columns(block.turned, loosely=True):
        return _crosses(table, 1)
    has_sizes = any(each.said == Role.SIZE for each in block.turned.columns)
    return has_sizes and bool(capacity_columns(block)) and _crosses(table, 1)


# These come first, since whether another table holds choices depends on which are pairs.
_OF_PAIRS: tuple[Rule[_Table, Shape], ...] = (
    Rule(
        "said to be pairs",
        lambda table: (table.rows or table.block.pins.kind) == Kind.PAIRS,
        Shape.PAIRS,
        "you chose so",
        Certainty.CHOSEN,
    ),
    Rule("both sides chosen", _has_both_sides_chosen, Shape.PAIRS, "you chose its two columns", Certainty.CHOSEN),
    Rule(
        "all headings of pairs",
        _has_all_headings,
        Shape.PAIRS,
        "its headings name a job, an agent, a value and a capacity",
        Certainty.STATED,
    ),
    Rule(
        "each job named once",
        _names_each_job_once,
        Shape.PAIRS,
        "each first name stands once above its rows",
        Certainty.STATED,
    ),
    Rule(
        "headed pairs",
        lambda table: table.has_repeating_names and table.is_headed and table.has_a_value,
        Shape.PAIRS,
        "its headings name a job, an agent and a value",
        Certainty.STATED,
    ),
    Rule(
        "describes a grid's columns",
        _describes_the_columns_of_another,
        Shape.LIST,
        "its first column holds the headings of another table",
        Certainty.STATED,
    ),
    Rule(
        "choices that look like pairs",
        lambda table: table.has_repeating_names and _names_the_rows_of_another(table),
        Shape.CHOICES,
        "its cells name the rows of another table",
        Certainty.STATED,  # What the names say about them is in doubt, column by column.
    ),
    Rule(
        "repeating names with a heading",
        lambda table: table.has_repeating_names and (table.is_headed or table.has_a_value),
        Shape.PAIRS,
        "two columns of names repeat, under headings that fit pairs",
        Certainty.STATED,
    ),
    Rule(
        "repeating names",
        lambda table: table.has_repeating_names,
        Shape.PAIRS,
        "names come again in two of its columns, though no heading says what they are",
        Certainty.GUESSED,
    ),
)
_OF_THE_REST: tuple[Rule[_Table, Shape], ...] = (
    Rule("one bare line", _is_one_bare_line, Shape.LIST, "it is one line of numbers", Certainty.STATED),
    Rule(
        "columns of choices",
        lambda table: bool(choice_columns(table.block, table.others)),
        Shape.CHOICES,
        "it has columns of choices",
        Certainty.STATED,
    ),
    Rule("no rows", lambda table: not table.block.body, Shape.LIST, "it has only headings", Certainty.STATED),
    Rule("cells chosen", _has_chosen_cells, Shape.GRID, "you chose what its cells hold", Certainty.CHOSEN),
    Rule(
        "names another table's rows",
        _names_the_rows_of_another,
        Shape.CHOICES,
        "its cells name the rows of another table",
        Certainty.STATED,
    ),
    Rule("one row of facts", _is_one_row_of_facts, Shape.LIST, "it has one row under names", Certainty.STATED),
    Rule(
        "names both ways",
        lambda table: _crosses(table, 2),
        Shape.GRID,
        "several of its columns have names for headings",
        Certainty.STATED,
    ),
    Rule("one column in a frame", _is_framed, Shape.GRID, "capacities frame its one column", Certainty.STATED),
    Rule("anything else", always, Shape.LIST, "its columns say things about its rows", Certainty.STATED),
)


def shapes_of(blocks: Sequence[Block], rows: str) -> Shapes:
    """`rows` is the option. It is about the main table, and so far only a lone table is known to be that."""
    early = {}
    for block in blocks:
        others = [each for each in blocks if each is not block]
        early[block] = any_finding(_OF_PAIRS, _Table(block, others, "" if others else rows))
    pairs = [block for block, finding in early.items() if finding and finding.role == Shape.PAIRS]
    if len(blocks) == 1 and not pairs:
        blocks[0].check_extent()
    rest = [each for each in blocks if each not in pairs]
    return {block: early[block] or shape_if_no_pairs(block, rest) for block in blocks}


def shape_if_no_pairs(block: Block, among: Sequence[Block]) -> Finding[Shape]:
    return first_finding(_OF_THE_REST, _Table(block, [each for each in among if each is not block]))
