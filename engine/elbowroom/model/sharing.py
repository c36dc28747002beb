"""A problem as a guest sees it: without the columns that are not shared, and without the words that quote them.

Only words differ. Every figure stays, and so does the number of each job, agent, limit and rule. So a plan, a query or
a stored answer means the same on both problems.

A `Label` is kept only if every column that it gives away is known to be shared. One that quotes another table, or
anything else that cannot be shared, therefore always goes.
"""

import threading
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from elbowroom.model.columns import Ban, Column, Label, column_reference
from elbowroom.model.instance import Instance
from elbowroom.model.limit_names import some_of
from elbowroom.model.parts import STORED_PARTS, require_known
from elbowroom.model.rules import Limit, Rule

# A part that is new here may hold words from the user's tables, which would otherwise be handed to guests.
KNOWN_PARTS = STORED_PARTS

UNSHARED_CONDITION = Label("a condition on data that is not shared")

_NAMES = frozenset({"job[#name]", "agent[#name]"})
# The cached properties that are large and hold only numbers.
_TABLES = ("arrays", "usage", "load_tables", "soft_tallies", "hard_tallies")
_MAX_KEPT_OF_AN_INSTANCE = 3


@dataclass(frozen=True)
class Headings:
    """Some of a problem's columns, by their headings."""

    jobs: tuple[str, ...] = ()
    agents: tuple[str, ...] = ()

    @classmethod
    def of(cls, instance: Instance) -> Self:
        """All that it has."""
        jobs = tuple(column.heading for column in instance.job_columns)
        agents = tuple(column.heading for column in instance.agent_columns)
        return cls(jobs, agents)

    def __bool__(self) -> bool:
        return bool(self.jobs or self.agents)

    def among(self, others: "Headings") -> "Headings":
        return self.without(self.without(others))

    def without(self, others: "Headings") -> "Headings":
        return Headings(_without(self.jobs, others.jobs), _without(self.agents, others.agents))

    def to_json(self) -> dict[str, list[str]]:
        return {"jobs": list(self.jobs), "agents": list(self.agents)}

    def cover(self, label: Label | None) -> bool:
        """Whether the label gives away nothing but names and these columns."""
        return label is None or self._references.issuperset(label.columns)

    @cached_property
    def _references(self) -> frozenset[str]:
        of_jobs = [column_reference("job", heading) for heading in self.jobs]
        of_agents = [column_reference("agent", heading) for heading in self.agents]
        return _NAMES.union(of_jobs, of_agents)


def _without(headings: tuple[str, ...], others: Iterable[str]) -> tuple[str, ...]:
    left_out = set(others)
    return tuple(heading for heading in headings if heading not in left_out)


NO_COLUMNS = Headings()

# What has been made of each instance, for as long as that lives. `None` stands for the instance itself, which would
# otherwise keep its own entry alive.
_made: WeakKeyDictionary[Instance, dict[Headings, Instance | None]] = WeakKeyDictionary()
_lock = threading.Lock()


def as_shared(instance: Instance, shared: Headings = NO_COLUMNS) -> Instance:
    """The problem with only these columns. It is the same object if it has nothing to hide."""
    with _lock:
        made = _made.setdefault(instance, {})
        if shared in made:
            return made[shared] or instance
    redacted = _redacted(instance, shared)
    with _lock:
        if len(made) >= _MAX_KEPT_OF_AN_INSTANCE:
            made.clear()
        return made.setdefault(shared, redacted) or instance


def _redacted(instance: Instance, shared: Headings) -> Instance | None:
    require_known(instance.parts, KNOWN_PARTS, __name__)
    fields = {
        "job_columns": _shared_columns(instance.job_columns, shared.jobs),
        "agent_columns": _shared_columns(instance.agent_columns, shared.agents),
        "extra_limits": _relabelled_limits(instance, instance.extra_limits, shared),
        "rules": tuple(_relabelled_rule(instance, rule, shared) for rule in instance.rules),
        "bans": _shared_bans(instance.bans, shared),
    }
    if all(value == getattr(instance, name) for name, value in fields.items()):
        return None
    redacted = replace(instance, **fields)  # type: ignore[arg-type]
    for name in _TABLES:
        if name in instance.__dict__:
            redacted.__dict__[name] = instance.__dict__[name]
    return redacted


def _shared_columns(columns: tuple[Column, ...], headings: tuple[str, ...]) -> tuple[Column, ...]:
    shared = set(headings)
    return tuple(column for column in columns if column.heading in shared)


def _relabelled_rule(instance: Instance, rule: Rule, shared: Headings) -> Rule:
    """Without a label, a rule goes by its name, or else by its jobs or its first limit."""
    if rule.label is None and not rule.limits and not rule.members:
        return rule
    return replace(
        rule,
        label=rule.label if shared.cover(rule.label) else None,
        limits=_relabelled_limits(instance, rule.limits, shared),
        members=tuple(_relabelled_rule(instance, member, shared) for member in rule.members),
    )


def _relabelled_limits(instance: Instance, limits: tuple[Limit, ...], shared: Headings) -> tuple[Limit, ...]:
    """A limit whose label is private goes by whom it is about, with a number where that would not tell it apart."""
    uses: dict[tuple[object, ...], int] = defaultdict(int)
    relabelled = []
    for limit in limits:
        if shared.cover(limit.label):
            relabelled.append(limit)
            continue
        if not limit.group:  # Its label says that its name is a cell.
            relabelled.append(replace(limit, name="", label=None))
            continue
        text = _whom_it_is_about(instance, limit)
        name = (limit.group, limit.is_minimum, limit.period, text)
        uses[name] += 1
        if uses[name] > 1:
            text = f"{text} ({uses[name]})"
        relabelled.append(replace(limit, name="", label=Label(text)))
    return tuple(relabelled)


def _whom_it_is_about(instance: Instance, limit: Limit) -> str:
    agents = some_of([instance.agents[agent] for agent in limit.agents])
    if not limit.jobs:
        return agents
    jobs = some_of([instance.jobs[job] for job in limit.jobs])
    if len(limit.agents) == len(instance.agents):
        return jobs
    return f"{agents} with {jobs}"


def _shared_bans(bans: tuple[Ban, ...], shared: Headings) -> tuple[Ban, ...]:
    """The private ones become one, which has only the pairs that no shared one explains.

    Which pairs fail "grade at least the role's" would give the grades away, even without the words.
    """
    kept = [ban for ban in bans if shared.cover(ban.condition)]
    if len(kept) == len(bans):
        return bans
    unexplained = np.zeros_like(bans[0].pairs)
    for ban in bans:
        unexplained |= ban.pairs
    for ban in kept:
        unexplained &= ~ban.pairs
    if unexplained.any():
        kept.append(Ban(UNSHARED_CONDITION, unexplained))
    return tuple(kept)
