"""Which column of a table holds its names."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from elbowroom.formats.recognition.contents import names_a_part
from elbowroom.formats.sheets import match_key
from elbowroom.formats.vocabulary import NAMES, is_identifier, rank_in, words_of

if TYPE_CHECKING:
    from elbowroom.formats.recognition.blocks import Block, Column

_NAMES_WITHIN = 6
_FIRST_NAMES = {"first", "given", "forename", "firstname", "vorname", "prenom"}
_LAST_NAMES = {"last", "family", "surname", "lastname", "nachname", "nom"}


def _holds_names(column: "Column") -> bool:
    """A column that the user calls "job" is one job in a grid, and the jobs' names in a list."""
    return column.content == "text" or any(each.pin in ("choice", "allowed") for each in column.block.columns)


def name_columns(block: "Block", elsewhere: Collection[str]) -> tuple[int, ...]:
    columns = block.columns
    if chosen := [each.index for each in columns if each.pin == "header"]:
        return tuple(chosen)
    if chosen := [each.index for each in columns if each.pin in ("job", "agent") and _holds_names(each)]:
        return (chosen[0],)
    free = [each for each in columns if not each.pin and each.content != "blank"]
    parts = [[each for each in free if set(words_of(each.heading)) & words] for words in (_FIRST_NAMES, _LAST_NAMES)]
    parts = [[each for each in found if each.content == "text" and not rank_in(each.heading)] for found in parts]
    if all(parts) and parts[0][0] is not parts[1][0]:
        return parts[0][0].index, parts[1][0].index

    def may_be_names(column: "Column", place: int) -> bool:
        is_side = column.said in ("job", "agent")
        if column.content == "text":
            return place < _NAMES_WITHIN or is_side or free[0].content == "numbers"
        if place == 0:
            return is_side or is_identifier(column.heading) or (bool(block.header) and column.content == "numbers")
        return is_side and is_identifier(free[0].heading)

    def fitness(column: "Column") -> tuple[bool, ...]:
        names = [cell for cell in column.cells[:3000] if cell != ""]
        keys, is_remark = set(map(match_key, set(names))), column.hinted == "note" or rank_in(column.heading)
        is_named = not NAMES.isdisjoint(words_of(column.heading)) or column.said in ("job", "agent")
        is_text = column.content == "text"
        return (
            2 * len(keys) > len(column.cells[:3000]),
            not is_remark and (column.index == free[0].index or not names_a_part(column.heading)),
            2 * sum(key in elsewhere for key in keys) > len(keys)
            and (is_text or is_named or is_identifier(column.heading)),
            is_named and (len(keys) == len(names) or column is free[0]),
            is_text,
        )

    candidates = [each for place, each in enumerate(free) if may_be_names(each, place)]
    return (max(candidates, key=fitness).index,) if candidates else ()
