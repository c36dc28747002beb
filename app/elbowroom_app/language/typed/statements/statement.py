"""One thing that a question says, with its names and amounts. The reader makes these, and so does a page's sentence."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from typing import Self

from elbowroom.model.errors import InputError
from elbowroom.model.figure_change import Change
from elbowroom.model.instance import Instance
from elbowroom.model.plan import Plan
from elbowroom.query.criteria import changed_instance
from elbowroom.query.language import Query


class About(StrEnum):
    """Addresses hold these values."""

    CAPACITY = "capacity"
    LIMIT = "limit"  # Any limit, by its number
    SIZE = "size"
    VALUE = "value"
    CLOSE = "close"
    DROP = "drop"
    PLACE = "place"  # Jobs are on agents, or are not
    LEFT_OUT = "left-out"
    PAIRING = "pairing"  # Jobs stay together, or apart
    BOUND = "bound"  # On a measure, over some jobs and agents
    TOTAL = "total"  # A bound on a measure over the whole plan, and all periods
    LEAST_LOAD = "least-load"
    ROOM = "room"
    OVER = "over"  # Each agent may go so far over
    EXTRA = "extra"  # Some agents share so much extra
    PRICE = "price"
    TARGET = "target"
    WORST = "worst"  # No pair has a worse value
    LIFT = "lift"
    MAY_WAIT = "may-wait"
    UNPLACED = "unplaced"
    MOVES = "moves"
    NOBODY_WORSE = "nobody-worse"
    GOAL = "goal"
    DRAW = "draw"
    PLANS = "plans"  # The first so many
    DIFFERENT = "different"
    FITS = "fits"  # The best plan that fits, or why there is none
    LOOK = "look"
    NEW_JOB = "new-job"
    NEW_AGENT = "new-agent"
    OR = "or"  # It stands between two options


class How(StrEnum):
    """Which way a statement goes. Addresses hold these values."""

    MORE = "more"
    LESS = "less"
    PERCENT_MORE = "percent-more"
    PERCENT_LESS = "percent-less"
    TO = "to"
    AT_MOST = "at-most"  # Of a capacity, it lowers those that are higher. Of a bound, it is on all together.
    AT_LEAST = "at-least"
    EACH_AT_MOST = "each-at-most"
    EACH_AT_LEAST = "each-at-least"
    YES = "yes"
    NO = "no"
    AMOUNT = "amount"
    PERCENT = "percent"
    REACH = "reach"
    BEAT = "beat"
    # Which plan a look-up reads, where that is not the one that the page shows
    IN_USE = "in-use"
    BEST = "best"
    APPROVED = "approved"


@dataclass(frozen=True)
class Statement:
    """Jobs, agents, periods and limits count from 1. No jobs, agents or periods stand for all of them."""

    about: About
    jobs: tuple[int, ...] = ()
    agents: tuple[int, ...] = ()
    periods: tuple[int, ...] = ()
    limits: tuple[int, ...] = ()
    amount: Decimal | None = None
    second_amount: Decimal | None = None  # A new job's value, or how far from the best different plans may be
    how: How | None = None
    name: str = ""  # Of a measure, a goal, a rule or a look-up; or a draw's seed
    priority: str = ""  # The column that a draw goes by
    asks_why: bool = False  # Its cost is the question, and any what-if beside it is only assumed.

    @classmethod
    def changing(cls, about: About, change: Change) -> Self:
        if change.how == "to":
            return cls(about, amount=change.amount, how=How.TO)
        if change.how == "percent":
            how = How.PERCENT_LESS if change.amount < 0 else How.PERCENT_MORE
        else:
            how = How.LESS if change.amount < 0 else How.MORE
        return cls(about, amount=abs(change.amount), how=how)

    @classmethod
    def lifting(cls, which: int | str) -> Self:
        """A rule by its number, or a group of limits by its name."""
        key = "lift" if isinstance(which, int) else "lift_limits"
        return cls(About.LIFT, name=f"{key}={which}")

    @property
    def figure(self) -> Decimal:
        if self.amount is None:
            raise InputError("Fill in the number.")
        return self.amount

    @property
    def change(self) -> Change:
        if self.how in (How.TO, How.AT_MOST):
            return Change("to", self.figure)
        sign = -1 if self.how in (How.LESS, How.PERCENT_LESS) else 1
        is_percent = self.how in (How.PERCENT_MORE, How.PERCENT_LESS)
        return Change("percent" if is_percent else "by", sign * self.figure)


@dataclass(frozen=True)
class Setting:
    """What a question is asked about."""

    problem: Instance
    assumed: Query
    run_best: Plan | None
    best_under_assumptions: Callable[[], Plan | None]  # It may take a search, so it is called only where it matters.
    approved: Plan | None = None  # Unless the page has other assumptions than its own

    @cached_property
    def instance(self) -> Instance:
        """With the changes that are assumed."""
        return changed_instance(self.problem, self.assumed)

    @property
    def best(self) -> Plan:
        """Under the assumptions. "Better" is about it, and so is "why" while no plan is approved."""
        return _required(self.best_under_assumptions())

    @property
    def best_before(self) -> Plan:
        """The run's own, which is where a job "stays" whatever is assumed."""
        return _required(self.run_best)


def _required(plan: Plan | None) -> Plan:
    if plan is None:
        raise InputError("That question starts from the best plan, and the run has no plan yet.")
    return plan
