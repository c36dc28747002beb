"""Finds a problem's jobs, agents, limits, rules and periods by name, by position, or by their columns' values.

A name is never guessed at. It matches as it is written, or else apart from case and spacing, and only if just one does.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

from elbowroom.formats.formulas.nearest import nearest_hint
from elbowroom.formats.plurals import plural
from elbowroom.formats.sheets import tidy
from elbowroom.model.columns import Column
from elbowroom.model.contradictions import rule_text
from elbowroom.model.direction import without_isolates
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import each_of
from elbowroom.model.frames.reading import is_series, label_of
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Rule, RuleKind
from elbowroom.query.naming.column_values import ColumnValues
from elbowroom.query.terms.syntax import Counted

# The two ways to refer to something with a mapping
NAME = "name"
WHERE = "where"

_MAX_POSITIONS_SHOWN = 5
_MAX_DIGITS = 9


def rule_title(instance: Instance, rule: Rule) -> str:
    """What pages call a rule, and so what a query may call it."""
    if rule.kind != RuleKind.MAX_AGENTS:
        return rule_text(instance, rule)
    if rule.count == 1:
        return f"at most 1 {instance.nouns.agent} is used"
    return f"at most {rule.count:,} {plural(instance.nouns.agent)} are used"


def names_of(counted: Counted, instance: Instance) -> Sequence[str]:
    if counted == Counted.RULE:
        return [without_isolates(rule_title(instance, rule)) for rule in instance.rules]
    if counted == Counted.LIMIT:
        return instance.limit_names
    if counted == Counted.PERIOD:
        return instance.period_names
    return instance.jobs if counted == Counted.JOB else instance.agents


def references_in(given: Any) -> list[Any]:
    """A frame's column or index holds labels, even if they are numbers. As positions they would be off by one."""
    if not is_series(given):
        return each_of(given)
    return [{NAME: label_of(cell)} for cell in given]


def is_digits(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) <= _MAX_DIGITS


class Names:
    """Those of one kind of thing. Positions count from 1, and `place` is what a message calls a part of a query."""

    def __init__(self, counted: Counted, instance: Instance) -> None:
        self.counted = counted
        self.names = names_of(counted, instance)
        columns = {
            Counted.JOB: instance.job_columns,
            Counted.AGENT: instance.agent_columns,
            Counted.LIMIT: instance.agent_columns,  # The first limits are the agents' capacities.
        }
        self._columns = columns.get(counted, ())
        self._values: dict[str, ColumnValues] = {}  # Of the columns that have been asked by
        self._some_are_numbers = any(map(is_digits, self.names))

        spellings = list(enumerate(self.names, 1))
        if counted == Counted.RULE:
            spellings += [(position, rule.name) for position, rule in enumerate(instance.rules, 1) if rule.name]
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._loose: dict[str, set[int]] = defaultdict(set)
        for position, name in spellings:
            self._exact[name].add(position)
            self._loose[_loosely(name)].add(position)

    def called(self, name: str) -> list[int]:
        """The positions of all that have this name."""
        return sorted(self._exact.get(name) or self._loose.get(_loosely(name)) or ())

    def has_exactly(self, name: str) -> bool:
        return name in self._exact

    def positions(self, given: Any, place: str) -> list[int]:
        """Of a name, a position, `{"where": {heading: value}}`, or a list of those."""
        positions = (position for each in references_in(given) for position in self._of_one_entry(each, place))
        return list(dict.fromkeys(positions))

    def position(self, given: Any, place: str) -> int:
        """Of a name, a position, or `{"name": name}`."""
        if not self.names:
            raise InputError(f"{place} names one of the problem's {self.counted}s, and this problem has none.")
        if isinstance(given, Mapping) and set(given) == {NAME}:
            return self._named(str(given[NAME]), place)
        if isinstance(given, Integral) and not isinstance(given, bool):
            return self._in_range(int(given), place)
        if not isinstance(given, str):
            raise InputError(
                f"In {place}, give each {self.counted} as its name, such as {quoted(self.names[0])}, "
                f"or as its position from 1, not as {quoted(given)}."
            )
        # JSON has no integer keys. Where no name is a number, one in a text can be nothing but a position.
        if is_digits(given) and not self._some_are_numbers:
            return self._in_range(int(given), place)
        return self._named(given, place)

    def _of_one_entry(self, given: Any, place: str) -> list[int]:
        if isinstance(given, Mapping) and set(given) == {WHERE}:
            return self._picked(given[WHERE], place)
        return [self.position(given, place)]

    def _in_range(self, position: int, place: str) -> int:
        if 1 <= position <= len(self.names):
            return position
        message = f"The {self.counted} in {place} must be a name, or a position from 1 to {len(self.names):,}"
        if self.has_exactly(str(position)):
            raise InputError(f'{message}. For the one that is called {position}, write it as a text, "{position}".')
        raise InputError(f"{message}, not {position}.")

    def _named(self, name: str, place: str) -> int:
        found = self.called(name)
        if not found:
            hint = nearest_hint(name, self.names)
            raise InputError(f"In {place}, no {self.counted} is called {quoted(name)}.{hint}")
        if len(found) > 1:
            positions = ", ".join(map(str, found[:_MAX_POSITIONS_SHOWN]))
            raise InputError(
                f"In {place}, {len(found):,} {self.counted}s are called {quoted(name)}. "
                f"Give the position of the one that you mean: {positions}."
            )
        return found[0]

    def _picked(self, wanted: Any, place: str) -> list[int]:
        """Those that have a wanted value in each of the columns."""
        if not isinstance(wanted, Mapping) or not wanted:
            raise InputError(f'In {place}, where takes columns and their values, such as {{"Client": "Acme"}}.')
        picked = set(range(1, len(self.names) + 1))
        for heading, values in wanted.items():
            column = self.column(str(heading), place)
            if column.heading not in self._values:
                self._values[column.heading] = ColumnValues(column)
            picked &= self._values[column.heading].rows_with(values, place)
        if not picked:
            raise InputError(f"In {place}, no {self.counted} meets all of those conditions.")
        return sorted(picked)

    def column(self, heading: str, place: str) -> Column:
        """A guest's problem lacks the private columns, so the message is the same whether such a one exists or not."""
        found = [column for column in self._columns if column.heading == heading]
        found = found or [column for column in self._columns if _loosely(column.heading) == _loosely(heading)]
        if len(found) != 1:
            hint = nearest_hint(heading, [column.heading for column in self._columns])
            raise InputError(f"In {place}, the {self.counted}s have no column {quoted(heading)}.{hint}")
        return found[0]


def _loosely(name: str) -> str:
    return tidy(name).casefold()
