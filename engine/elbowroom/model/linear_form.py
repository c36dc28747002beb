"""A problem as an integer program. Our general search, HiGHS and the LP and MPS exports share it.

The columns, which are all 0 or 1:

    x[job, agent]   The job has the agent. Only an allowed pair has a column.
    used[agent]     The agent has jobs. These exist only where that matters to a cost, a limit or a rule.
    any[n]          Any of some pairs is chosen, for a limit that counts the agents of some jobs. Or any of some agents
                    is used, for a minimum that holds only then.

The rows, by their names in an export:

    job             A job has from its least to its most agents.
    uses, idle      `used` is 1 if the agent has a pair, and 0 if it has none.
    any, none       The same for `any`.
    capacity, limit A limit's slack is at least what is to be spare. An agent's total over the periods has an empty row.
    rule            A rule is kept.

So the solutions are exactly the plans that fit and keep the rules, each once: the pairs settle the other columns,
and an agent has a column for a job rather than for each of its places. `QueryForm` adds the columns by which a limit
may be broken.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.parts import (
    ASSUMED_PARTS,
    STORED_PARTS,
    UnknownPartError,
    kind_part,
    require_known,
)
from elbowroom.model.program import Program
from elbowroom.model.rules import Limit, Rule, RuleKind
from elbowroom.model.tables import Flags, Integers
from elbowroom.model.tallies import Tallies

KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

NO_COLUMN = -1
# A row for each pair ties it to its agent's use, which makes the relaxation far tighter. Past this, one for each agent.
_MAX_TIED_PAIRS = 30_000


class Sum(NamedTuple):
    """`values @ x[columns] + constant`"""

    columns: Integers
    values: Integers
    constant: int = 0


class LinearForm(Program):
    """Its first columns are the allowed pairs, job by job and with rising agents."""

    job: Integers  # (pairs,)
    agent: Integers  # (pairs,)
    pairs: Integers  # (pairs,): their columns
    column: Integers  # (jobs, agents): each pair's column, or NO_COLUMN
    used: Integers  # (agents,): the columns that say whether an agent has jobs; empty if that does not matter
    least: Integers  # (jobs,): how many agents each job must have
    job_rows: Integers  # (jobs,)
    limit_rows: Integers  # (limits,)

    def __init__(
        self, instance: Instance, allowed: Flags | None = None, spare: Integers | None = None, with_use: bool = False
    ) -> None:
        """`allowed` is (jobs, agents + 1), and narrows the instance's own. `spare` is a least slack for each limit.

        `with_use` gives it the columns `used` even if the problem itself has no need of them.
        """
        require_known(instance.parts, KNOWN_PARTS, __name__)
        super().__init__()
        self.instance = instance
        if allowed is None:
            allowed = instance.arrays.allowed
        if spare is None:
            spare = np.zeros(len(instance.limits), np.int64)
        self._spare = spare

        self._add_pairs(allowed[:, :-1])
        self._add_jobs(may_stay_unfilled=allowed[:, -1])
        self.used = self._add_use() if with_use or instance.counts_use else np.zeros(0, np.int64)
        self._any_count = 0
        self._any_used: dict[tuple[int, ...], int] = {}  # By agents, the column that says whether any has jobs
        self._slacks = self._limit_slacks()
        self.limit_rows = self._add_limits()
        for number, rule in enumerate(instance.rules_in_force, 1):
            if rule.kind != RuleKind.LIMITS:
                self._add_rule(f"rule_{number}", rule)
        self.add_hard_limits("rule_limit", instance.hard_limits, instance.hard_tallies)

    @property
    def gain(self) -> Sum:
        """With no penalty for unfilled places."""
        gains = self.instance.arrays.gain[self.job, self.agent]
        opening_costs = self.instance.scaled_opening_costs
        if opening_costs is None:
            return Sum(self.pairs, gains)
        return Sum(np.append(self.pairs, self.used), np.append(gains, -opening_costs))

    def load(self, source: int, agents: Integers | tuple[int, ...]) -> Sum:
        """How much these agents use together, by one of `Instance.load_tables`."""
        columns = self.column[:, agents]
        usage = self.instance.load_tables[source][:, agents]
        present = (columns != NO_COLUMN) & (usage != 0)
        return Sum(columns[present], usage[present])

    def slack(self, number: int) -> Sum:
        """Of a limit. It is 0 while the limit is waived."""
        return self._slacks[number]

    def add_hard_limits(self, stem: str, limits: Sequence[Limit], tallies: Tallies) -> None:
        """A row `slack >= 0` for each that some choice of its pairs would break. `tallies` are of these limits."""
        if not limits:
            return
        # Most are plain sums over pairs. There may be thousands, so their entries are made all at once.
        is_plain_sum = ~(tallies.counts_agents | tallies.if_used)
        limit, _, pair, usage = self._present_entries(tallies)
        own = is_plain_sum[limit]
        owners = [limit[own]]
        columns = [pair[own]]
        values = [(tallies.sign[limit] * usage)[own]]  # Of `-(the slack's terms) <= room`
        rooms = tallies.sign * tallies.amount
        others = np.flatnonzero(~is_plain_sum).tolist()
        for number, load in zip(others, self._tallied_loads(limits, tallies, others), strict=True):
            slack = self._slack_under(limits[number], load)
            owners.append(np.full(len(slack.columns), number))
            columns.append(slack.columns)
            values.append(-slack.values)
            rooms[number] = slack.constant

        owner, column, value = map(np.concatenate, (owners, columns, values))
        highest = np.zeros(len(limits), np.int64)
        np.add.at(highest, owner, np.maximum(value, 0))
        can_be_broken = highest > rooms
        row_of_limit = np.zeros(len(limits), np.int64)
        numbers = np.flatnonzero(can_be_broken)
        row_of_limit[numbers] = self.add_rows(stem, (numbers,), -UNLIMITED, rooms[numbers])
        is_kept = can_be_broken[owner]
        self.add_entries(row_of_limit[owner[is_kept]], column[is_kept], value[is_kept])

    def plan(self, chosen: Flags) -> np.ndarray:
        """The assignments in which these of the pairs are chosen, as far as each job has places."""
        places = self.instance.places
        jobs = self.job[chosen]
        agents = self.agent[chosen]
        # The pairs are sorted by job, so a pair's position in its team is its distance from that job's first pair.
        position = np.arange(len(jobs)) - np.searchsorted(jobs, jobs)
        has_a_place = position < places.most[jobs]
        place = places.starts[jobs] + position
        plan = np.full(len(places.job), len(self.instance.agents), np.uint16)
        plan[place[has_a_place]] = agents[has_a_place]
        return plan

    def _add_pairs(self, allowed: Flags) -> None:
        self.job, self.agent = np.nonzero(allowed)
        self.pairs = self.add_columns("x", (self.job, self.agent), 1)
        self.column = np.full(allowed.shape, NO_COLUMN)
        self.column[self.job, self.agent] = self.pairs

    def _add_jobs(self, may_stay_unfilled: Flags) -> None:
        places = self.instance.places
        jobs = np.arange(len(self.instance.jobs))
        self.least = np.where(may_stay_unfilled, places.least, places.most)
        at_least = np.where(self.least > 0, self.least, -UNLIMITED)
        self.job_rows = self.add_rows("job", (jobs,), at_least, places.most)
        self.add_entries(self.job_rows[self.job], self.pairs, 1)

    def _add_use(self) -> Integers:
        """Adds the columns `used` and the rows that define them, and returns the columns."""
        agents = np.arange(len(self.instance.agents))
        used = self.add_columns("used", (agents,), 1)
        if len(self.pairs) <= _MAX_TIED_PAIRS:
            # x <= used, for each pair.
            rows = self.add_rows("uses", (self.job, self.agent), -UNLIMITED, 0)
            self.add_entries(rows, self.pairs, 1)
            self.add_entries(rows, used[self.agent], -1)
        else:
            # The sum of an agent's x <= used * the number of its pairs.
            pair_counts = np.bincount(self.agent, minlength=len(agents))
            rows = self.add_rows("uses", (agents,), -UNLIMITED, 0)
            self.add_entries(rows[self.agent], self.pairs, 1)
            self.add_entries(rows, used, -pair_counts)
        # used <= the sum of the agent's x.
        rows = self.add_rows("idle", (agents,), -UNLIMITED, 0)
        self.add_entries(rows[self.agent], self.pairs, -1)
        self.add_entries(rows, used, 1)
        return used

    def _add_any(self, count: int, owners: Integers, members: Integers) -> Integers:
        """Adds so many columns, each 1 just if any of its members is. `owners` says whose each member is, from 0."""
        numbers = self._any_count + np.arange(count)
        self._any_count += count
        columns = self.add_columns("any", (numbers,), 1)
        # member <= any
        rows = self.add_rows("any", (numbers[owners], members), -UNLIMITED, 0)
        self.add_entries(rows, members, 1)
        self.add_entries(rows, columns[owners], -1)
        # any <= the sum of its members
        rows = self.add_rows("none", (numbers,), -UNLIMITED, 0)
        self.add_entries(rows[owners], members, -1)
        self.add_entries(rows, columns, 1)
        return columns

    def _whether_used(self, agents: tuple[int, ...]) -> int:
        """The column that says whether any of these agents has a job."""
        if len(agents) == 1:
            return int(self.used[agents[0]])
        if agents not in self._any_used:
            (column,) = self._add_any(1, np.zeros(len(agents), np.int64), self.used[list(agents)])
            self._any_used[agents] = int(column)
        return self._any_used[agents]

    def _present_entries(self, tallies: Tallies) -> tuple[Integers, Integers, Integers, Integers]:
        """For each entry whose pair has a column: its limit, its agent, that column, and its usage."""
        job, agent = np.divmod(tallies.cell, len(self.instance.agents) + 1)
        pair = self.column[job, agent]
        present = pair != NO_COLUMN
        return tallies.limit_of_tally[tallies.tally[present]], agent[present], pair[present], tallies.usage[present]

    def _tallied_loads(self, limits: Sequence[Limit], tallies: Tallies, numbers: Sequence[int]) -> list[Sum]:
        """The loads of the limits with these numbers. `tallies` are of all the limits."""
        if not numbers:
            return []
        limit_of_entry, agent, pair, usage = self._present_entries(tallies)
        by_limit = np.argsort(limit_of_entry, kind="stable")
        starts = np.searchsorted(limit_of_entry[by_limit], np.arange(len(limits) + 1)).tolist()

        loads = []
        for number in numbers:
            own = by_limit[starts[number] : starts[number + 1]]
            if not limits[number].counts_agents:
                loads.append(Sum(pair[own], usage[own]))
                continue
            agents, owners = np.unique(agent[own], return_inverse=True)
            if limits[number].jobs is None and len(self.used):
                in_use = self.used[agents]
            else:
                in_use = self._add_any(len(agents), owners, pair[own])
            loads.append(Sum(in_use, np.full(len(in_use), tallies.one_agent)))
        return loads

    def _slack_under(self, limit: Limit, load: Sum) -> Sum:
        if not limit.is_minimum:
            return Sum(load.columns, -load.values, limit.amount)
        if not limit.if_used:
            return Sum(load.columns, load.values, -limit.amount)
        # The slack is `load - amount * used`, and both terms are 0 while its agents have no jobs.
        used = self._whether_used(limit.agents)
        is_used = load.columns == used  # A limit that counts its one agent has that column already.
        value_of_used = load.values[is_used].sum() - limit.amount
        return Sum(np.append(load.columns[~is_used], used), np.append(load.values[~is_used], value_of_used))

    def _limit_slacks(self) -> list[Sum]:
        instance = self.instance
        table = instance.limit_table
        tallied = table.tallied.tolist()
        tallied_limits = [instance.limits[number] for number in tallied]
        tallied_loads = self._tallied_loads(tallied_limits, instance.soft_tallies, range(len(tallied)))
        loads = dict(zip(tallied, tallied_loads, strict=True))
        nothing = np.zeros(0, np.int64)
        slacks = []
        for number, limit in enumerate(instance.limits):
            if table.lapsed[number]:
                slacks.append(Sum(nothing, nothing))
            elif number in loads:
                slacks.append(self._slack_under(limit, loads[number]))
            else:
                slacks.append(self._slack_under(limit, self.load(table.source[number], limit.agents)))
        return slacks

    def _add_limits(self) -> Integers:
        """Adds a row for each limit, and returns them.

        A row demands `slack >= spare`. It is written as `-(the slack's terms) <= room`, where the room is the slack's
        constant less the spare. For a capacity that reads `load <= capacity - spare`.
        """
        limits = self.instance.limits
        agent_count = len(self.instance.agents)
        capacity_rows = self.add_rows("capacity", (np.arange(agent_count),), -UNLIMITED, 0)
        other_rows = self.add_rows("limit", (np.arange(agent_count, len(limits)),), -UNLIMITED, 0)
        rows = np.append(capacity_rows, other_rows)
        for number, (row, limit) in enumerate(zip(rows, limits, strict=True)):
            if self.instance.is_total(number):
                continue
            slack = self.slack(number)
            room = self._room(number)
            self.add_entries(row, slack.columns, -slack.values)
            is_one_agents_maximum = len(limit.agents) == 1 and not limit.is_minimum and not limit.counts_agents
            if len(self.used) and is_one_agents_maximum and room > 0:
                # An agent without jobs needs no room, and `load <= room * used` has the tighter relaxation.
                self.add_entries(row, self.used[limit.agents[0]], -room)
            else:
                self.at_most[row] = room
        return rows

    def _room(self, limit: int) -> int:
        return self.slack(limit).constant - int(self._spare[limit])

    def _add_rule(self, stem: str, rule: Rule) -> None:
        columns = self.column[list(rule.jobs)]  # (the rule's jobs, agents)
        match rule.kind:
            case RuleKind.APART:
                self._add_apart(stem, columns)
            case RuleKind.TOGETHER:
                self._add_together(stem, columns)
            case RuleKind.FIXED:
                # If the pair is forbidden the row is empty, and cannot be met.
                pair = columns[:, rule.agent]
                self.add_row(stem, pair[pair != NO_COLUMN], 1, at_least=1)
            case RuleKind.MAX_AGENTS:
                self.add_row(stem, self.used, 1, at_most=rule.count)
            case _:
                raise UnknownPartError(__name__, kind_part(rule.kind))

    def _add_apart(self, stem: str, columns: Integers) -> None:
        """Each agent that may take two of the jobs has at most one."""
        jobs_allowed = np.count_nonzero(columns != NO_COLUMN, axis=0)
        contested = np.flatnonzero(jobs_allowed > 1)
        rows = self.add_rows(stem, (contested,), -UNLIMITED, 1)
        self._add_present(rows, columns[:, contested], 1)

    def _add_together(self, stem: str, columns: Integers) -> None:
        """On each agent, every further job's x equals the first job's. A forbidden pair counts as 0."""
        first = columns[0]
        for position, other in enumerate(columns[1:], 1):
            agents = np.flatnonzero((first != NO_COLUMN) | (other != NO_COLUMN))
            rows = self.add_rows(f"{stem}_{position}", (agents,), 0, 0)
            self._add_present(rows, first[agents], 1)
            self._add_present(rows, other[agents], -1)

    def _add_present(self, rows: Integers, columns: Integers, value: int) -> None:
        """Like `add_entries`, but skips NO_COLUMN."""
        present = columns != NO_COLUMN
        row_of_each = np.broadcast_to(rows, columns.shape)
        self.add_entries(row_of_each[present], columns[present], value)
