"""The recipe while the steps write it, with what later sentences need to know of earlier ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from elbowroom.formats.formulas.tree import AGENT, JOB
from elbowroom.formats.plurals import plural
from elbowroom.formats.recipes.members import joined_headings
from elbowroom.formats.report import Topic
from elbowroom.formats.setup import spelling
from elbowroom.formats.setup.facts import ColumnFacts, Entry, TableFacts
from elbowroom.formats.setup.material import Material
from elbowroom.formats.setup.sentences import TITLES, Answers, Step
from elbowroom.formats.sheets import match_key

SIDES = (JOB, AGENT)
_ABOUT_THE_TOTAL = ("sense", "value.noun", "value.unit")


def other_side(side: str) -> str:
    return AGENT if side == JOB else JOB


@dataclass(frozen=True, eq=False)
class SideColumn:
    """A column of the jobs or of the agents, with a cell for each of them."""

    side: str
    facts: ColumnFacts
    table: str
    key: "SideColumn | None" = None  # If it comes from a joined table, the column by which its rows were matched

    @property
    def heading(self) -> str:
        return self.facts.heading

    @property
    def formula(self) -> str:
        return spelling.cell(self.side, self.heading)


@dataclass(frozen=True)
class Round:
    """One of several sets of choices."""

    name: str
    columns: Sequence[SideColumn]  # The best first


@dataclass
class Members:
    """The jobs, or the agents."""

    side: str
    table: TableFacts
    noun: str
    columns: list[SideColumn] = field(default_factory=list)
    names: ColumnFacts = field(default_factory=lambda: ColumnFacts("", []))

    @property
    def nouns(self) -> str:
        return plural(self.noun)

    @property
    def name_formula(self) -> str:
        return f"{self.side}[#name]"

    def has_column(self, heading: str) -> bool:
        """In their own table, or in one that is joined to it."""
        return any(match_key(column.heading) == match_key(heading) for column in self.columns)

    def column(self, formula: str) -> SideColumn | None:
        return next((column for column in self.columns if column.formula == formula), None)

    def repeat_for_each(self, table: TableFacts) -> None:
        """As a recipe's `for_each` does: each of them once for each row of the table, whose columns come along."""
        count = len(self.columns[0].facts.cells)
        repeated: dict[SideColumn | None, SideColumn] = {}
        for column in self.columns:
            cells = [cell for cell in column.facts.cells for _ in range(table.row_count)]
            repeated[column] = replace(column, facts=ColumnFacts(column.heading, cells), key=repeated.get(column.key))
        own = [column.heading for column in self.columns]
        headings = joined_headings(own, [column.heading for column in table.columns], table.name)
        self.columns = list(repeated.values())
        for facts, heading in zip(table.columns, headings, strict=True):
            self.columns.append(SideColumn(self.side, ColumnFacts(heading, [*facts.cells] * count), table.name))


@dataclass
class Draft:
    material: Material
    answers: Answers
    steps: list[Step] = field(default_factory=list)
    recipe: dict[str, Any] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)  # Those that go beside the recipe
    sides: dict[str, Members] = field(default_factory=dict)
    tables: dict[str, TableFacts] = field(default_factory=dict)  # Those in use, as the user has them read
    entries: dict[str, Entry] = field(default_factory=dict)
    spent: set[str] = field(default_factory=set)  # The formulas of the columns that have a meaning
    naming: set[str] = field(default_factory=set)  # Of those that only name or match rows, and may have one yet
    conditions: dict[str, str] = field(default_factory=dict)
    choice_values: list[str] = field(default_factory=list)
    rounds: Sequence[Round] = ()
    round_formula: str = ""  # Which of them an agent is in

    @cached_property
    def proposed(self) -> Answers:
        """What recognition said of a plan's total does not hold for a total of something else."""
        material = self.material
        proposed = material.proposed_beside(self.answers)
        if material.keeps_the_goal(self.answers):
            return proposed
        lapsed = set(_ABOUT_THE_TOTAL).difference(material.proposed_for_any_tables)
        return {name: text for name, text in proposed.items() if name not in lapsed}

    @property
    def step(self) -> Step:
        return self.steps[-1]

    @property
    def jobs(self) -> Members:
        return self.sides[JOB]

    @property
    def agents(self) -> Members:
        return self.sides[AGENT]

    @property
    def periods(self) -> Sequence[str]:
        return self.recipe.get("periods", ())

    def start(self, topic: Topic) -> Step:
        self.steps.append(Step(topic, TITLES[topic], self.answers, self.proposed))
        return self.step

    def foresee(self, gap_name: str, otherwise: str = "") -> str:
        """The answer to a gap that comes later, if there is one yet."""
        return self.answers.get(gap_name, self.proposed.get(gap_name, otherwise))

    def words_for(self, column: SideColumn) -> str:
        """In a list of both sides' columns. A closed drop-down does not show the group that tells whose it is."""
        if match_key(column.heading) in self._headings_of_both:
            return f"the {self.sides[column.side].noun}’s {column.heading}"
        return column.heading

    @cached_property
    def _headings_of_both(self) -> set[str]:
        of_jobs, of_agents = ({match_key(each.heading) for each in self.sides[side].columns} for side in SIDES)
        return of_jobs & of_agents

    def table_called(self, name: str) -> TableFacts | None:
        return next((table for table in self.material.tables if table.name == name), None)

    def spare_tables(self) -> list[TableFacts]:
        """The upload's own tables that nothing uses so far."""
        in_use = {*self.tables, *(table.source for table in self.tables.values())}
        return [table for table in self.material.tables if table.name not in in_use and not table.source]

    def unused_table_name(self, wanted: str) -> str:
        return unused_name(wanted, [*self.entries, *(table.name for table in self.material.tables)])

    def add_typed_table(self, name: str, rows: Sequence[Sequence[str]]) -> str:
        """Returns its name, which no other table has."""
        name = self.unused_table_name(name)
        self.entries[name] = {"rows": [list(row) for row in rows]}
        return name

    def replace(self, table: str, spelling_in_it: str, meant: str) -> None:
        entry = self.entries.get(table, {})
        self.entries[table] = {**entry, "replace": {**entry.get("replace", {}), spelling_in_it: meant}}

    def allow_only(self, condition: str, words: str) -> None:
        self.recipe.setdefault("allowed", []).append(condition)
        self.conditions[condition] = words

    def add_measure(self, name: str, size: str, unit: str = "") -> str:
        """Returns its name, which no other measure has."""
        measures = self.recipe.setdefault("measures", {})
        name = unused_name(name, ["size", "jobs", "agents", "objective", *measures])
        measures[name] = {"size": size, "unit": unit} if unit else {"size": size}
        return name

    def add_limit(self, name: str, limit: dict[str, Any]) -> None:
        """A least and a most of the same thing are one limit."""
        limits = self.recipe.setdefault("limits", [])
        for earlier in limits:
            if _scope_of(earlier) == _scope_of(limit) and not _bounds_of(earlier) & _bounds_of(limit):
                earlier.update(limit, name=f"{earlier['name']} and {name}")
                return
        limits.append({"name": unused_name(name, [earlier["name"] for earlier in limits]), **limit})

    def add_rule(self, rule: dict[str, Any]) -> None:
        self.recipe.setdefault("rules", []).append(rule)


def unused_name(wanted: str, taken: Sequence[str]) -> str:
    folded = {name.casefold() for name in taken}
    name = wanted
    number = 1
    while name.casefold() in folded:
        number += 1
        name = f"{wanted} ({number})"
    return name


def _bounds_of(limit: dict[str, Any]) -> set[str]:
    return limit.keys() & {"at_least", "at_most"}


def _scope_of(limit: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in limit.items() if name not in ("name", "at_least", "at_most")}
