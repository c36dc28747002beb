"""What the steps know of a table: its headings and its cells, as a recipe will see them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import cached_property
from typing import Any

from elbowroom.formats.formulas.dates import hours_on_a_twelve_hour_clock, readings_as_a_date
from elbowroom.formats.notation import is_marker, is_number, is_unlimited, mark_of
from elbowroom.formats.sheets import match_key

Entry = Mapping[str, Any]  # As under `tables` in a recipe

_SEPARATORS = (";", "|", ",", "/")
_VALUES_LOOKED_AT = 200
_SHARE_THAT_DECIDES = 0.8


class Content(StrEnum):
    BLANK = auto()
    NUMBERS = auto()
    TIMES = auto()
    DATES = auto()
    MARKS = auto()
    TEXT = auto()


@dataclass(frozen=True, eq=False)
class ColumnFacts:
    heading: str
    cells: Sequence[str]  # As they were written

    @cached_property
    def values(self) -> list[str]:
        """Each once, without blanks."""
        return [cell for cell in dict.fromkeys(self.cells) if cell]

    @cached_property
    def keys(self) -> frozenset[str]:
        return frozenset(map(match_key, self.values))

    @cached_property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def has_blanks(self) -> bool:
        return self.filled < len(self.cells)

    @property
    def is_unique(self) -> bool:
        return 0 < len(self.keys) == self.filled

    @cached_property
    def content(self) -> Content:
        counts = Counter(map(_content_of, self.values[:_VALUES_LOOKED_AT]))
        if not counts:
            return Content.BLANK
        markers = counts.pop(Content.BLANK, 0)
        if not counts:
            return Content.MARKS if markers else Content.BLANK
        content, count = counts.most_common(1)[0]
        return content if count >= _SHARE_THAT_DECIDES * counts.total() else Content.TEXT

    @property
    def is_numeric(self) -> bool:
        return self.content in (Content.NUMBERS, Content.TIMES)

    @cached_property
    def separator(self) -> str:
        """What stands between the items, if its cells list several."""
        values = self.values[:_VALUES_LOOKED_AT]
        return next((each for each in _SEPARATORS if any(each in value for value in values)), "")

    def items(self, separator: str) -> list[str]:
        """Each once."""
        if not separator:
            return self.values
        items = (item.strip() for value in self.values for item in value.split(separator))
        return [item for item in dict.fromkeys(items) if item]

    @cached_property
    def item_keys(self) -> frozenset[str]:
        return frozenset(map(match_key, self.items(self.separator)))

    @cached_property
    def word_keys(self) -> frozenset[str]:
        """The match keys that its items would have if spaces separated them too."""
        return frozenset(match_key(word) for item in self.items(self.separator) for word in item.split())


def _content_of(value: str) -> Content:
    if is_unlimited(value):
        return Content.NUMBERS
    if is_marker(value):
        return Content.BLANK
    if is_number(value):
        return Content.TIMES if ":" in value else Content.NUMBERS
    if readings_as_a_date(value.casefold()):
        return Content.DATES
    if hours_on_a_twelve_hour_clock(value.casefold()) is not None:
        return Content.TIMES
    return Content.TEXT if mark_of(value) is None else Content.MARKS


@dataclass(frozen=True, eq=False)
class TableFacts:
    name: str  # As a recipe calls it
    entry: Entry  # Empty where the defaults will do
    columns: Sequence[ColumnFacts]
    title: str = ""  # For a table that is made from another, such as "the headings of Scores"
    source: str = ""  # The name of that other table
    margins: Mapping[str, str] = field(default_factory=dict)  # The label of the row that a `where` leaves out

    @property
    def row_count(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def column(self, heading: str) -> ColumnFacts | None:
        return next((column for column in self.columns if column.heading == heading), None)
