"""A gap for a figure or a label: a column, a number, a cell of another table, or a formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from elbowroom.formats.formulas.tree import JOB
from elbowroom.formats.notation import is_number, is_unlimited, mark_of
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import SIDES, Draft, Members, SideColumn, other_side
from elbowroom.formats.setup.facts import ColumnFacts, Content
from elbowroom.formats.setup.formula_gaps import headings_of, write_formula
from elbowroom.formats.setup.gaps import FORMULA, MOST_COLUMNS_OFFERED, write_number
from elbowroom.formats.setup.listing import shared_items
from elbowroom.formats.setup.look_ups import look_up
from elbowroom.formats.setup.period_figures import figures_of
from elbowroom.formats.setup.sentences import Choice, Name, Sentence
from elbowroom.formats.setup.table_reading import read_table
from elbowroom.formats.sheets import match_key

NUMBER = Choice("number", "a number:", "Or")
LOOK_UP = Choice("lookup", "a cell of a table…", "Or")
_SHARED = Choice("shared", "how many items two lists share…", "Or")
_MOST_CELLS_LOOKED_AT = 100
_MOST_WORDS = 10


@dataclass(frozen=True)
class Operand:
    formula: str = ""  # Empty for nothing, and while it is not answered
    heading: str = ""
    values: Sequence[str] = ()  # Each once, where they are known
    may_be_blank: bool = False  # It is a grid or a look-up, where a blank usually means "cannot".
    is_typed: bool = False
    has_blanks: bool = False  # It is a column with empty cells.

    def __bool__(self) -> bool:
        return bool(self.formula)


@dataclass(frozen=True)
class Offer:
    """What a gap offers."""

    sides: Sequence[str] = SIDES
    is_figure: bool = True  # Else it is a label, which any column can give.
    first: Sequence[Choice] = ()  # The usual answers, each with its formula as its value
    keeps_words: bool = False  # Else each word in a column of figures is given a worth.


def nothing(words: str) -> list[Choice]:
    return [Choice("", words)]


def choose_operand(
    draft: Draft, sentence: Sentence, name: str, label: str, offer: Offer, default: SideColumn | str | None = None
) -> Operand:
    sides = [draft.sides[side] for side in offer.sides if side in draft.sides]
    choices = [*offer.first]
    for members in sides:
        choices += _choices_from(draft, members, offer, is_for_pairs=len(sides) > 1)
    if offer.is_figure and len(sides) > 1:
        choices.append(_SHARED)
    choices += [NUMBER, LOOK_UP, FORMULA] if offer.is_figure else [LOOK_UP, FORMULA]
    chosen = sentence.choose(name, label, choices, default.formula if isinstance(default, SideColumn) else default)

    if chosen == NUMBER.value:
        return Operand(write_number(sentence, f"{name}.number", f"{label}: the number"), is_typed=True)
    if chosen == FORMULA.value:
        example = " * ".join(f"{members.side}[Heading]" for members in sides)
        formula = write_formula(sentence, f"{name}.formula", f"{label}: the formula", example, headings_of(sides))
        return _typed_formula(draft, formula)
    if chosen == _SHARED.value:
        return Operand(shared_items(draft, sentence, f"{name}.shared"))
    if chosen == LOOK_UP.value:
        found = look_up(draft, sentence, name, sides)
        return Operand(found.formula, found.heading, found.values, may_be_blank=True)
    for members in sides:
        if column := members.column(chosen):
            draft.spent.add(chosen)
            if offer.is_figure and not offer.keeps_words and (words := _words_in(column.facts)):
                return Operand(_worth_of(draft, sentence, name, offer, column, words), column.heading)
            return Operand(chosen, column.heading, column.facts.values, has_blanks=column.facts.has_blanks)
        if chosen == grid_formula(members):
            return _grid(draft, members)
    _note_use_by_period(draft, chosen)
    return Operand(chosen)


def _words_in(column: ColumnFacts) -> list[str]:
    """The few marks or words that it has in place of numbers."""
    if column.content not in (Content.TEXT, Content.MARKS):
        return []
    words = {match_key(value): value for value in column.values if not _is_a_figure(value)}
    return list(words.values()) if len(words) <= _MOST_WORDS else []


def _is_a_figure(value: str) -> bool:
    return is_number(value) or is_unlimited(value) or value[0].isdigit() or value.upper() in ("TRUE", "FALSE")


def _worth_of(draft: Draft, parent: Sentence, name: str, offer: Offer, column: SideColumn, words: list[str]) -> str:
    """Empty until each word has its worth, which may be another column: an X for the whole capacity."""
    plain = replace(offer, first=[Choice("0", "0"), Choice("1", "1")], keeps_words=True)
    is_ticked = len(words) == 1
    worths = {}
    for word in [*words, ""] if column.facts.has_blanks else words:
        sentence = draft.step.under(parent, Name(word) if word else "An empty cell", "counts as")
        means_none = is_ticked if not word else not is_ticked and mark_of(word) is False
        label = f"What {word or 'an empty cell'} counts as"
        gap = f"{name}.worth.{match_key(word)}" if word else f"{name}.empty"
        worths[word] = choose_operand(draft, sentence, gap, label, plain, "0" if means_none else None).formula
    formula = column.formula
    for word, worth in worths.items():
        formula = spelling.call("IF", f"{column.formula} = {spelling.text(word)}", worth, formula)
    return formula if all(worths.values()) else ""


def grid_formula(members: Members) -> str:
    return f"{members.side}[#{other_side(members.side)}]"


def grid_columns(draft: Draft, members: Members) -> list[SideColumn]:
    """Those that are headed by the other side's names, if most of them head one."""
    names = draft.sides[other_side(members.side)].names.keys
    columns = [column for column in members.columns if match_key(column.heading) in names]
    return columns if len(columns) >= likely.MOSTLY * len(names) else []


def _choices_from(draft: Draft, members: Members, offer: Offer, is_for_pairs: bool) -> list[Choice]:
    group = f"Of the {members.noun}"
    choices = []
    in_a_grid = set(grid_columns(draft, members)) if is_for_pairs else set()
    if in_a_grid:
        other = draft.sides[other_side(members.side)]
        choices.append(Choice(grid_formula(members), f"the {members.noun}’s cell under the {other.noun}", group))
    for figures in figures_of(draft, members) if offer.is_figure else []:
        words = f"the {members.noun}’s {figures.label or 'figure'} for each period"
        choices.append(Choice(figures.formula, words, group))
    if not offer.is_figure:
        choices.append(
            Choice(members.name_formula, f"{members.noun}’s whole name" if is_for_pairs else "whole name", group)
        )
    for column in members.columns[:MOST_COLUMNS_OFFERED]:
        is_offered = column not in in_a_grid and (not offer.is_figure or _may_hold_figures(column.facts))
        if is_offered:
            choices.append(Choice(column.formula, draft.words_for(column) if is_for_pairs else column.heading, group))
    return choices


def _may_hold_figures(column: ColumnFacts) -> bool:
    """A few words may be given a worth, and a range such as 1-3 is text."""
    return (
        column.content != Content.TEXT
        or column.has_blanks
        or not column.is_unique
        or any(map(str.isdigit, column.values[0][:1]))
    )


def _grid(draft: Draft, members: Members) -> Operand:
    columns = grid_columns(draft, members)
    draft.spent.update(column.formula for column in columns)
    values = (value for column in columns for value in column.facts.values[:_MOST_CELLS_LOOKED_AT])
    heading = members.table.name if members.side == JOB or not members.table.source else members.table.source
    return Operand(grid_formula(members), heading, list(dict.fromkeys(values)), may_be_blank=True)


def _typed_formula(draft: Draft, formula: str) -> Operand:
    note_use(draft, formula)
    return Operand(formula)


def _note_use_by_period(draft: Draft, formula: str) -> None:
    for members in draft.sides.values():
        for figures in figures_of(draft, members):
            if figures.formula.casefold() in formula.casefold():
                draft.spent.update(column.formula for column in figures.columns)


def note_use(draft: Draft, formula: str) -> None:
    """What a typed formula names has a meaning, and is not asked about again."""
    _note_use_by_period(draft, formula)
    folded = formula.casefold()
    for members in draft.sides.values():
        draft.spent.update(column.formula for column in members.columns if column.formula.casefold() in folded)
        if grid_formula(members) in folded and len(draft.sides) > 1:
            draft.spent.update(column.formula for column in grid_columns(draft, members))
    for table in draft.material.tables:
        if f'lookup("{table.name.casefold()}"' in folded:
            read_table(draft, table)
