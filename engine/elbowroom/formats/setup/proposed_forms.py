"""How the steps tell who gave each of a form's answers, so that the same ones count as in recognition."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from elbowroom.formats.mapping import Table
from elbowroom.formats.recognition.respondents import key_columns, timestamp_columns
from elbowroom.formats.setup.catalogue import Offered
from elbowroom.formats.setup.entries import is_an_answer_left_out
from elbowroom.formats.setup.facts import ColumnFacts
from elbowroom.formats.sheets import match_key

_MOST_COLUMNS_TRIED = 8


def second_answers(offered: Offered) -> dict[str, str] | None:
    """`None` if no one column tells who has answered twice."""
    table = offered.table
    block = offered.block
    if table.sheet.is_turned:
        return {}
    gap = f"table.{offered.facts.name}.latest"
    times = timestamp_columns(block)
    keys = key_columns(block)
    time = offered.column(times[-1]) if times else None
    repeating = [index for index in (*keys, *block.names) if _has_earlier_answers(table, index)]
    if not times and not repeating:
        return {}
    # Without a second answer so far, a name will not do: next week's namesakes are two people.
    for index in repeating or keys:
        column = offered.column(index)
        counting = [key for key in _keys_in(table, index, table.members) if key]
        if column is not None and len(set(counting)) == len(counting):
            return {gap: column.heading, f"{gap}.by": time.heading if time else ""}
    return None if repeating else {gap: ""}


def _has_earlier_answers(table: Table, column: int) -> bool:
    left_out = [row for row, line in enumerate(table.rows) if is_an_answer_left_out(line)]
    return bool(left_out) and not set(_keys_in(table, column, table.members)).isdisjoint(
        filter(None, _keys_in(table, column, left_out))
    )


def _keys_in(table: Table, column: int, rows: Sequence[int]) -> list[str]:
    return [match_key(table.sheet.rows[row][column]) for row in rows]


def class_list_keys(roll: Offered, form: Offered) -> list[tuple[ColumnFacts, ColumnFacts]]:
    """The list's columns and the form's by which a join gives everybody the answer that recognition gave them."""
    answered = {form.table.rows[row].name for row in form.table.members}
    agreeing = []
    for own in range(min(len(roll.table.columns), _MOST_COLUMNS_TRIED)):
        wanted = {name: key for name, key in _keys_by_name(roll.table, own).items() if name in answered}
        for its in range(min(len(form.table.columns), _MOST_COLUMNS_TRIED)):
            column = roll.column(own)
            key = form.column(its)
            if column and key and _keys_by_name(form.table, its) == wanted:
                agreeing.append((own, column, key))
    for candidates in (*combinations(agreeing, 1), *combinations(agreeing, 2)):
        listed = [_keys_by_name(roll.table, own) for own, _, _ in candidates]
        keys = {name: tuple(each[name] for each in listed) for name in listed[0]}
        counts = Counter(keys.values())
        if all(counts[keys[name]] == 1 and all(keys[name]) for name in answered & keys.keys()):
            return [(column, key) for _, column, key in candidates]
    return []


def _keys_by_name(table: Table, column: int) -> dict[str, str]:
    return {table.rows[row].name: match_key(table.sheet.rows[row][column]) for row in table.members}
