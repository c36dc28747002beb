"""Columns in which each job names or ranks its agents: choices, a form's ranking grid, or a list in one cell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import cached_property
from itertools import pairwise

from elbowroom.formats.forms.ranks import grid_heading, rank_of, rank_of_heading, stem_and_number
from elbowroom.formats.notation import is_marker, is_number
from elbowroom.formats.recognition.blocks import Block, Column
from elbowroom.formats.recognition.contents import repeats, sample
from elbowroom.formats.recognition.grids import capacity_columns, crossing_columns
from elbowroom.formats.recognition.respondents import holds_timestamps, is_a_form
from elbowroom.formats.recognition.rules import Certainty, Finding, Rule, always, first_finding
from elbowroom.formats.roles import Role
from elbowroom.formats.sheets import Cell, items_in, match_key, text_of
from elbowroom.formats.vocabulary import NAMES, lists_choices, sense_of, words_of

_SAMPLE = 200
_LOOKED_AT = 60
_ROWS_THAT_SHOW_A_PAIR = 8  # In fewer, two columns may share their names by chance.
_OTHER_RELATIONS = (Role.SKILL, Role.TOGETHER, Role.APART, Role.FORBIDDEN, Role.ALLOWED, Role.CURRENT, Role.FIXED)
_ASKS_WHY = {"why", "reason", "reasons", "explain", "motivation", "warum", "begrundung", "pourquoi", "porque"}
_ASKS_TO_RANK = re.compile(r"\b(rank|rang|order|orden|ordre|reihenfolge|classe[zr]|volgorde)")
_ASKS_TO_TICK = re.compile(r"\b(tick|check|all that)\b")
_HIGH_IS_BEST = re.compile(r"(?i)\b([2-9]|10) ?(=|is|being|for|as|:|-) ?(the |your )?(best|most|high|top|fav|first)")


class Layout(StrEnum):
    RANK_GRID = auto()  # A column for each agent, with ranks in it
    RANKED = auto()  # A column for each rank, with agents in it
    NUMBERED = auto()  # The same, under headings such as Dawn_1
    POOLED = auto()  # The same, under any headings
    ONE_CELL = auto()
    CHOSEN = auto()  # Only the columns that the user has pointed out
    NONE = auto()


@dataclass(frozen=True)
class Questions:
    """A table's columns, as the rules look at them."""

    block: Block
    others: Sequence[Block] = ()

    def columns_of(self, layout: Layout) -> list[Column]:
        match layout:
            case Layout.RANK_GRID:
                return self.rank_grid
            case Layout.RANKED:
                return self.ranked
            case Layout.NUMBERED:
                return self.numbered
            case Layout.POOLED:
                return self.pooled
            case Layout.ONE_CELL:
                return self.lists
        return []

    @cached_property
    def pinned(self) -> list[Column]:
        return [each for each in self.block.columns if each.pin in (Role.CHOICE, Role.ALLOWED)]

    @cached_property
    def open(self) -> list[Column]:
        """Those that hold something, and may be choices for all that the user has said."""
        columns = self.block.columns[:_LOOKED_AT]
        return [each for each in columns if each.pin in ("", Role.CHOICE) and each.content != "blank"]

    @cached_property
    def texts(self) -> list[Column]:
        """Less the form's own times, since one answer may start just as another ends."""
        texts = [each for each in self.open if each.content == "text"]
        return [each for each in texts if each.pin or not holds_timestamps(self.block, each.index)]

    @cached_property
    def is_a_form(self) -> bool:
        return is_a_form(self.block)

    @cached_property
    def has_a_row_of_capacities(self) -> bool:
        return bool(capacity_columns(self.block.turned))

    @cached_property
    def rank_grid(self) -> list[Column]:
        block = self.block
        is_pinned_as_a_grid = any(each.pin.startswith((Role.AGENT, Role.CELLS)) for each in block.columns)
        if block.pins.holds or block.pins.kind == "agents" or is_pinned_as_a_grid:
            return []
        free = [each for each in block.columns if each.pin in ("", Role.CHOICE)]
        found = _under_ranking_questions(free)
        if not found:
            found = _with_ordinals(free)
            if not self.is_a_form and _mostly_tie(found):
                return []  # The ranks run down the columns, as they may in any grid.
        if len(found) < 2 or self.has_a_row_of_capacities or capacity_columns(block):
            return []
        return found

    @cached_property
    def ranked(self) -> list[Column]:
        found = [each for each in self.open if rank_of_heading(each.heading) and not is_about_a_choice(each)]
        found = [each for each in found if each.pin or not _ranks_its_subject(each)]
        if len(found) < 2 and not any(each.content == "text" for each in found):
            return []
        names_elsewhere = set[str]().union(*map(names_in, self.others))
        return [] if all(match_key(each.name) in names_elsewhere for each in found) else found

    @cached_property
    def numbered(self) -> list[Column]:
        found = [each for each in self.texts if stem_and_number(each.heading) and each.hinted not in _OTHER_RELATIONS]
        by_stem: dict[str, list[Column]] = {}
        for each in found:
            by_stem.setdefault(each.heading.rstrip("0123456789"), []).append(each)
        families = [columns for columns in by_stem.values() if len(columns) > 1 and _seldom_repeat(columns)]
        members = [each for columns in families for each in columns]
        shared = _sharing_their_names(members)
        return [each for columns in families if set(columns) & set(shared) for each in columns]

    @cached_property
    def pooled(self) -> list[Column]:
        """Columns that draw on the same names, and never twice in a row. Words such as Keen do come twice."""
        shared = _sharing_their_names([each for each in self.texts if not _orders_differ(each)])
        return [] if any(map(repeats, _rows_of(shared))) else shared

    @cached_property
    def lists(self) -> list[Column]:
        texts = [each for each in self.texts if each.hinted not in ("note", Role.SKILL)]
        headed = [each for each in texts if _asks_for_choices(each.heading)]
        from_a_pool = list(filter(_lists_from_a_pool, texts))
        both = [each for each in headed if each in from_a_pool]
        if self.pinned:
            return both
        both = [each for each in from_a_pool if each in headed or _is_a_ranking(each)]
        return both or from_a_pool or headed

    @cached_property
    def has_columns_of_numbers(self) -> bool:
        return sum(each.content == "numbers" for each in crossing_columns(self.block)) > 1


def is_about_a_choice(column: Column) -> bool:
    """ "Why is it your first choice?" holds none."""
    return not column.pin and (column.hinted == "note" or not _ASKS_WHY.isdisjoint(words_of(column.heading)))


def names_in(block: Block) -> set[str]:
    return {match_key(each.name) for each in block.turned.columns} - {""}


def _said(heading: str) -> str:
    return " ".join(words_of(heading, brackets=True))


def _asks_to_rank(heading: str) -> bool:
    return _ASKS_TO_RANK.search(_said(heading)) is not None


def _asks_for_choices(heading: str) -> bool:
    return lists_choices(heading) and NAMES.isdisjoint(words_of(heading))


def _answers(column: Column) -> list[Cell]:
    return [cell for cell in sample(column.cells) if not is_marker(cell)]


def _under_ranking_questions(columns: Sequence[Column]) -> list[Column]:
    """Those headed like "Rank the clubs [Art]". Bare numbers may be ratings, unless the question says otherwise."""
    by_question: dict[str, list[Column]] = {}
    for column in columns:
        question, subject = grid_heading(column.heading)
        if subject and not rank_of(subject):
            by_question.setdefault(question, []).append(column)
    found = []
    for question, own in by_question.items():
        answers = [cell for column in own for cell in _answers(column)]
        if len(own) < 2 or not answers or not all(map(rank_of, answers)):
            continue
        if not any(text_of(cell)[:1].isdigit() and not _is_an_ordinal(cell) for cell in answers):
            found += own
        elif sense_of(question) != "max" and not _HIGH_IS_BEST.search(question):
            is_about_order = _asks_to_rank(question) or lists_choices(question) or sense_of(question) == "min"
            found += own if is_about_order else []
    return found


def _ranks_its_subject(column: Column) -> bool:
    """The 3 of "Rank your top 3 choices [Art]" is no rank."""
    subject = grid_heading(column.heading)[1]
    return bool(subject) and not rank_of(subject) and any(map(_is_an_ordinal, _answers(column)))


def _is_an_ordinal(cell: Cell) -> bool:
    """ "1st" says which end is the best, and 1 or "1 (poor)" does not."""
    return bool(rank_of(cell)) and not is_number(cell) and not re.match(r"#?\d+ ?([-–=:(]|\.?$)", text_of(cell))


def _with_ordinals(columns: Sequence[Column]) -> list[Column]:
    """With the empty ones among them, which nobody chose."""
    texts = [each for each in columns if each.content == "text" and not rank_of_heading(each.heading)]
    found = [each for each in texts if all(map(_is_an_ordinal, _answers(each)))]
    partly = [each for each in texts if any(map(_is_an_ordinal, _answers(each)))]
    if not found or len(partly) > len(found):
        return []  # What the other words are worth has to be asked.
    between = [each for each in columns if found[0].index < each.index < found[-1].index]
    unchosen = [each for each in between if each.heading and not _answers(each)]
    return sorted([*found, *unchosen], key=lambda each: each.index)


def _sharing_their_names(texts: Sequence[Column]) -> list[Column]:
    counts = Counter(cell for each in texts for cell in set(each.cells[:_SAMPLE]) if cell != "")
    shared = [each for each in texts if _is_mostly_shared(sample(each.cells), counts)]
    rows = len(shared[0].cells) if shared else 0
    fewest_columns = 2 if rows >= _ROWS_THAT_SHOW_A_PAIR else 3
    if rows < 3 or len(shared) < fewest_columns:
        return []
    answers = [cell for each in shared for cell in _answers(each)]
    are_ranks = 2 * sum(rank_of(cell) is not None for cell in answers) > len(answers)
    # A form's grid that has a column for each word is about its subjects, and the words are its scale.
    is_a_scale = all(grid_heading(each.heading)[1] for each in shared) and len(set(answers)) <= len(shared)
    return [] if are_ranks or is_a_scale else shared


def _seldom_repeat(columns: Sequence[Column]) -> bool:
    """Somebody always gives the same choice twice."""
    rows = _rows_of(columns)
    return sum(map(repeats, rows)) <= len(rows) // 10


def _is_mostly_shared(cells: Sequence[Cell], counts: Counter[Cell]) -> bool:
    return 2 * sum(counts[cell] > 1 for cell in cells) > len(cells)


def _rows_of(columns: Sequence[Column]) -> list[tuple[Cell, ...]]:
    return list(zip(*(each.cells[:_SAMPLE] for each in columns), strict=True))


def _lists_from_a_pool(column: Column) -> bool:
    lists = [items_in(cell) for cell in sample(column.cells)]
    counts = Counter(item for each in lists for item in each)
    return 2 * sum(len(each) > 1 for each in lists) > len(lists) and 2 * len(counts) <= counts.total()


def _orders_differ(column: Column) -> bool:
    """A form lists ticked boxes in its own order, which is the same in every answer."""
    neighbours = {pair for cell in column.cells[:_SAMPLE] for pair in pairwise(items_in(cell))}
    return any((second, first) in neighbours for first, second in neighbours if first != second)


def _orders_the_same_items(column: Column) -> bool:
    """As Microsoft's ranking question does, in any language."""
    return len({frozenset(items_in(cell)) for cell in sample(column.cells)}) == 1 and _orders_differ(column)


def _is_a_ranking(column: Column) -> bool:
    if _ASKS_TO_TICK.search(_said(column.heading)):
        return False
    if _orders_the_same_items(column):
        return True
    if _asks_to_rank(column.heading):
        return lists_choices(column.heading) or _orders_differ(column)
    has_lists = any(len(items_in(cell)) > 1 for cell in sample(column.cells))
    return _asks_for_choices(column.heading) and (_orders_differ(column) or not has_lists)


def _has_ties(questions: Questions) -> bool:
    first_question = grid_heading(questions.rank_grid[0].heading)[0]
    asked = [each for each in questions.rank_grid if grid_heading(each.heading)[0] == first_question]
    return _mostly_tie(asked if len(asked) > 1 else questions.rank_grid)


def _mostly_tie(columns: Sequence[Column]) -> bool:
    ranks = [list(filter(None, map(rank_of, row))) for row in _rows_of(columns)]
    return 2 * sum(len(set(row)) < len(row) for row in ranks) > len(ranks)


def _states_its_ranks(questions: Questions) -> bool:
    if not questions.rank_grid or _has_ties(questions):
        return False
    question = grid_heading(questions.rank_grid[0].heading)[0]
    are_ordinals = all(_is_an_ordinal(cell) for each in questions.rank_grid for cell in _answers(each))
    return are_ordinals or _asks_to_rank(question) or sense_of(question) == "min"


def _are_rankings(questions: Questions) -> bool:
    return bool(questions.lists) and all(map(_is_a_ranking, questions.lists))


def _is_pinned_beside_a_grid(questions: Questions) -> bool:
    if not questions.pinned or questions.is_a_form or questions.pooled or questions.numbered:
        return False
    return len([each for each in crossing_columns(questions.block) if each not in questions.ranked]) > 1


_RULES: tuple[Rule[Questions, Layout], ...] = (
    Rule("a ranking grid", _states_its_ranks, Layout.RANK_GRID, "its cells are ranks", Certainty.STATED),
    Rule(
        "perhaps a ranking grid",
        lambda questions: bool(questions.rank_grid),
        Layout.RANK_GRID,
        "its cells look like ranks, with 1 the best",
        Certainty.GUESSED,
        others=(Role.AGENT,),
    ),
    Rule("pinned beside a grid", _is_pinned_beside_a_grid, Layout.NONE, "it holds a grid", Certainty.STATED),
    Rule(
        "a row of capacities",
        lambda questions: not questions.pinned and questions.has_a_row_of_capacities,
        Layout.NONE,
        "its columns have capacities",
        Certainty.STATED,
    ),
    Rule("ranked", lambda questions: bool(questions.ranked), Layout.RANKED, "its heading says so", Certainty.STATED),
    Rule(
        "columns of numbers",
        lambda questions: not (questions.pinned or questions.is_a_form) and questions.has_columns_of_numbers,
        Layout.NONE,
        "it holds a grid",
        Certainty.STATED,
    ),
    Rule(
        "numbered",
        lambda questions: bool(questions.numbered),
        Layout.NUMBERED,
        "its number looks like a rank, the first the best",
        Certainty.GUESSED,
        others=(Role.ALLOWED, Role.FORBIDDEN),
    ),
    Rule(
        "one pool of names",
        lambda questions: bool(questions.pooled),
        Layout.POOLED,
        "it draws on the same names as its neighbours, and the first may be the best",
        Certainty.GUESSED,
        others=(Role.ALLOWED, Role.FORBIDDEN),
    ),
    Rule(
        "a form's grid of numbers",
        lambda questions: not questions.pinned and questions.has_columns_of_numbers and not _ranks_a_pool(questions),
        Layout.NONE,
        "it holds a grid",
        Certainty.STATED,
    ),
    Rule("a ranking in one cell", _are_rankings, Layout.ONE_CELL, "its cells list them in order", Certainty.STATED),
    Rule(
        "a list in one cell",
        lambda questions: bool(questions.lists),
        Layout.ONE_CELL,
        "its cells list several, and the first may be the best",
        Certainty.GUESSED,
        others=(Role.ALLOWED, Role.FORBIDDEN),
    ),
    Rule("chosen", lambda questions: bool(questions.pinned), Layout.CHOSEN, "you chose so", Certainty.CHOSEN),
    Rule("no choices", always, Layout.NONE, "no column names agents", Certainty.STATED),
)


def _ranks_a_pool(questions: Questions) -> bool:
    return _are_rankings(questions) and all(map(_lists_from_a_pool, questions.lists))


def find_choices(block: Block, others: Sequence[Block] = ()) -> tuple[Finding[Layout], list[Column]]:
    """The columns include those that the user has pointed out."""
    questions = Questions(block, others)
    finding = first_finding(_RULES, questions)
    if finding.role == Layout.NONE:
        return finding, []
    columns = {*questions.columns_of(finding.role), *questions.pinned}
    return finding, sorted(columns, key=lambda each: each.index)


def choice_columns(block: Block, others: Sequence[Block] = ()) -> list[Column]:
    """Empty unless the block is a list of jobs with such columns."""
    return find_choices(block, others)[1]
