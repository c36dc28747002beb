"""What a line says about the jobs or the agents that it runs along."""

from collections.abc import Collection

from elbowroom.formats.mapping import Line
from elbowroom.formats.notation import may_be_a_name
from elbowroom.formats.recognition.blocks import Column
from elbowroom.formats.recognition.contents import sample, share_naming
from elbowroom.formats.roles import ABOUT_A_MEASURE, OTHER_SIDE
from elbowroom.formats.sheets import filled
from elbowroom.formats.units import priced_per
from elbowroom.formats.vocabulary import is_identifier, lists_choices, mentions, rank_in, side_word, words_of

# Lines that are settled once all tables are known.
UNKNOWN_NUMBERS, UNKNOWN_RELATION, UNKNOWN_TIE, TEXT = "numbers?", "relation?", "tie?", "text?"

Names = dict[str, Collection[str]]  # The match keys of the jobs and of the agents


def pinned_line(column: Column, side: str) -> Line:
    """`side` is what the line is if it holds cells."""
    role, _, rest = column.pin.partition(":")
    line = Line(role, column.heading, chosen=True, why="you chose so" * (role == "ignore"))
    if role in ("job", "agent", "cells"):
        line.role, line.name, line.band, line.holds = side, column.name, column.label.band, rest
    elif role in ABOUT_A_MEASURE:
        line.name = rest
    if not line.role:
        line.role, line.why = "ignore", "its table is a list"
    return line


def left_out(column: Column, why: str) -> Line:
    return Line("ignore", column.heading, why=why)


def attribute_line(column: Column, side: str, names: Names) -> Line:
    """For a line that is no job or agent itself, and runs along those of `side`."""
    role = _of_text(column, side, names) if column.content in ("text", "blank") else _of_figures(column, side)
    if role in ("total", "note"):
        return left_out(column, "it holds totals" if role == "total" else "it describes them")
    if role == "blank":
        return left_out(column, "it is empty")
    return Line(role, column.heading) if role else left_out(column, "nothing says what it is")


def _of_figures(column: Column, side: str) -> str:
    role, heading = column.hinted, column.heading
    if rank_in(heading) and side == "job" and column.content == "numbers":
        return "choice"
    if role in ("total", "note"):
        return role
    is_one_figure = filled(column.cells) == 1 and len(column.cells) > 3
    if is_one_figure and (mentions(heading, "total") or "objective" in words_of(heading)):
        return "total"
    if is_identifier(heading) and role in (None, "job", "agent"):
        return "note"
    if column.content == "marks" and role not in ("size", "capacity", "value"):
        labels = set(sample(column.cells))
        if side == "agent" and len(labels) > 1 and any(map(may_be_a_name, labels)):
            return TEXT  # Such as the groups X and Y
        return role if role in ("optional", "required") and side == "job" else ""
    if side == "job":
        if role in ("capacity", "minimum") and (
            side_word(heading, "agent") or (column.said and column.said != column.block.quantity)
        ):
            return "needs_most" if role == "capacity" else "needs"
        if role in ("size", "value", "needs", "current", "fixed", "optional", "required", "together", "apart"):
            return role
        return UNKNOWN_NUMBERS
    if role == "minimum" or (role == "total" and mentions(heading, "minimum")):
        return "minimum_if_used" if {"if", "when"} & set(words_of(heading, brackets=True)) else "minimum"
    if role in ("capacity", "opening_cost", "rate", "booked"):
        return role
    if role == "value" and ("per" in words_of(heading) or "/" in heading or priced_per(heading) in ("hours", "units")):
        return "rate"
    return UNKNOWN_NUMBERS


def _of_text(column: Column, side: str, names: Names) -> str:
    role, heading = column.hinted, column.heading
    if column.content == "blank":
        return "capacity" if column.said == "capacity" and side == "agent" else "blank"
    if rank_in(heading) and role != "note":
        return "choice"
    is_theirs = share_naming(column.cells, names[OTHER_SIDE[side]]) >= 0.5
    if is_theirs and role != "note":
        if role in ("current", "fixed", "allowed", "forbidden"):
            return role
        if lists_choices(heading):
            return "choice"
        if role in ("apart", "required"):
            return "forbidden" if role == "apart" else "fixed"
        return "allowed" if role in ("capacity", "skill") else UNKNOWN_RELATION
    if column.said in ("current", "fixed") and side == "job" and side_word(heading, "agent"):
        return str(role)  # Its names are mistyped, and the builder says which.
    if side == "job" and role in ("apart", "together"):
        return role
    if side == "job" and role != "note" and share_naming(column.cells, names["job"]) >= 0.8 and _names_others(column):
        return "apart" if role == "forbidden" else UNKNOWN_TIE
    return TEXT


def _names_others(column: Column) -> bool:
    own = [column.block.turned.labels[row].name for row in column.block.body[:40]]
    return any(cell not in ("", name) for cell, name in zip(column.cells, own, strict=False))
