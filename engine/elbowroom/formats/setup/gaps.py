"""The gaps that many sentences have: a number, a table and a column."""

from collections.abc import Iterable, Sequence

from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.draft import SideColumn
from elbowroom.formats.setup.facts import ColumnFacts, TableFacts
from elbowroom.formats.setup.sentences import Choice, GapKind, Sentence
from elbowroom.model.errors import quoted

FORMULA = Choice("formula", "a formula…", "Or")
MOST_COLUMNS_OFFERED = 300


def choices_of(texts: dict[str, str]) -> list[Choice]:
    return [Choice(value, text) for value, text in texts.items()]


def write_number(sentence: Sentence, name: str, label: str, default: str = "", placeholder: str = "") -> str:
    """It is required unless a placeholder says what an empty field means. Empty while it is no number."""
    typed = sentence.typed(name, default)
    number = spelling.number(typed) if typed else ""
    fault = f"{quoted(typed)} is not a number." if number is None else ""
    sentence.write(name, label, default, GapKind.NUMBER, placeholder, is_required=not placeholder, fault=fault)
    return number or ""


def table_choices(tables: Iterable[TableFacts]) -> list[Choice]:
    return [Choice(table.name, table.title or table.name) for table in tables]


def choose_heading(
    sentence: Sentence,
    name: str,
    label: str,
    table: TableFacts,
    default: ColumnFacts | None = None,
    nothing: str = "",
) -> ColumnFacts | None:
    """One of a table's columns. With the words `nothing`, none may be chosen."""
    choices = [Choice(column.heading, column.heading) for column in table.columns[:MOST_COLUMNS_OFFERED]]
    if nothing:
        choices.insert(0, Choice("", nothing))
    return table.column(sentence.choose(name, label, choices, default.heading if default else None))


def choose_column(
    sentence: Sentence,
    name: str,
    label: str,
    columns: Sequence[SideColumn],
    default: SideColumn | None = None,
    nothing: str = "",
) -> SideColumn | None:
    """One of the jobs' or the agents' columns. With the words `nothing`, none may be chosen."""
    choices = [Choice(column.formula, column.heading) for column in columns[:MOST_COLUMNS_OFFERED]]
    if nothing:
        choices.insert(0, Choice("", nothing))
    formula = sentence.choose(name, label, choices, default.formula if default else None)
    return next((column for column in columns if column.formula == formula), None)
