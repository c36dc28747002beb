"""A cell of another table: which row, by one key or two, and which column."""

from collections.abc import Sequence
from dataclasses import dataclass

from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.draft import Draft, Members
from elbowroom.formats.setup.facts import ColumnFacts, Content, TableFacts
from elbowroom.formats.setup.gaps import MOST_COLUMNS_OFFERED, choose_heading, table_choices
from elbowroom.formats.setup.sentences import Choice, Sentence
from elbowroom.formats.setup.table_reading import read_table
from elbowroom.formats.sheets import match_key

_MOST_KEYS = 3
_MOST_COLUMNS_TRIED = 30
_MOST_VALUES_LOOKED_AT = 100
_A_HEADING = "heading:"


@dataclass(frozen=True)
class Key:
    """Something that a job or an agent has, by which a row or a column is found."""

    side: str
    formula: str
    words: str
    facts: ColumnFacts


@dataclass(frozen=True)
class Link:
    """How a table most likely hangs together with the jobs and the agents."""

    rows: list[tuple[ColumnFacts, Key]]
    column: Key | None
    rest_of_the_column: Key | None = None  # Where a heading has two parts

    @property
    def sides(self) -> set[str]:
        keys = [*(key for _, key in self.rows), self.column]
        return {key.side for key in keys if key} if self.rows else set()


@dataclass(frozen=True)
class LookUp:
    formula: str = ""
    heading: str = ""
    values: Sequence[str] = ()
    only_lists_pairs: bool = False


def keys_of(sides: Sequence[Members]) -> list[Key]:
    keys = []
    for members in sides:
        keys.append(Key(members.side, members.name_formula, f"that {members.noun}", members.names))
        for column in members.columns[:_MOST_COLUMNS_TRIED]:
            keys.append(Key(members.side, column.formula, f"the {members.noun}’s {column.heading}", column.facts))
    return keys


def link_of(table: TableFacts, keys: Sequence[Key]) -> Link:
    """At most one key from each side, since a look-up is for what neither says alone."""
    rows: list[tuple[ColumnFacts, Key]] = []
    free = [key for key in reversed(keys) if _may_be_a_key(key)]  # A table's rows are more often the agents'.
    for column in table.columns[:_MOST_KEYS]:
        if key := _best_among(free, column.keys):
            rows.append((column, key))
            free = [other for other in free if other.side != key.side]
    headings = {match_key(column.heading) for column in table.columns}
    if whole := _best_among(free, headings):
        return Link(rows, whole)
    parts = [column.heading.rpartition(" ") for column in table.columns]
    start = _best_among(free, {match_key(start) for start, _, _ in parts})
    of_its_side = [key for key in keys if start and key.side == start.side and key is not start]
    end = _best_among(of_its_side, {match_key(end) for _, _, end in parts})
    return Link(rows, start, end) if end else Link(rows, None)


def _may_be_a_key(key: Key) -> bool:
    return key.facts.content == Content.TEXT or key.formula.endswith("[#name]")


def _best_among(keys: Sequence[Key], known: frozenset[str] | set[str]) -> Key | None:
    def fitness(key: Key) -> tuple[float, bool]:
        return likely.share_among(key.facts.keys, known), key.formula.endswith("[#name]")

    best = max(keys, key=fitness, default=None)
    return best if best is not None and fitness(best)[0] >= likely.MOSTLY else None


def likeliest_table(draft: Draft, sides: Sequence[Members]) -> TableFacts | None:
    """One that nothing uses yet, and that has something for each of these sides."""
    keys = keys_of(sides)
    return likely.first(draft.spare_tables(), lambda table: len(link_of(table, keys).sides) == len(sides))


def look_up(draft: Draft, parent: Sentence, name: str, sides: Sequence[Members]) -> LookUp:
    sentence = draft.step.under(parent, "In")
    likeliest = likeliest_table(draft, sides)
    tables = draft.material.tables
    chosen = sentence.choose(f"{name}.table", "The table", table_choices(tables), likeliest.name if likeliest else None)
    table = draft.table_called(chosen)
    return look_up_in(draft, sentence, name, sides, table) if table else LookUp()


def look_up_in(draft: Draft, sentence: Sentence, name: str, sides: Sequence[Members], table: TableFacts) -> LookUp:
    table = read_table(draft, table)
    keys = keys_of(sides)
    link = link_of(table, keys)
    rows = _choose_row(sentence, name, table, keys, link)
    key_columns = [column for column, _ in rows]
    others = [column for column in table.columns if column not in key_columns]

    sentence = draft.step.sentence("In that row, take the column", depth=sentence.depth, fold=sentence.fold)
    headings = [Choice(_A_HEADING + each.heading, each.heading) for each in table.columns[:MOST_COLUMNS_OFFERED]]
    named_by = [Choice(key.formula, f"named as {key.words}", "Or") for key in keys]
    usual = likely.first(others, lambda column: column.is_numeric) or [*others, *table.columns][0]
    default = link.column.formula if link.column else _A_HEADING + usual.heading
    chosen = sentence.choose(f"{name}.column", "The column", [*headings, *named_by], default)
    if not rows:
        return LookUp()

    column = table.column(chosen.removeprefix(_A_HEADING)) if chosen.startswith(_A_HEADING) else None
    if column is not None:
        column_formula = spelling.text(column.heading)
    else:
        rest = link.rest_of_the_column if chosen == default else None
        column_formula = _heading_in_parts(draft, sentence, name, keys, chosen, rest)
    arguments = [part for key_column, key in rows for part in (spelling.text(key_column.heading), key)]
    draft.spent.update([chosen, *(key for _, key in rows)])
    holding = [column] if column else others
    values = (value for each in holding for value in each.values[:_MOST_VALUES_LOOKED_AT])
    return LookUp(
        formula=spelling.call("LOOKUP", spelling.text(table.name), column_formula, *arguments),
        heading=column.heading if column and column not in key_columns else table.name,
        values=list(dict.fromkeys(values)),
        only_lists_pairs=column in key_columns,
    )


def _choose_row(
    sentence: Sentence, name: str, table: TableFacts, keys: Sequence[Key], link: Link
) -> list[tuple[ColumnFacts, str]]:
    """Each key column with the formula that it has to equal. Empty while one is not answered."""
    rows: list[tuple[ColumnFacts, str]] = []
    choices = [Choice(key.formula, key.words) for key in keys]
    for number in range(1, _MOST_KEYS + 1):
        column, key = link.rows[number - 1] if number <= len(link.rows) else (None, None)
        gap = f"{name}.key.{number}"
        column = _choose_key_column(sentence, gap, table, column, is_first=not rows)
        if column is None:
            break
        sentence.say("is")
        key = key or _best_among(keys, column.keys)
        formula = sentence.choose(f"{gap}.is", f"What {column.heading} is", choices, key.formula if key else None)
        if not formula:
            return []
        rows.append((column, formula))
    return rows


def _choose_key_column(
    sentence: Sentence, gap: str, table: TableFacts, usual: ColumnFacts | None, is_first: bool
) -> ColumnFacts | None:
    if is_first:
        sentence.say("take the row whose")
        return choose_heading(sentence, gap, "The column that finds the row", table, usual)
    further = [Choice(each.heading, f"and whose {each.heading}") for each in table.columns[:_MOST_COLUMNS_TRIED]]
    choices = [Choice("", "and no more"), *further]
    return table.column(
        sentence.choose(gap, "A further column that finds the row", choices, usual.heading if usual else "")
    )


def _heading_in_parts(
    draft: Draft, sentence: Sentence, name: str, keys: Sequence[Key], first_part: str, usual: Key | None
) -> str:
    """A heading in two rows, such as a day over an hour, is found by two of a job's cells."""
    choices = [Choice("", "alone"), *(Choice(key.formula, f"and then {key.words}") for key in keys)]
    second_part = sentence.choose(
        f"{name}.column.then", "The rest of the heading", choices, usual.formula if usual else ""
    )
    if not second_part:
        return first_part
    draft.spent.add(second_part)
    return f'{first_part} & " " & {second_part}'
