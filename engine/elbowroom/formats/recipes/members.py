"""A table becomes the jobs or the agents: other tables are joined to it, and its rows are named and copied."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elbowroom.formats.file_limits import MAX_CELLS, MAX_NAME_LENGTH
from elbowroom.formats.formulas.calculation import Calculation
from elbowroom.formats.formulas.evaluation import Evaluation
from elbowroom.formats.formulas.scope import Side, along
from elbowroom.formats.formulas.table import NO_ROW, RowIndex, Table, TableColumn
from elbowroom.formats.formulas.tree import AGENT, JOB, Formula, Reference
from elbowroom.formats.formulas.words import BLANK_KEY, Ids, folded
from elbowroom.formats.kept_columns import unique_headings
from elbowroom.formats.recipes.definition import Join, Recipe, SideEntry, recipe_error
from elbowroom.formats.recipes.figures import for_each, whole_numbers
from elbowroom.formats.recipes.latest import column_named
from elbowroom.formats.recipes.mentioned import headings_of
from elbowroom.formats.recipes.strays import Strays
from elbowroom.formats.recipes.tables import Tables
from elbowroom.formats.recipes.totals import rows_of_totals, speaks_of_a_total
from elbowroom.formats.report import ImportReport, Topic
from elbowroom.formats.sheets import filled, tidy
from elbowroom.model.columns import MAX_COLUMNS
from elbowroom.model.errors import quoted
from elbowroom.model.instance import MAX_AGENTS, MAX_JOBS
from elbowroom.model.phrases import counted, some_of

_MOST_NAMELESS_ROWS = 100_000
_TOPICS = {JOB: Topic.JOBS, AGENT: Topic.AGENTS}


class _JoinedKeys(NamedTuple):
    unmatched: list[str]  # One for each of the side's rows that found none
    used: list[str]  # Of the joined table, as is the next
    unused: list[str]
    are_all_different: bool


def members_of(side: str, entry: SideEntry, tables: Tables, report: ImportReport) -> Side:
    table = tables.named(entry.table, f"{entry.place}.table")
    most = MAX_JOBS if side == JOB else MAX_AGENTS
    if not len(table):
        raise recipe_error(entry.place, f"no row of {quoted(table.name)} counts, so there are no {side}s.")
    if len(table) > most + _MOST_NAMELESS_ROWS:
        raise recipe_error(entry.place, f"the {len(table):,} rows are past the limit of {most:,} {side}s.")
    _check_column_count(table, len(table.columns), entry.place)
    for join in entry.joins:
        other = tables.named(join.table, f"{join.place}.table")
        table = _joined(table, other, join, _TOPICS[side], tables.strays, report)
    if entry.for_each:
        place = f"{entry.place}.for_each"
        table = _once_for_each(table, tables.named(entry.for_each, place), most, place)

    members = _named(side, table, entry, tables, report)
    if entry.copies is not None:
        members = _copied(side, members, entry.copies, most, tables)
    if len(members.names) * len(table.columns) > MAX_CELLS:
        extent = f"{len(members.names):,} {side}s with {len(table.columns):,} columns"
        raise recipe_error(entry.place, f"{extent} are past the limit of {MAX_CELLS:,} cells.")
    if entry.namesakes:
        return _with_numbered_namesakes(members, report)
    _refuse_repeated_names(members, entry)
    return members


def doubt_figures_as_members(recipe: Recipe, sides: Mapping[str, Side], report: ImportReport) -> None:
    """Where both sides come from one grid, the row that holds the agents' capacities is hardly a job too."""
    for side, other_side in ((JOB, AGENT), (AGENT, JOB)):
        own = sides[side].table
        other = sides[other_side].table
        if own.sheet.number != other.sheet.number or own.sheet.is_turned == other.sheet.is_turned:
            continue
        columns = filter(None, map(other.find, set(headings_of(other_side, recipe.formulas))))
        lines = [other.sheet.column_numbers[each.source.index] for each in columns if each.source.sheet is other.sheet]
        for row in np.flatnonzero(np.isin(np.array(own.sheet.row_numbers)[own.rows], lines))[:1]:
            also = f"was also read as the {side} {quoted(sides[side].names[row])}"
            report.doubt(_TOPICS[side], f"{own.place(row)} says something of each {other_side}, and {also}.")


def _check_column_count(table: Table, count: int, place: str) -> None:
    if count > MAX_COLUMNS:
        raise recipe_error(place, f"{quoted(table.name)} has {count:,} columns, past the limit of {MAX_COLUMNS:,}.")


def _joined(table: Table, other: Table, join: Join, topic: Topic, strays: Strays, report: ImportReport) -> Table:
    own_keys = [column_named(table, key.own_heading, key.place) for key in join.keys]
    its_keys = [column_named(other, key.its_heading, key.place) for key in join.keys]
    repeated = [its for own, its in zip(own_keys, its_keys, strict=True) if folded(own.heading) == folded(its.heading)]
    brought = [column for column in other.columns if not any(column is each for each in repeated)]
    _check_column_count(table, len(table.columns) + len(brought), join.place)

    own_ids = [key.ids_in_use() for key in own_keys]
    its_ids = [key.ids for key in its_keys]
    has_a_key = np.logical_and.reduce([table.words.keys(ids) != BLANK_KEY for ids in own_ids])
    rows, second_rows = RowIndex(other, its_keys).matches(own_ids)

    def key_texts(ids: Sequence[Ids], of_rows: Ids) -> list[str]:
        words = zip(*(each[of_rows].tolist() for each in ids), strict=True)
        return [" ".join(table.words.texts[word] for word in key) for key in words]

    for row in np.flatnonzero(has_a_key & (second_rows != NO_ROW))[:1]:
        both = f"{other.line(rows[row])} and {other.line(second_rows[row])}"
        reason = f"{quoted(key_texts(own_ids, np.array([row]))[0])} matches two rows of {quoted(other.name)}, {both}."
        remedy = "Remove one, or choose between them with where or keep_latest."
        raise recipe_error(join.place, f"{reason} {own_keys[0].place(row)} holds it. {remedy}")
    rows = np.where(has_a_key, rows, NO_ROW)

    matched = np.unique(rows[rows != NO_ROW])
    keys = _JoinedKeys(
        unmatched=key_texts(own_ids, np.flatnonzero(has_a_key & (rows == NO_ROW))),
        used=key_texts(its_ids, matched),
        unused=key_texts(its_ids, np.delete(np.arange(len(its_ids[0])), matched)),
        are_all_different=len(set(key_texts(own_ids, np.flatnonzero(has_a_key)))) == has_a_key.sum(),
    )
    _report_unmatched(table, other, keys, topic, strays, report)
    return _with_columns(table, other, brought, np.append(other.rows, NO_ROW)[rows])


def _once_for_each(table: Table, other: Table, most: int, place: str) -> Table:
    """Every row with every row of the other table, whose columns come along."""
    count = len(table) * len(other)
    if not 0 < count <= most:
        raise recipe_error(place, f"this makes {count:,} rows. There must be at least 1, and the limit is {most:,}.")
    _check_column_count(table, len(table.columns) + len(other.columns), place)
    repeated = table.take(np.repeat(np.arange(len(table)), len(other)))
    return _with_columns(repeated, other, other.columns, np.tile(other.rows, len(table)))


def _with_columns(table: Table, other: Table, brought: Sequence[TableColumn], source_rows: Ids) -> Table:
    own_headings = [column.heading for column in table.columns]
    headings = joined_headings(own_headings, [column.heading for column in brought], other.name)
    columns = [
        replace(column, heading=heading, rows=source_rows, repeats=column.repeats if heading == column.heading else "")
        for column, heading in zip(brought, headings, strict=True)
    ]
    return replace(table, columns=[*table.columns, *columns])


def joined_headings(own: Sequence[str], brought: Sequence[str], table_name: str) -> list[str]:
    """Those that a join's columns get. One that is taken gets its table's name too."""
    taken = {heading.casefold() for heading in own}
    wanted = [f"{heading} ({table_name})" if heading.casefold() in taken else heading for heading in brought]
    return unique_headings([*own, *wanted])[len(own) :]


def _report_unmatched(
    table: Table, other: Table, keys: _JoinedKeys, topic: Topic, strays: Strays, report: ImportReport
) -> None:
    own_name = quoted(table.name)
    its_name = quoted(other.name)
    if not keys.used:
        report.doubt(topic, f"No row of {own_name} matches one of {its_name}, so all joined columns are blank.")
        return
    if keys.unused:
        left_out = counted(len(keys.unused), "row")
        report.notes.append(f"The join leaves out {left_out} of {its_name}: {some_of(keys.unused)}.")
    unmatched = list(dict.fromkeys(keys.unmatched))
    if not unmatched:
        return
    # Where each row has a key of its own, another row's match is not what it meant.
    taken, likely = (keys.used, keys.unused) if keys.are_all_different else ([], [*keys.used, *keys.unused])
    slips = strays.slips(unmatched, likely, taken)
    rows = counted(len(keys.unmatched), "row")
    text = f"{its_name} has no match for {rows} of {own_name}, whose joined cells are blank: {some_of(unmatched)}."
    strays.warn(text, unmatched, slips)
    strays.doubt(topic, slips, own_name)


def _named(side: str, table: Table, entry: SideEntry, tables: Tables, report: ImportReport) -> Side:
    formula = entry.name or _first_column(side, table, entry)
    calculation = Calculation(formula, tables.scope({side: Side(table)}))
    ids = for_each(calculation.word_ids(calculation.results()), len(table))
    names = [tidy(table.words.texts[word]) for word in ids.tolist()]
    is_too_long = np.array([len(name) > MAX_NAME_LENGTH for name in names])
    calculation.refuse(along(side, is_too_long), f"the name is past the limit of {MAX_NAME_LENGTH:,} characters.")

    rows = [row for row, name in enumerate(names) if name]
    if not rows:
        raise formula.error(f"no row of {quoted(table.name)} has a name, so there are no {side}s.")
    if len(rows) < len(names):
        _report_nameless(side, table, [row for row, name in enumerate(names) if not name], report)
    if totals := rows_of_totals(table, names):
        text = f"{table.place(totals[0])} looks like a total, and was read as the {side} {quoted(names[totals[0]])}."
        others = f" The same goes for {some_of([names[row] for row in totals[1:]])}." if totals[1:] else ""
        report.doubt(_TOPICS[side], text + others)
    names = [names[row] for row in rows]
    source_rows = np.array(rows)
    return Side(table.take(source_rows), names, names, source_rows)


def _report_nameless(side: str, table: Table, rows: list[int], report: ImportReport) -> None:
    """A remark or a total is no loss. Any other row may be a job or an agent whose name was forgotten."""
    lines = (table.sheet.rows[table.rows[row]] for row in rows)
    may_be_members = any(filled(cells) > 1 and not speaks_of_a_total(cells[:3]) for cells in lines)
    others = f" The same goes for {counted(len(rows) - 1, 'more row')}." if len(rows) > 1 else ""
    text = f"{table.place(rows[0])} has no {side}'s name, and was left out.{others}"
    if may_be_members:
        report.doubt(_TOPICS[side], text)
    else:
        report.warnings.append(text)


def _first_column(side: str, table: Table, entry: SideEntry) -> Formula:
    heading = table.columns[0].heading
    return Formula(f"{entry.place}.name", f"{side}[{heading}]", Reference(0, side, heading))


def _copied(side: str, members: Side, formula: Formula, most: int, tables: Tables) -> Side:
    """Rows with the same name, such as two lines of an order, number their copies on from each other."""
    calculation = Calculation(formula, tables.scope({side: members}), Evaluation.numbers)
    values = calculation.results()
    calculation.refuse(values.is_blank, "the number of copies is blank. If that means none, write IFBLANK(..., 0).")
    counts = for_each(whole_numbers(calculation, values, "copies", most), len(members.names))
    if not 0 < counts.sum() <= most:
        raise formula.error(
            f"this makes {counts.sum():,} {side}s. There must be at least 1, and the limit is {most:,}."
        )
    rows = np.repeat(np.arange(len(counts)), counts)
    row_names = [members.names[row] for row in rows.tolist()]
    made: Counter[str] = Counter()
    names = []
    for name in row_names:
        made[name] += 1
        names.append(f"{name} (copy {made[name]})" if name.isdecimal() else f"{name} {made[name]}")
    return Side(members.table.take(rows), names, row_names, members.row_numbers[rows] - 1)


def _with_numbered_namesakes(members: Side, report: ImportReport) -> Side:
    """A row that is itself called "Ann (2)" keeps that name."""
    taken = set(members.names)
    last_numbers: dict[str, int] = {}
    names = []
    for name in members.names:
        own = name
        while name in last_numbers and own in taken:
            last_numbers[name] += 1
            own = f"{name} ({last_numbers[name]})"
        last_numbers.setdefault(name, 1)
        taken.add(own)
        names.append(own)
    repeated = [name for name, number in last_numbers.items() if number > 1]
    if repeated:
        table = quoted(members.table.name)
        report.notes.append(f"Several rows of {table} are called {some_of(repeated)}. They stay apart, with a number.")
    return replace(members, names=names, has_namesakes=bool(repeated))


def _refuse_repeated_names(members: Side, entry: SideEntry) -> None:
    first_rows: dict[str, int] = {}
    for row, name in enumerate(members.names):
        if first_rows.setdefault(name, row) != row:
            table = members.table
            both = f"{table.line(first_rows[name])} and {table.line(row)} of {quoted(table.name)}"
            remedy = "Add a column to the name with &, choose between them with where or keep_latest, or set namesakes."
            raise recipe_error(f"{entry.place}.name", f"{both} are both called {quoted(name)}. {remedy}")
