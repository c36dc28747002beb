"""A problem as an integer program. Our general search, HiGHS and the LP and MPS exports share it."""

from typing import NamedTuple

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.instance import Instance
from elbowroom.model.program import Program
from elbowroom.model.rules import Rule
from elbowroom.model.tables import Flags, Integers

NO_COLUMN = -1
# A row for each pair ties it to its agent's use, which makes the relaxation far tighter. Past this, one for each agent.
_MAX_TIED_PAIRS = 30_000


class Sum(NamedTuple):
    """`values @ x[columns] + constant`"""

    columns: Integers
    values: Integers
    constant: int = 0


class LinearForm(Program):
    """Its first columns are the allowed pairs. Where it matters whether an agent has jobs, `used` follows from them."""

    def __init__(self, instance: Instance, allowed: Flags | None = None, spare: Integers | None = None) -> None:
        """`allowed` is (jobs, agents + 1), and narrows the instance's own. `spare` is a least slack for each limit."""
        super().__init__()
        self.instance, places = instance, instance.places
        allowed = instance.arrays.allowed if allowed is None else allowed
        self.job, self.agent = np.nonzero(allowed[:, :-1])
        self.pairs = self.add_columns("x", (self.job, self.agent), 1)
        self.column = np.full(allowed[:, :-1].shape, NO_COLUMN)
        self.column[self.job, self.agent] = self.pairs
        self.least = np.where(allowed[:, -1], places.least, places.most)
        at_least = np.where(self.least > 0, self.least, -UNLIMITED)
        self.job_rows = self.add_rows("job", (np.arange(len(allowed)),), at_least, places.most)
        self.add_entries(self.job_rows[self.job], self.pairs, 1)

        rules, table = instance.rules_in_force, instance.limit_table
        counts_use = instance.scaled_opening_costs is not None or any(rule.kind == "max_agents" for rule in rules)
        self.used = self._add_use() if counts_use or table.if_used.any() else np.zeros(0, np.int64)
        self._spare = np.zeros_like(table.amount) if spare is None else spare
        self.limit_rows = self._add_limits()
        for number, rule in enumerate(rules):
            self._add_rule(number, rule)

    @property
    def gain(self) -> Sum:
        """With no penalty for unfilled places."""
        gains, opening = self.instance.arrays.gain[self.job, self.agent], self.instance.scaled_opening_costs
        if opening is None:
            return Sum(self.pairs, gains)
        return Sum(np.append(self.pairs, self.used), np.append(gains, -opening))

    def load(self, measure: int, agents: Integers | tuple[int, ...]) -> Sum:
        columns = self.column[:, agents]
        present = columns != NO_COLUMN
        return Sum(columns[present], self.instance.usage[measure][:, agents][present])

    def slack(self, number: int) -> Sum:
        """Of a limit."""
        limit, table = self.instance.limits[number], self.instance.limit_table
        load, sign = self.load(table.measure[number], limit.agents), int(table.sign[number])
        if table.lapsed[number]:
            return Sum(load.columns[:0], load.values[:0])
        if limit.if_used:
            return Sum(np.append(load.columns, self.used[limit.agents[0]]), np.append(load.values, -limit.amount))
        return Sum(load.columns, -sign * load.values, sign * limit.amount)

    def plan(self, chosen: Flags) -> np.ndarray:
        """The assignments in which these of the pairs are chosen, as far as each job has places."""
        places, job = self.instance.places, self.job[chosen]
        rank = np.arange(len(job)) - np.searchsorted(job, job)
        fits = rank < places.most[job]
        plan = np.full(len(places.job), len(self.instance.agents), np.uint16)
        plan[(places.starts[job] + rank)[fits]] = self.agent[chosen][fits]
        return plan

    def _add_use(self) -> Integers:
        agents = np.arange(len(self.instance.agents))
        used = self.add_columns("used", (agents,), 1)
        if len(self.pairs) <= _MAX_TIED_PAIRS:
            rows = self.add_rows("uses", (self.job, self.agent), -UNLIMITED, 0)
            self.add_entries(rows, self.pairs, 1)
            self.add_entries(rows, used[self.agent], -1)
        else:
            rows = self.add_rows("uses", (agents,), -UNLIMITED, 0)
            self.add_entries(rows[self.agent], self.pairs, 1)
            self.add_entries(rows, used, -np.bincount(self.agent, minlength=len(agents)))
        rows = self.add_rows("idle", (agents,), -UNLIMITED, 0)
        self.add_entries(rows[self.agent], self.pairs, -1)
        self.add_entries(rows, used, 1)
        return used

    def _add_limits(self) -> Integers:
        """Each row says that the limit's slack, negated, is at most what is to be spare, negated."""
        count, agents = len(self.instance.limits), len(self.instance.agents)
        capacities = self.add_rows("capacity", (np.arange(agents),), -UNLIMITED, 0)
        rows = np.append(capacities, self.add_rows("limit", (np.arange(agents, count),), -UNLIMITED, 0))
        for number, (row, limit) in enumerate(zip(rows, self.instance.limits, strict=True)):
            slack = self.slack(number)
            room = slack.constant - int(self._spare[number])
            self.add_entries(row, slack.columns, -slack.values)
            if len(self.used) and len(limit.agents) == 1 and not limit.is_minimum and room > 0:
                self.add_entries(row, self.used[limit.agents[0]], -room)  # An agent without jobs needs no room.
            else:
                self.at_most[row] = room
        return rows

    def _add_rule(self, number: int, rule: Rule) -> None:
        stem, columns = f"rule_{number + 1}", self.column[list(rule.jobs)]
        if rule.kind == "max_agents":
            self.add_row(stem, self.used, 1, at_most=rule.count)
        elif rule.kind == "fixed":
            pair = columns[:, rule.agent]
            self.add_row(stem, pair[pair != NO_COLUMN], 1, at_least=1)
        elif rule.kind == "apart":
            contested = np.flatnonzero((columns != NO_COLUMN).sum(axis=0) > 1)
            self._add_present(self.add_rows(stem, (contested,), -UNLIMITED, 1), columns[:, contested], 1)
        else:
            for position, other in enumerate(columns[1:]):
                agents = np.flatnonzero((columns[0] != NO_COLUMN) | (other != NO_COLUMN))
                rows = self.add_rows(f"{stem}_{position + 1}", (agents,), 0, 0)
                self._add_present(rows, columns[0, agents], 1)
                self._add_present(rows, other[agents], -1)

    def _add_present(self, rows: Integers, columns: Integers, value: int) -> None:
        present = columns != NO_COLUMN
        self.add_entries(np.broadcast_to(rows, columns.shape)[present], columns[present], value)
