"""The answers with which the steps say what a mapping says. What recognition only guessed is left to the steps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from elbowroom.formats.forms.ranks import rank_of_heading
from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.mapping import Line, Mapping
from elbowroom.formats.recipes.members import joined_headings
from elbowroom.formats.roles import OF_VALUES, Kind, Role
from elbowroom.formats.setup import likely, spelling
from elbowroom.formats.setup.catalogue import Catalogue, Offered
from elbowroom.formats.setup.draft import other_side
from elbowroom.formats.setup.facts import ColumnFacts, TableFacts
from elbowroom.formats.setup.members import TYPED
from elbowroom.formats.setup.proposed_forms import class_list_keys, second_answers
from elbowroom.formats.sheets import match_key

_PLAIN_MEANINGS = {Role.CURRENT: "current", Role.FIXED: "fixed", Role.ALLOWED: "only", Role.FORBIDDEN: "never"}
_NEEDING_NO_ANSWER = (Role.HEADER, Role.IGNORE, Role.JOB, Role.AGENT, Role.GROUP)


@dataclass(frozen=True)
class Proposed:
    answers: dict[str, str]
    is_complete: bool  # They say all that the mapping does.


class _Column(NamedTuple):
    side: str
    line: Line
    facts: ColumnFacts
    formula: str

    @property
    def gap(self) -> str:
        return f"column.{self.formula}"


def proposed_by(mapping: Mapping, catalogue: Catalogue) -> Proposed:
    return _Proposer(mapping, catalogue).proposed()


class _Proposer:
    def __init__(self, mapping: Mapping, catalogue: Catalogue) -> None:
        self._mapping = mapping
        self._catalogue = catalogue
        self._answers: dict[str, str] = {}
        self._unused = [each for each in catalogue.offered if each.table.kind != Kind.IGNORE and not each.is_made]
        self._is_complete = len(self._unused) == sum(table.kind != Kind.IGNORE for table in mapping.tables)
        self._columns: list[_Column] = []  # Those with a role for which nothing is proposed yet
        self._headings: dict[str, list[str]] = {JOB: [], AGENT: []}
        self._names: dict[str, ColumnFacts] = {}
        self._own: dict[str, Offered] = {}
        self._has_idle_lists = any(not each.table.is_grid and not _says_more(each) for each in self._unused)
        self._is_of_lists = not mapping.tables[0].is_grid

    def proposed(self) -> Proposed:
        for side in (JOB, AGENT):
            self._members(side)
        self._grids()
        self._room()
        self._goal()
        self._limits()
        self._conditions()
        if any(column.line.role not in _NEEDING_NO_ANSWER for column in self._columns):
            self._is_complete = False
        return Proposed(self._answers, self._is_complete and not self._unused)

    def _members(self, side: str) -> None:
        order = {id(table.sheet.rows): number for number, table in enumerate(self._mapping.tables)}
        lists = [each for each in self._catalogue.offered if each.table.side == side and each.table.members]
        lists.sort(key=lambda each: (each.is_made, order.get(id(each.table.sheet.rows), 0)))
        if not lists:
            named = self._catalogue.named
            self._named_in_cells(side, named.get(side) or (named.get(Role.CHOICE) if side == AGENT else None))
            return
        own, *others = lists
        self._own[side] = own
        self._answers[f"{side}s.table"] = own.facts.name
        self._bring(side, own, own.facts.columns)
        names = own.with_role(Role.HEADER)
        for gap, column in zip(("name", "name.2"), names, strict=False):
            self._answers[f"{side}s.{gap}"] = spelling.cell(side, column.heading)
        if names:
            self._names[side] = names[0]
            self._joins(side, [each for each in others if _says_more(each)], names[0])
            if any(any(each.facts.margins.values()) for each in others if not each.is_made and not _says_more(each)):
                self._is_complete = False  # No sentence would name those whom only that list has.
            self._unused = [each for each in self._unused if each not in others or each.table.is_grid]

    def _named_in_cells(self, side: str, table: TableFacts | None) -> None:
        if table is None:
            if side == AGENT and len(self._mapping.tables) == 1 and self._is_of_lists:
                self._answers["agents.table"] = TYPED.value
            else:
                self._is_complete = False
            return
        self._answers[f"{side}s.table"] = table.name
        self._answers[f"{side}s.name"] = spelling.cell(side, table.columns[0].heading)
        self._names[side] = table.columns[0]

    def _joins(self, side: str, lists: list[Offered], names: ColumnFacts) -> None:
        joins = [(each, names.heading) for each in lists]
        group = likely.first(self._columns, lambda column: column.side == side and column.line.role == Role.GROUP)
        if group:
            joins += [(each, group.facts.heading) for each in self._unused if each.table.kind == Kind.GROUPS]
        for number, (other, heading) in enumerate(joins, 1):
            gap = f"{side}s.join.{number}"
            self._answers[gap] = other.facts.name
            keys = [(heading, key) for key in other.with_role(Role.HEADER)][:1]
            # A form may name people otherwise than the class list does, and an ID or an address matches them better.
            if side == JOB and other.with_role(Role.CHOICE):
                keys = [(own.heading, key) for own, key in class_list_keys(self._own[side], other)]
                self._is_complete = self._is_complete and bool(keys)
            for ending, (own_heading, key) in zip(("", ".2"), keys, strict=False):
                self._answers[f"{gap}.key{ending}"] = key.heading
                self._answers[f"{gap}.is{ending}"] = spelling.cell(side, own_heading)
            repeated = [key for own_heading, key in keys if key.heading.casefold() == own_heading.casefold()]
            self._bring(side, other, [each for each in other.facts.columns if each not in repeated])
        if any(each.table.is_grid and each.table.side == side for each in self._unused):
            self._answers[f"{side}s.join.{len(joins) + 1}"] = ""

    def _bring(self, side: str, offered: Offered, columns: Sequence[ColumnFacts]) -> None:
        """Its columns become the side's, under the headings that a join gives them."""
        headings = [column.heading for column in columns]
        if self._headings[side]:
            headings = joined_headings(self._headings[side], headings, offered.facts.name)
        self._headings[side] += headings
        heading_of = dict(zip(columns, headings, strict=True))
        for index, line in enumerate(offered.table.columns):
            if line.role in (Role.IGNORE, Role.JOB, Role.AGENT):
                continue
            if (facts := offered.column(index)) is None:
                self._is_complete = self._is_complete and line.role == Role.HEADER
            elif facts in heading_of:
                self._columns.append(_Column(side, line, facts, spelling.cell(side, heading_of[facts])))
        if side == JOB and not offered.is_made:
            answers = second_answers(offered)
            self._is_complete = self._is_complete and answers is not None
            self._answers |= answers or {}
        if offered in self._unused and not offered.table.is_grid:
            self._unused.remove(offered)

    def _take(self, side: str, *roles: Role, most: int | None = None) -> list[_Column]:
        found = [each for each in self._columns if each.side == side and each.line.role in roles][:most]
        self._columns = [each for each in self._columns if each not in found]
        return found

    def _one(self, side: str, *roles: Role) -> Iterator[_Column]:
        """At most one, so that a second stays without an answer."""
        yield from self._take(side, *roles, most=1)

    def _grids(self) -> None:
        for offered in list(self._unused):
            table = offered.table
            if table.kind == Kind.PAIRS:
                is_said = self._pairs(offered)
            else:
                has_one_meaning = not any(line.holds for line in (*table.columns, *table.rows))
                is_said = table.is_grid and has_one_meaning and self._grid(offered)
            if is_said:
                self._unused.remove(offered)

    def _grid(self, offered: Offered) -> bool:
        side = offered.table.side
        name = offered.facts.name
        is_own = self._own.get(side) is offered or name in self._answers.values()
        cell = f"{side}[#{other_side(side)}]"

        def figure(gap: str) -> dict[str, str]:
            return {gap: cell} if is_own else {gap: "lookup", f"{gap}.table": name}

        holds = offered.table.holds
        if holds in OF_VALUES:
            self._answers |= {"goal": "grid", "value.times": "", **figure("value.grid")}
        if holds in (Role.SIZE, Role.VALUE_AND_SIZE):
            self._answers |= {"room": "size", **figure("size")}
        if holds == Role.ALLOWED and is_own:
            self._answers |= {"more.1": "cell", "more.1.cell": cell}
        elif holds == Role.ALLOWED:
            self._answers[f"spare.{name}"] = "allowed"
        return holds in (Role.VALUE, Role.SIZE, Role.VALUE_AND_SIZE, Role.ALLOWED)

    def _pairs(self, offered: Offered) -> bool:
        name = offered.facts.name
        keys = {side: offered.with_role(side) for side in (JOB, AGENT)}
        if not all(keys.values()) or offered.table.holds != Role.ALLOWED:
            return False

        def look_up(gap: str, column: ColumnFacts, table: str = name, sides: Sequence[str] = (JOB, AGENT)) -> None:
            self._answers |= {gap: "lookup", f"{gap}.table": table, f"{gap}.column": f"heading:{column.heading}"}
            for number, side in enumerate(sides, 1):
                self._answers[f"{gap}.key.{number}"] = keys[side][0].heading
                self._answers[f"{gap}.key.{number}.is"] = f"{side}[#name]"
            self._answers[f"{gap}.key.{len(sides) + 1}"] = ""

        values = offered.with_role(Role.VALUE)
        sizes = offered.with_role(Role.SIZE)
        if values:
            self._answers |= {"goal": "grid", "value.times": ""}
            look_up("value.grid", values[0])
        if sizes:
            self._answers["room"] = "size"
            look_up("size", sizes[0])
        if offered.capacities is not None:
            self._answers.setdefault("room", "count")
            look_up("capacity", offered.with_role(Role.CAPACITY)[0], offered.capacities.name, [AGENT])
        if not values and not sizes:
            self._answers[f"spare.{name}"] = "allowed"
        said = (Role.JOB, Role.AGENT, Role.IGNORE, Role.HEADER, Role.VALUE, Role.SIZE)
        return len(values) < 2 and all(line.role in said for line in offered.table.columns)

    def _room(self) -> None:
        answers = self._answers
        for column in self._one(JOB, Role.SIZE):
            answers |= {"room": "" if column.line.is_in_doubt else "size", "size": column.formula}
        if not self._is_of_lists and not self._has_idle_lists:  # Recognition has looked for sizes everywhere.
            answers.setdefault("room", "count")
        for column in self._one(AGENT, Role.CAPACITY):
            if not column.line.is_in_doubt or not self._has_other_figures(column):
                answers["capacity"] = column.formula
        for column in self._one(AGENT, Role.BOOKED):
            answers["capacity.less"] = column.formula
        for column in self._one(AGENT, Role.MINIMUM, Role.MINIMUM_IF_USED):
            answers["minimum"] = column.formula
            answers["minimum.if_used"] = "yes" if column.line.role == Role.MINIMUM_IF_USED else ""
            self._is_complete = self._is_complete and not column.line.name
        for column in self._one(JOB, Role.NEEDS):
            answers["needs"] = column.formula
        for column in self._one(JOB, Role.NEEDS_MOST):
            answers["needs.most"] = column.formula
        for column in self._one(JOB, Role.OPTIONAL, Role.REQUIRED):
            unless = f"NOT(IFBLANK({column.formula}, FALSE))"
            answers["optional"] = column.formula if column.line.role == Role.OPTIONAL else unless

    def _has_other_figures(self, guessed: _Column) -> bool:
        """Beside the column that was guessed to be the room, the agents have one that was left out."""
        own = self._own.get(AGENT)
        left_out = own.with_role(Role.IGNORE) if own else []
        return any(column.is_numeric and column is not guessed.facts for column in left_out)

    def _goal(self) -> None:
        answers = self._answers
        if "goal" not in answers and (choices := self._take(JOB, Role.CHOICE)):
            answers |= {"goal": "ranked", **_where_choices_stand(choices)}
        if "goal" not in answers:
            for column in self._one(JOB, Role.VALUE):
                answers |= {"goal": "column", "value.column": column.formula, "value.times": ""}
        if "goal" not in answers:
            for column in self._one(AGENT, Role.RATE):
                answers |= {"goal": "column", "value.column": column.formula, "value.times": "size"}
        for column in self._one(AGENT, Role.OPENING_COST):
            answers["opening_cost"] = column.formula
            answers.setdefault("goal", "opening")
        if not self._is_of_lists and self._mapping.tables[0].holds == Role.ALLOWED:
            answers.setdefault("goal", "placed")

    def _limits(self) -> None:
        answers = self._answers
        bounds = self._take(AGENT, Role.LIMIT)
        for column in self._take(JOB, Role.MEASURE):
            bound = likely.first(bounds, lambda each: each.line.name == column.line.name)  # noqa: B023
            answers[column.gap] = "amount" if bound else "total"
            if bound:
                answers[f"{column.gap}.most"] = bound.formula
                bounds.remove(bound)
        self._columns += bounds

        for column in self._take(AGENT, Role.MAX_JOBS, Role.MIN_JOBS):
            answers[column.gap] = "most" if column.line.role == Role.MAX_JOBS else "least"
            answers |= {f"{column.gap}.measure": "jobs", f"{column.gap}.each": "agent[#name]"}
        group = likely.first(self._columns, lambda column: column.line.role == Role.GROUP)
        for column in self._take(AGENT, Role.GROUP_LIMIT, Role.GROUP_MINIMUM) if group else ():
            answers[column.gap] = "most" if column.line.role == Role.GROUP_LIMIT else "least"
            answers[f"{column.gap}.each"] = group.formula if group else ""

    def _conditions(self) -> None:
        answers = self._answers
        plain = [*self._take(JOB, *_PLAIN_MEANINGS), *self._take(AGENT, Role.ALLOWED, Role.FORBIDDEN)]
        for column in plain:
            answers[column.gap] = _PLAIN_MEANINGS[Role(column.line.role)]
        for column in self._take(JOB, Role.APART, Role.TOGETHER):
            by_label, by_name = ("apart", "not_with") if column.line.role == Role.APART else ("together", "with")
            answers[column.gap] = by_name if self._names_jobs(column.facts) else by_label
        for column, listing in zip(self._one(JOB, Role.SKILL), self._one(AGENT, Role.SKILL), strict=False):
            answers[column.gap] = "match"
            relation = "within" if column.facts.separator else "among"
            answers |= {f"{column.gap}.relation": relation, f"{column.gap}.with": listing.formula}

    def _names_jobs(self, column: ColumnFacts) -> bool:
        names = self._names[JOB].keys if JOB in self._names else frozenset()
        words = (match_key(word.strip(",.;")) for value in column.values for word in value.split())
        return not names.isdisjoint(column.item_keys) or not names.isdisjoint(words)


def _says_more(offered: Offered) -> bool:
    """Of a table in which recognition found nothing, the steps can better tell whom it is about."""
    return any(line.role not in (Role.HEADER, Role.IGNORE, Role.JOB, Role.AGENT) for line in offered.table.columns)


def _where_choices_stand(columns: list[_Column]) -> dict[str, str]:
    if columns[0].line.name:
        return {"choices": "grid"}
    if len(columns) == 1 and columns[0].facts.separator:
        return {"choices": "cell", "choices.cell": columns[0].formula}
    in_order = sorted(columns, key=lambda column: rank_of_heading(column.facts.heading) or len(columns))
    formulas = [*(column.formula for column in in_order), ""]
    return {"choices": "columns"} | {f"choices.{number}": formula for number, formula in enumerate(formulas, 1)}
