"""Reads the entries of the rule fields one by one: checks each one's shape, and turns its names into numbers.

Amounts stay decimals here, since the problem's scale is known only once all of them have been read. The argument
`where` says which entry is being read, for a message.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from elbowroom.model.column_fields import read_label
from elbowroom.model.decimals import UNLIMITED, places, scale_down
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.field_checks import (
    as_amounts,
    as_cell_text,
    as_count,
    as_flag,
    as_list,
    as_object,
    as_text,
    is_list,
)
from elbowroom.model.instance import Instance
from elbowroom.model.parts import UnknownPartError, kind_part
from elbowroom.model.phrases import joined
from elbowroom.model.rules import (
    AGENTS,
    JOBS,
    MAX_MEASURE_CELLS,
    MAX_MEASURES,
    MAX_PLACES,
    MAX_RULE_MEMBERS,
    SIZE,
    Limit,
    Measure,
    Rule,
    RuleKind,
)
from elbowroom.model.scaling import as_decimal
from elbowroom.model.tables import Integers

_LIMIT_FIELDS = (
    *("name", "measure", "agents", "at_least", "at_most", "if_used"),
    *("jobs", "pairs", "period", "outlasts_agents", "lapses_with_jobs", "group", "label"),
)
_SINGLE_KINDS = (RuleKind.APART, RuleKind.TOGETHER, RuleKind.FIXED)
_SMALL_COUNT = 1_000
_MAX_UNIT_LENGTH = 30
_MAX_WEIGHT = 10**15
_MAX_WEIGHT_DECIMALS = 12
_LEAST_DEFAULT_WEIGHT = Decimal("1e-6")


class GivenLimit(NamedTuple):
    """A limit whose amount is not scaled yet."""

    limit: Limit
    amount: Decimal

    def on_scale_of(self, instance: Instance) -> Limit:
        return replace(self.limit, amount=scale_down(self.amount, instance.size_decimals))


class GivenRule(NamedTuple):
    """A rule whose hard limits are not scaled yet."""

    rule: Rule
    limits: Sequence[GivenLimit] = ()

    def on_scale_of(self, instance: Instance) -> Rule:
        return replace(self.rule, limits=tuple(limit.on_scale_of(instance) for limit in self.limits))


class GivenMeasure(NamedTuple):
    """A measure whose sizes are on a scale of their own."""

    name: str
    sizes: Integers  # (agents, jobs) or (1, jobs), in units of 10**-decimals
    decimals: int
    entry: Mapping[str, Any]

    def on_scale_of(self, instance: Instance) -> Measure:
        name = quoted(self.name)
        factor = 10 ** (instance.size_decimals - self.decimals)
        if int(self.sizes.max()) * factor >= UNLIMITED:
            raise InputError(f"The sizes of {name} are too large for the decimal places of the other amounts.")
        sizes = self.sizes * factor
        if self.entry.get("weight") is None:
            weight = _default_weight(instance, sizes)
        else:
            weight = as_decimal(self.entry["weight"], f"weights of {name}")
        if not 0 < weight < _MAX_WEIGHT or places(weight) > _MAX_WEIGHT_DECIMALS:
            raise InputError(
                f"The weight of {name} must be above 0, with at most {_MAX_WEIGHT_DECIMALS} decimals, not {weight}."
            )
        unit = as_text(self.entry.get("unit") or "", f"The unit of {name}", _MAX_UNIT_LENGTH)
        return Measure(self.name, unit, sizes, weight)


def _default_weight(instance: Instance, sizes: Integers) -> Decimal:
    """One by which a typical job counts the same in this measure as in its size, to one significant digit."""
    own_total = np.where(instance.allowed, sizes, 0.0).sum()
    size_total = np.where(instance.allowed, instance.scaled_sizes, 0.0).sum()
    if own_total == 0 or size_total == 0:
        return Decimal(1)
    return max(Decimal(f"{size_total / own_total:.1g}"), _LEAST_DEFAULT_WEIGHT)


def team_names(entry: Any) -> Sequence[Any]:
    """A job's entry in `current` is a list of names, one name or nothing. This is the list."""
    if entry is None:
        return []
    return entry if is_list(entry) else [entry]


def size_cells(plain: Instance, given: Any, where: str) -> list[Any]:
    """Sizes, row after row. They are one row or one for each agent, and a forbidden pair needs none."""
    allowed = plain.allowed
    agent_count, job_count = allowed.shape
    given = as_list(given, where)
    is_by_agent = len(given) > 0 and is_list(given[0])
    if is_by_agent:
        rows = as_list(given, where, length=agent_count)
        is_needed = allowed.ravel().tolist()
    else:
        rows = [given]
        is_needed = np.asarray(allowed.any(axis=0)).tolist()
    cells = [cell for row in rows for cell in as_list(row, where, length=job_count)]
    for position, cell in enumerate(cells):
        if cell is None and is_needed[position]:
            raise InputError(f"{where} has no number for {quoted(plain.jobs[position % job_count])}.")
    return [0 if cell is None else cell for cell in cells]


class FieldReader:
    """For the problem `plain`, whose agents and jobs the entries name."""

    def __init__(self, plain: Instance, own_measures: Collection[str] = ()) -> None:
        """A problem with a measure of its own called "agents" means that one by the word."""
        self._plain = plain
        self._can_count_agents = AGENTS not in own_measures
        self._agents = _Names("agent", plain.agents)
        self._jobs = _Names("job", plain.jobs)
        self._periods = _Names("period", plain.period_names)
        self._every_agent = tuple(range(len(plain.agents)))

    def limits(self, entry: Any, where: str) -> list[GivenLimit]:
        """An entry with both sides is two limits, the minimum first."""
        entry = as_object(entry, where, _LIMIT_FIELDS)
        has_minimum = "at_least" in entry
        has_maximum = "at_most" in entry
        if not has_minimum and not has_maximum:
            raise InputError(f"{where} needs at_least or at_most.")
        if_used = entry.get("if_used", False)
        if if_used not in (True, False) or (if_used and not has_minimum):
            raise InputError(f"{where}: if_used is true or false, and applies only to a minimum.")
        name = as_text(entry.get("name", ""), where)
        limit = replace(
            self._what_counts(entry, where),
            name=name,
            outlasts_agents=as_flag(entry.get("outlasts_agents", False), f"{where}.outlasts_agents"),
            lapses_with_jobs=as_flag(entry.get("lapses_with_jobs", False), f"{where}.lapses_with_jobs"),
            group=as_cell_text(entry.get("group", ""), f"{where}.group").strip(),
            label=read_label(entry["label"], f"{where}.label") if "label" in entry else None,
        )

        limits = []
        if has_minimum:
            own_name = f"{name} minimum" if name and has_maximum else name
            minimum = replace(limit, is_minimum=True, if_used=bool(if_used), name=own_name)
            limits.append(GivenLimit(minimum, _limit_amount(entry["at_least"], where)))
        if has_maximum:
            limits.append(GivenLimit(limit, _limit_amount(entry["at_most"], where)))
        return limits

    def _what_counts(self, entry: Mapping[str, Any], where: str) -> Limit:
        """A limit with the entry's measure, pairs and period, and nothing else yet."""
        measure = as_text(entry.get("measure", SIZE), f"{where}.measure")
        counts_agents = measure == AGENTS and self._can_count_agents
        agents = self._every_agent
        if "agents" in entry:
            agents = self._agents.several(entry["agents"], f"{where}.agents", least=1)
        jobs = self._jobs.several(entry["jobs"], f"{where}.jobs", least=0) if "jobs" in entry else None
        pairs = None
        if "pairs" in entry:
            pairs = self._pairs(entry["pairs"], f"{where}.pairs")
            jobs = tuple(sorted({job for job, _ in pairs})) if jobs is None else jobs
            has_their_jobs = set(jobs).issuperset(job for job, _ in pairs)
            has_their_agents = set(agents).issuperset(agent for _, agent in pairs)
            if not (has_their_jobs and has_their_agents):
                raise InputError(f"{where}.pairs must all be among that limit's jobs and agents.")
        period = self._periods.one(entry["period"], where) if "period" in entry else None
        if period is not None and measure != SIZE:
            raise InputError(f"{where} names a period, and only the size has periods.")
        return Limit(
            JOBS if counts_agents else measure,
            agents,
            0,
            jobs=jobs,
            pairs=pairs,
            period=period,
            counts_agents=counts_agents,
        )

    def _pairs(self, given: Any, where: str) -> tuple[tuple[int, int], ...]:
        pairs = []
        for pair in as_list(given, where, most=self._plain.allowed.size):
            job, agent = as_list(pair, f"Each of {where}", length=2)
            pairs.append((self._jobs.one(job, where), self._agents.one(agent, where)))
        if len(set(pairs)) < len(pairs):
            raise InputError(f"{where} has a pair twice.")
        return tuple(pairs)

    def measures(self, given: Any, limited: set[str], limited_hard: Collection[str] = ()) -> list[GivenMeasure]:
        """Those beside the size. Soft limits name those in `limited`, and so need a weight for JOBS if they name it."""
        if not isinstance(given, Mapping):
            raise InputError("measures must be an object, with an entry for each measure's name.")
        most = min(MAX_MEASURES, MAX_MEASURE_CELLS // self._plain.allowed.size)
        if len(given) > most:
            raise InputError(f"{len(given):,} measures are past the limit of {most} for a problem of this size.")
        known = dict.fromkeys([SIZE, JOBS, *given])
        unknown = limited.union(limited_hard) - known.keys()
        if unknown:
            listed = ", ".join(map(quoted, known))
            raise InputError(f"A limit names the measure {quoted(min(unknown))}. The measures are {listed}.")
        entries = dict(given)
        if JOBS in limited:
            entries.setdefault(JOBS, {})
        return [self._measure(name, entry) for name, entry in entries.items()]

    def _measure(self, name: Any, entry: Any) -> GivenMeasure:
        name = as_text(name, "A measure’s name")
        where = f"measures.{name}"
        if name in (SIZE, ""):
            raise InputError(f"{quoted(name)} cannot be listed in measures: the size is in sizes, with weight 1.")
        job_count = len(self._plain.jobs)
        if name == JOBS:
            entry = as_object(entry, where, ("weight",))
            return GivenMeasure(name, np.ones((1, job_count), np.int64), 0, entry)
        entry = as_object(entry, where, ("unit", "sizes", "weight"))
        cells = size_cells(self._plain, entry.get("sizes"), f"{where}.sizes")
        sizes, decimals = as_amounts(cells, f"sizes of {where}")
        return GivenMeasure(name, sizes.reshape(-1, job_count), decimals, entry)

    def needs(self, given: Any) -> Integers:
        """(jobs, 2): the least and most agents. One number may stand for all jobs."""
        jobs = self._plain.jobs
        entries = as_list(given, "needs", length=len(jobs)) if is_list(given) else [given] * len(jobs)
        ranges = [_need(entry, f"The needs of {quoted(job)}") for job, entry in zip(jobs, entries, strict=True)]
        total = sum(most for _, most in ranges)
        if total > MAX_PLACES:
            raise InputError(f"The jobs need {total:,} places in all, which is past the limit of {MAX_PLACES:,}.")
        return np.array(ranges, np.int64)

    def rule(self, entry: Any, where: str, kinds: Sequence[RuleKind] = tuple(RuleKind)) -> GivenRule:
        """An entry has one field whose name is the rule's kind, and perhaps a name and a label."""
        entry = as_object(entry, where, [*kinds, "name", "label"])
        given_kinds = [kind for kind in kinds if kind in entry]
        if len(given_kinds) != 1:
            raise InputError(f"{where} must have exactly one of {joined(kinds)}.")
        (kind,) = given_kinds
        name = as_cell_text(entry.get("name", ""), f"{where}.name")
        label = read_label(entry["label"], f"{where}.label") if "label" in entry else None
        if kind != RuleKind.LIMITS:
            return GivenRule(replace(self._rule_of(kind, entry[kind], where), name=name, label=label))
        limits = []
        for number, limit in enumerate(as_list(entry[kind], f"{where}.{kind}", most=MAX_RULE_MEMBERS), 1):
            limits += self.limits(limit, f"{where}.{kind}[{number}]")
        return GivenRule(Rule(kind, name=name, label=label), limits)

    def _rule_of(self, kind: RuleKind, content: Any, where: str) -> Rule:
        inside = f"{where}.{kind}"
        match kind:
            case RuleKind.APART | RuleKind.TOGETHER:
                return Rule(kind, self._jobs.several(content, inside, least=2))
            case RuleKind.FIXED:
                job, agent = as_list(content, inside, length=2)
                return Rule(kind, (self._jobs.one(job, where),), self._agents.one(agent, where))
            case RuleKind.MAX_AGENTS:
                return Rule(kind, count=as_count(content, inside, least=1))
            case RuleKind.ALL:
                entries = enumerate(as_list(content, inside, most=MAX_RULE_MEMBERS), 1)
                members = [self.rule(entry, f"{inside}[{number}]", _SINGLE_KINDS) for number, entry in entries]
                return Rule(kind, members=tuple(member.rule for member in members))
        raise UnknownPartError(__name__, kind_part(kind))

    def current(self, given: Any) -> tuple[tuple[int, ...], ...]:
        """Each job's agents in the plan in use, in rising order."""
        jobs = self._plain.jobs
        teams = []
        for job, entry in zip(jobs, as_list(given, "current", length=len(jobs)), strict=True):
            team = self._agents.several(team_names(entry), f"current, for {quoted(job)},", least=0)
            teams.append(tuple(sorted(team)))
        return tuple(teams)


def _limit_amount(given: Any, where: str) -> Decimal:
    what = f"amounts of {where}"
    amount = as_decimal(given, what)
    is_small_count = 0 <= amount < _SMALL_COUNT and amount == int(amount)  # As thousands of hard limits have
    if not is_small_count:
        as_amounts([amount], what)  # Refuses one that is negative, too large or too fine.
    return amount


def _need(entry: Any, where: str) -> tuple[int, int]:
    """The least and most agents of a job, from both or from one number."""
    bounds = as_list(entry, where, length=2) if is_list(entry) else [entry, entry]
    least = as_count(bounds[0], where, least=0)
    most = as_count(bounds[1], where, least=0)
    if most < 1 or least > most:
        raise InputError(f"{where} must allow at least one agent, least before most, not {least} to {most}.")
    return least, most


class _Names:
    """Finds the numbers of agents, of jobs or of periods from their names."""

    def __init__(self, noun: str, names: Sequence[str]) -> None:
        self._noun = noun
        self._numbers = {name: number for number, name in enumerate(names)}

    def one(self, name: Any, where: str) -> int:
        if name is None or str(name) not in self._numbers:
            raise InputError(f"{where} names {quoted(name)}, and there is no such {self._noun}.")
        return self._numbers[str(name)]

    def several(self, names: Any, where: str, least: int) -> tuple[int, ...]:
        """At least so many, and none twice."""
        # One too many is let through, so that the message can say which name is wrong.
        names = as_list(names, where, most=len(self._numbers) + 1)
        numbers = tuple(self.one(name, where) for name in names)
        seen = set()
        for name, number in zip(names, numbers, strict=True):
            if number in seen:
                raise InputError(f"{where} names {quoted(name)} twice.")
            seen.add(number)
        if len(numbers) < least:
            noun = f"{self._noun}s" if least > 1 else self._noun
            raise InputError(f"{where} must name at least {least} {noun}.")
        return numbers
