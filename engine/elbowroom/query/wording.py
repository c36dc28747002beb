"""The vocabulary from which terms and keys make their phrases.

Each term and key words itself, but only the app knows how to print a figure, a name or a unit. Its `Words`, in
`language/words.py`, is a `Wording`. Jobs, agents, limits and rules count from 1 here, as they do in a query.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Protocol

from elbowroom.model.decimals import Number
from elbowroom.model.direction import isolated
from elbowroom.model.instance import Instance
from elbowroom.model.rules import Rule

# A number, or its text as a term holds it. It is in the user's units, and not scaled.
Amount = Number | Decimal | str


class LimitWording(Protocol):
    only_capacities: bool  # The problem has no other limits, so all overloads have one unit

    def name(self, number: int) -> str:
        """Such as "North jobs"."""

    def who(self, number: int) -> str:
        """Whom the limit is on: "North", or "all crews together"."""

    def when(self, number: int) -> str:
        """How `who` ends for a limit of one period: " in week 2". Otherwise it is empty."""

    def amount(self, number: int, amount: Amount, adjective: str = "") -> str:
        """In the limit's own unit: "3 extra hours"."""

    def held(self, number: int, amount: Amount) -> str:
        """An amount of load. What fills places is jobs: "3 students"."""

    def statement(self, number: int) -> str:
        """Such as "North has at most 16 hours"."""

    def breach(self, number: int, amount: Amount) -> str:
        """Such as "2 hours over on North"."""

    def spare(self, number: int, amount: Amount) -> str:
        """Such as "2 hours spare on North"."""


class Wording(Protocol):
    instance: Instance  # As the query changes it
    noun: str  # For the objective, with a capital: "Value", "Cost" or "Margin"
    worth: str  # Of a plan: "is worth", "costs" or "has a rank total of"
    pair_noun: str  # For the value of one job on one agent, in lower case
    pair_worth: str  # Of one job on one agent: "is worth", "costs" or "counts"
    beyond: str  # Of a better objective: "above" or "below"
    short: str  # Of a worse one
    within: str  # "within capacity" or "within every limit"
    out_of_use: str  # Of an agent: "closed", or of a person "unavailable"
    job_noun: str
    job_nouns: str
    agent_noun: str
    agent_nouns: str
    limit_noun: str

    @property
    def limits(self) -> LimitWording: ...

    def listed(self, items: Iterable[str]) -> str:
        """Such as "A, B and C". A long list is cut short."""

    def figure(self, number: Amount) -> str:
        """Without a unit: "1,250"."""

    def percent(self, fraction: float) -> str:
        """Such as "25%" for 0.25."""

    def value(self, number: Amount) -> str:
        """With the values' unit: "1,250 EUR"."""

    def amount(self, number: Amount, adjective: str = "") -> str:
        """With the sizes' unit: "3 hours", or "1 extra hour"."""

    def total(self, violation: Amount, adjective: str = "") -> str:
        """A violation over all limits: "3 hours", or "a weighted 3"."""

    def jobs(self, number: int) -> str:
        """So many of them: "3 orders"."""

    def agents(self, number: int) -> str:
        """So many of them: "2 crews"."""

    def unplaced(self, number: int) -> str:
        """Such as "2 orders left out"."""

    def pairs_at(self, gain: int, number: int | None = None) -> str:
        """Those with this scaled gain: "first choices", or with a number "3 orders worth 5 EUR"."""

    def choice_at(self, value: Amount) -> str:
        """Such as "second choice". It is empty unless the value is that of a ranked choice."""

    def job(self, number: int | str) -> str:
        """Its name."""

    def agent(self, agents: int | str | Sequence[int] | None) -> str:
        """Its name, or their names."""

    def some_jobs(self, numbers: Sequence[int]) -> str:
        """Their names, or else the value of a column that just they have: "the 4 roles of Client D"."""

    def some_agents(self, numbers: Sequence[int]) -> str:
        """The same for agents."""

    def rule(self, rule: Rule | int) -> str:
        """Such as "Roof and Porch stay apart"."""


def in_every_period(words: Wording, limit: int | None = None) -> str:
    """How a phrase ends that is about all capacities or sizes, or about this limit, if that means several periods."""
    instance = words.instance
    means_several = instance.periods is not None if limit is None else instance.is_total(limit - 1)
    return " in every period" if means_several else ""


def in_period(words: Wording, period: int) -> str:
    return f" in {isolated(words.instance.period_names[period - 1])}"
