"""The columns that say who gave an answer, and when."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from elbowroom.formats.forms.bookkeeping import are_addresses, are_timestamps
from elbowroom.formats.sheets import Cell, match_key
from elbowroom.formats.vocabulary import is_identifier, words_of

if TYPE_CHECKING:
    from elbowroom.formats.recognition.blocks import Block

_TIMESTAMP_WITHIN = 3
_LOOKED_AT = 60
_SAMPLE = 3000
_OF_SOMEBODY_ELSE = frozenset(
    "parent parents guardian guardians carer carers teacher teachers tutor tutors supervisor supervisors "  # noqa: SIM905
    "partner partners friend friends emergency eltern".split()
)
_ENDINGS_OF_AN_ID = ("nummer", "matricula", "matricule", "matricola", "username", "login")


def cells_of(block: "Block", column: int) -> list[Cell]:
    """The first of them. Unlike `block.columns`, it reaches the names too."""
    rows = block.sheet.rows
    return [rows[row][column] for row in block.body[:_SAMPLE]]


def holds_timestamps(block: "Block", column: int) -> bool:
    return are_timestamps(cells_of(block, column), block.labels[column].heading)


def is_a_form(block: "Block") -> bool:
    return any(holds_timestamps(block, column) for column in _first_columns(block)[:_TIMESTAMP_WITHIN])


def is_about_somebody_else(heading: str) -> bool:
    return not _OF_SOMEBODY_ELSE.isdisjoint(words_of(heading))


def numbers_the_answers(block: "Block", column: int) -> bool:
    """Microsoft's first column is the ID of an answer, and says nothing of who gave it."""
    heading = block.labels[column].heading
    is_of_an_answer = len(words_of(heading)) < 2 or words_of(heading)[0] in ("response", "submission", "entry")
    is_first = column == 0 and len(block.labels) > 1
    return is_first and is_of_an_answer and is_identifier(heading) and holds_timestamps(block, 1)


def timestamp_columns(block: "Block") -> list[int]:
    return [column for column in _first_columns(block) if holds_timestamps(block, column)]


def key_columns(block: "Block") -> list[int]:
    """Those that tell people apart: IDs, and then addresses."""
    columns = [each for each in _first_columns(block) if not is_about_somebody_else(block.labels[each].heading)]
    addresses = [each for each in columns if are_addresses(cells_of(block, each))]
    ids = [each for each in columns if each not in addresses and _holds_ids(block, each)]
    return [each for each in (*ids, *addresses) if _mostly_differ(cells_of(block, each))]


def _first_columns(block: "Block") -> range:
    return range(min(len(block.labels), _LOOKED_AT))


def _holds_ids(block: "Block", column: int) -> bool:
    heading = block.labels[column].heading
    words = words_of(heading)
    if {"phone", "mobile", "telefonnummer", "room", "class", "group", "team", "post", "zip"}.intersection(words):
        return False
    is_headed_so = is_identifier(heading) or "id" in words or any(word.endswith(_ENDINGS_OF_AN_ID) for word in words)
    return is_headed_so and not numbers_the_answers(block, column)


def _mostly_differ(cells: Sequence[Cell]) -> bool:
    keys = [match_key(cell) for cell in cells if cell != ""]
    return bool(keys) and 2 * len(set(keys)) >= len(keys)
