"""The gaps that a problem's sentences have, with what each offers."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property

from elbowroom.analysis.lifts import liftable
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.goals import SLACK, VIOLATION
from elbowroom.model.instance import Instance
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.query.language import Query
from elbowroom.query.orders import order_text, parse_order
from elbowroom.query.orders.key import OrderKey
from elbowroom_app.language.figures import figure, listed
from elbowroom_app.language.goals import goal_in_words, goals_on_offer
from elbowroom_app.language.typed.statements.limits import own_limits
from elbowroom_app.language.words import Words
from elbowroom_app.views.editable.numbers import as_text
from elbowroom_app.views.editable.parts import Choice, Entry, Part, one_of
from elbowroom_app.views.editable.sides import SideGaps
from elbowroom_app.views.order_fields import totals_to_bound

_MOST_NAMED = 4


class Gaps:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.words = Words(instance)
        self.jobs = SideGaps(self.words, "job")
        self.agents = SideGaps(self.words, "agent")

    def number(self, amount: Decimal | None, field: str = "amount", label: str = "Number", blank: str = "") -> Entry:
        return Entry(field, label, "" if amount is None else figure(amount), blank)

    def when(self, periods: tuple[int, ...]) -> list[Part]:
        """ "in week 2", or nothing where the problem has no periods."""
        names = self.instance.period_names
        if not names:
            return []
        options = {"": "every period"} | _this_set(periods, names) | _numbered(names)
        return ["in", one_of("periods", "Period", as_text(periods), options)]

    def limits(self, limits: tuple[int, ...]) -> Choice:
        """Any but the agents' capacities, which have a sentence of their own."""
        names = self.instance.limit_names
        offered = range(len(self.instance.agents) + 1, len(self.words.limits.offered) + 1)
        options = _this_set(limits, names, "each of ")
        for number in [*offered, *limits[:1]]:
            options[str(number)] = names[number - 1]
        return one_of("limits", "Limit", as_text(limits), options)

    def unit(self, measure: str = SIZE, amount: int = 2, adjective: str = "") -> str:
        """Such as "hours", "extra places" or "kg of CO2"."""
        limits = own_limits(self.instance, (), measure or SIZE)
        if not limits:
            return f"{adjective} {isolated(measure)}".strip()
        return self.words.limits.amount(limits[0], amount, adjective).removeprefix(f"{amount} ")

    def measure(self, name: str, *, is_one: bool) -> Choice:
        """What a bound counts."""
        words = self.words
        unit = self.unit(amount=1 if is_one else 2)
        size = unit if self.instance.periods is None else f"{unit} per period"
        jobs = words.job_noun if is_one else words.job_nouns
        agents = words.agent_noun if is_one else words.agent_nouns
        options = {JOBS: jobs, SIZE: size, AGENTS: f"{agents} in use"}
        for measure in self.instance.measures:
            if measure.name != JOBS:
                options[measure.name] = f"{isolated(measure.unit)} of {isolated(measure.name)}".strip()
        return one_of("name", "What is counted", name, options)

    def total(self, name: str) -> Choice:
        options = self.totals if name in self.totals else self.totals | {name: name}
        return one_of("name", "Measure", name, options)

    def goal(self, name: str) -> Choice:
        options = dict(self._goals)
        if name not in options:
            options[name] = ", then ".join(goal_in_words(self.words, key) for key in self._keys_of(name))
        return one_of("name", "Goal", name, options)

    def priority(self, heading: str) -> list[Part]:
        """A draw can go by any column of numbers."""
        options = {"": "no column"}
        for column in self.instance.job_columns:
            if not any(isinstance(cell, str) for cell in column.cells):
                options[column.heading] = column.heading
        if len(options) == 1:
            return []
        return ["and priority by", one_of("priority", "Priority", heading, options)]

    def _keys_of(self, goal: str) -> Sequence[OrderKey]:
        keys = parse_order(goal, self.instance)
        if order_text(keys) != goal:
            raise InputError(f"No sentence has the goal {quoted(goal)}.")
        return keys

    @cached_property
    def totals(self) -> dict[str, str]:
        return dict(totals_to_bound(self.instance, Query()))

    @cached_property
    def rules(self) -> dict[str, str]:
        """All that can be lifted, by the term that does so."""
        return {f"{term.key}={term.text}": self.words.lifted(term) for term in liftable(self.instance)}

    @cached_property
    def _goals(self) -> dict[str, str]:
        goals = {str(key): goal_in_words(self.words, key) for key in goals_on_offer(self.instance)}
        goals[VIOLATION] = "the least extra capacity"
        if not self.agents.is_typed and self.instance.periods is None:
            for number, name in enumerate(self.instance.agents, 1):
                goals[f"{SLACK}.{number}"] = f"the most spare on {isolated(name)}"
        return goals


def _numbered(names: tuple[str, ...]) -> dict[str, str]:
    return {str(number): name for number, name in enumerate(names, 1)}


def _this_set(numbers: tuple[int, ...], names: tuple[str, ...], article: str = "") -> dict[str, str]:
    if len(numbers) < 2:
        return {}
    return {as_text(numbers): article + listed((isolated(names[number - 1]) for number in numbers), _MOST_NAMED)}
