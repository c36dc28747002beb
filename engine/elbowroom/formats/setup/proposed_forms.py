"""The answers with which the steps leave out the same earlier answers as recognition did."""

from collections import Counter

from elbowroom.formats.recognition.respondents import key_columns, timestamp_columns
from elbowroom.formats.setup.catalogue import Offered
from elbowroom.formats.setup.entries import is_an_answer_left_out
from elbowroom.formats.sheets import match_key


def second_answers(offered: Offered) -> dict[str, str] | None:
    """`None` if no one column tells who has answered twice."""
    table, block = offered.table, offered.block
    if table.sheet.is_turned:
        return {}
    gap = f"table.{offered.facts.name}.latest"
    times = timestamp_columns(block)
    counting = {table.rows[row].name for row in table.members}
    has_earlier = any(is_an_answer_left_out(line) and line.name in counting for line in table.rows)
    has_earlier = has_earlier or any(line.finding and line.finding.rule == "an earlier answer" for line in table.rows)
    if not times and not has_earlier:
        return {}
    for index in (*key_columns(block), *block.names):
        column = offered.column(index)
        keys = [match_key(table.sheet.rows[row][index]) for row in table.members]
        repeats = Counter(filter(None, keys))
        if column is None or max(repeats.values(), default=0) > 1:
            continue  # It would take two people for one.
        if has_earlier and column.is_unique:
            continue
        if not has_earlier and index not in key_columns(block):
            break  # Next week's namesakes are two people.
        time = offered.column(times[-1]) if times else None
        return {gap: column.heading, f"{gap}.by": time.heading if time else ""}
    return None if has_earlier else {gap: ""}
