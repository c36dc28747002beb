"""The problem as an integer program, with the further columns and sums that conditions and keys are written in.

`LinearForm` has a 0-or-1 column for each allowed pair, and keeps every limit. A query may let limits be broken, and may
speak of unfilled places or of moves. So this form adds columns that follow from the pairs: how many of a job's places
are unfilled, and by how much each limit overflows.

Every matching plan is a solution of the form, with its true figures. The reverse need not hold: a solution may
overstate an overflow. So whoever finds a solution has the model evaluate its plan.

A condition writes a row with `require_at_least` or `require_at_most`, or one for each agent with `add_agent_rows`:

    form.require_at_least(form.placed, -2)  # At most two places stay unfilled.

A condition or a key may add columns and rows of its own, with the methods of `model/program.py`. No search branches on
such a column, so a plan's pairs must settle its best value. `_add_moves_of_teams` is an example.
"""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.linear_form import NO_COLUMN, LinearForm, Sum
from elbowroom.model.parts import ASSUMED_PARTS, STORED_PARTS, require_known
from elbowroom.model.plan import Assignments
from elbowroom.model.tables import Flags, Integers
from elbowroom.query.basis import Basis
from elbowroom.query.patterns import add_patterns, tie_overflows
from elbowroom.query.program_keys import LinearKey

# Overflows, moves and unfilled places are written for these parts of the model. See `model/parts.py`.
KNOWN_PARTS = STORED_PARTS | ASSUMED_PARTS

# A bound that is as good as none, and that can still be added to without overflow.
_FAR = UNLIMITED // 4


class QueryForm(LinearForm):
    """Column `pairs[n]` stands for giving job `job[n]` to agent `agent[n]`. Both count from 0."""

    def __init__(
        self,
        basis: Basis,
        allowed: Flags,
        least_slack: Integers,
        budget: int,
        squared: bool,
        with_patterns: bool = False,
        with_use: bool = False,
    ) -> None:
        """`least_slack` is negative where a limit may be broken.

        `budget` bounds the sum of the weighted overflows or, with `squared`, the sum of their squares.
        """
        instance = basis.instance
        require_known(instance.parts, KNOWN_PARTS, __name__)
        spare = np.clip(least_slack, 0, _FAR)
        largest_weighted = math.isqrt(budget) if squared else budget
        room = np.minimum(np.maximum(-least_slack, 0), instance.limit_table.most_over(largest_weighted))
        self._may_be_broken = room > 0
        super().__init__(instance, allowed, spare, with_use)
        self.basis = basis
        self.implied_rows: list[int] = []  # They only tighten the linear program: every plan keeps them anyway.
        self.first_pattern = len(self.upper)
        patterns = []
        if with_patterns and instance.periods is not None:
            most_loads = instance.limit_table.amount - spare + np.minimum(room, _FAR)
            patterns = add_patterns(self, most_loads[instance.capacity_numbers])
        self.decisions = len(self.upper)  # A search branches only on the columns so far, of which the pairs are first.
        self._add_unfilled_places()
        self._add_overflows(room, budget, squared)
        for of_an_agent in patterns:
            tie_overflows(self, of_an_agent, self.overflows, self.overflow_unit)

    # Sums over a plan. Each but `agents_used` is signed so that more is better.

    def over_places(self, table: Integers) -> Sum:
        """The sum of a (jobs, agents + 1) table over a plan's places. The last column is for an unfilled place."""
        columns = np.append(self.pairs, self.unfilled)
        values = np.append(table[self.job, self.agent], table[self.open_jobs, -1])
        return Sum(columns, values)

    @property
    def placed(self) -> Sum:
        """The unfilled places, negated. Those of a dropped job do not count."""
        is_counted = self.instance.live[self.open_jobs]
        return Sum(self.unfilled, np.where(is_counted, -1, 0))

    @property
    def within_limits(self) -> Sum:
        """The violation, negated."""
        return Sum(self.overflows, -self.overflow_costs(self.instance.limit_table.weight))

    @cached_property
    def kept(self) -> Sum:
        """The jobs that move from the reference plan, negated."""
        assert self.basis.reference is not None
        return self.kept_from(self.basis.reference)

    def kept_from(self, plan: Assignments) -> Sum:
        """The jobs that move from any plan, negated. Each call may add columns."""
        instance = self.instance
        had = np.zeros(instance.arrays.allowed.shape, bool)
        had[instance.places.job, plan] = True

        # A job with one place has moved if it has any pair but the one that it had.
        has_one_place = instance.live & (instance.places.most == 1)
        is_a_move = ~had & has_one_place[:, None]
        simple_moves = self.over_places(np.where(is_a_move, -1, 0))

        moved = self._add_moves_of_teams(had)
        columns = np.append(simple_moves.columns, moved)
        values = np.append(simple_moves.values, np.full(len(moved), -1))
        return Sum(columns, values)

    @cached_property
    def agents_used(self) -> Sum:
        """The agents that have jobs. The pairs settle this sum exactly, so it may be bounded from either side."""
        used = self.used if len(self.used) else self._add_use()
        return Sum(used, np.ones(len(used), np.int64))

    def overflow_costs(self, per_unit: Integers) -> Integers:
        """What 1 in each limit's overflow column costs, given what a scaled unit of that limit does."""
        can_overflow = self.upper[self.overflows] > 0
        return np.where(can_overflow, self.overflow_unit * per_unit, 0)

    # Rows

    def require_at_least(self, total: Sum, least: int) -> None:
        """Adds the row `total >= least`."""
        key = self.linear_key(total)
        level = max(key.level_to_reach(least), key.lowest)
        self.at_least[key.row] = min(level, key.highest + 1)

    def require_at_most(self, total: Sum, most: int) -> None:
        """Adds the row `total <= most`."""
        self.require_at_least(Sum(total.columns, -total.values, -total.constant), -most)

    def add_agent_rows(
        self, table: Integers, agents: Integers, at_least: ArrayLike = -UNLIMITED, at_most: ArrayLike = UNLIMITED
    ) -> Integers:
        """Adds a row for each of these agents, which bounds the sum of a (jobs, agents + 1) table over its pairs."""
        rows = self.add_rows("agent", (agents,), np.minimum(at_least, _FAR), at_most)
        row_of_agent = np.full(len(self.instance.agents), -1)
        row_of_agent[agents] = rows
        counts = row_of_agent[self.agent] >= 0
        job = self.job[counts]
        agent = self.agent[counts]
        self.add_entries(row_of_agent[agent], self.pairs[counts], table[job, agent])
        return rows

    def linear_key(self, total: Sum) -> LinearKey:
        """Adds a row that holds the sum, without bounding it.

        Each job's costs count from its best choice, and all are divided by their common divisor. Neither changes which
        plan is ahead, and small numbers keep floating-point bounds precise.
        """
        places_of_job = self.instance.places.most
        costs = np.zeros(len(self.upper), np.int64)
        costs[total.columns] = total.values
        # Each place of a job takes exactly one of these columns: a pair, or being unfilled.
        choices = np.append(self.pairs, self.unfilled)
        job_of_choice = np.append(self.job, self.open_jobs)

        best_choice = np.full(len(places_of_job), -UNLIMITED)
        np.maximum.at(best_choice, job_of_choice, costs[choices])
        best_choice[best_choice == -UNLIMITED] = 0  # A job without any choice
        costs[choices] -= best_choice[job_of_choice]
        step = int(np.gcd.reduce(costs)) or 1
        costs //= step

        worst_choice = np.zeros(len(places_of_job), np.int64)
        np.minimum.at(worst_choice, job_of_choice, costs[choices])
        other_columns_at_most = np.delete(costs * self.upper, choices).tolist()
        lowest = int(worst_choice @ places_of_job) + sum(min(extreme, 0) for extreme in other_columns_at_most)
        highest = sum(max(extreme, 0) for extreme in other_columns_at_most)
        return LinearKey(
            lowest=max(lowest, -UNLIMITED // 2),
            highest=highest,
            costs=costs,
            row=self.add_row("key", np.arange(len(costs)), costs),
            constant=total.constant + int(best_choice @ places_of_job),
            step=step,
        )

    def _room(self, limit: int) -> int:
        """Room for 5.4 jobs is room for 5, unless the limit may be broken. A linear program would use the rest."""
        room = super()._room(limit)
        if self._may_be_broken[limit]:
            return room
        load_step = self._load_step(limit)
        return room // load_step * load_step

    def _load_step(self, limit: int) -> int:
        return int(np.gcd.reduce(self.slack(limit).values)) or 1

    def _charge_whole_steps(self, limit: int) -> None:
        """With room for 5.4 jobs, the sixth is 0.6 over. So each job beyond five costs that, and each part its part."""
        slack = self.slack(limit)
        load_step = self._load_step(limit)
        if slack.constant % load_step == 0:
            return
        least = int(self.least_overflow[limit])
        steps_that_fit = slack.constant // load_step
        charges = -slack.values // load_step * least
        row = self.add_row(f"steps_{limit + 1}", slack.columns, charges, at_most=steps_that_fit * least)
        self.add_entries(row, self.overflows[limit], -1)
        self.implied_rows.append(row)

    # Columns

    def _add_unfilled_places(self) -> None:
        """With these columns, each job's row is an equation: its filled and unfilled places add up to all of them."""
        most = self.instance.places.most
        self.open_jobs = np.flatnonzero(self.least < most)  # Those that may have an unfilled place
        may_stay_unfilled = (most - self.least)[self.open_jobs]
        self.unfilled = self.add_columns("unfilled", (self.open_jobs,), may_stay_unfilled)
        self.add_entries(self.job_rows[self.open_jobs], self.unfilled, 1)
        self.at_least[self.job_rows] = most

    def _add_overflows(self, room: Integers, budget: int, squared: bool) -> None:
        """Gives each limit a column that counts its overflow, in the largest unit that divides all possible ones.

        With sizes of 4 and 8 on a capacity of 10, an overflow is 2, 6, 10 and so on. The unit is 2, and the least
        overflow 1 unit. `room` is the most that each may be over.
        """
        limits = len(self.instance.limits)
        table = self.instance.limit_table
        self.overflow_unit = np.ones(limits, np.int64)
        self.least_overflow = np.ones(limits, np.int64)  # In those units, of a limit that is broken at all
        most_overflow = np.zeros(limits, np.int64)
        for limit in np.flatnonzero(table.binds).tolist():
            slack = self.slack(limit)
            load_step = self._load_step(limit)
            unit = math.gcd(load_step, slack.constant)
            least = (load_step - slack.constant % load_step) // unit
            lowest_slack = slack.constant + int(np.minimum(slack.values, 0).sum())
            most = max(0, min(-lowest_slack, int(room[limit]))) // unit
            if most < least and not len(self.used):
                # The limit cannot be broken. Its row may then come down to a whole step, which tightens the program.
                most = 0
                row = self.limit_rows[limit]
                self.at_most[row] = self.at_most[row] // load_step * load_step
            self.overflow_unit[limit] = unit
            self.least_overflow[limit] = least
            most_overflow[limit] = most

        self.overflows = self.add_columns("over", (np.arange(limits),), most_overflow)
        self.add_entries(self.limit_rows, self.overflows, np.where(most_overflow > 0, -self.overflow_unit, 0))
        for limit in np.flatnonzero(most_overflow).tolist():
            self._charge_whole_steps(limit)
        # A sum of squares is not linear. By Cauchy and Schwarz it bounds the plain sum, and that has to do.
        most_violation = math.isqrt(budget * limits) if squared else budget
        if 0 < most_violation < UNLIMITED:
            self.require_at_least(self.within_limits, -most_violation)

    def _add_moves_of_teams(self, had: Flags) -> Integers:
        """A 0-or-1 column for each job with several places, which must be 1 if the job has other agents."""
        places = self.instance.places
        teams = np.flatnonzero(self.instance.live & (places.most > 1))
        moved = np.zeros(len(had), np.int64)
        moved[teams] = self.add_columns("moved", (teams,), 1)

        # For each agent that it had: it still has that agent, or it has moved.
        team, agent = np.nonzero(had[teams, :-1])
        lost_rows = self.add_rows("lost", (team, agent), 1, UNLIMITED)
        self.add_entries(lost_rows, moved[teams[team]], 1)
        old_pairs = self.column[teams[team], agent]
        is_allowed = old_pairs != NO_COLUMN
        self.add_entries(lost_rows[is_allowed], old_pairs[is_allowed], 1)

        # It has no new agent, or it has moved.
        gained_rows = np.zeros(len(had), np.int64)
        gained_rows[teams] = self.add_rows("gained", (teams,), -UNLIMITED, 0)
        is_new = np.isin(self.job, teams) & ~had[self.job, self.agent]
        self.add_entries(gained_rows[self.job[is_new]], self.pairs[is_new], 1)
        self.add_entries(gained_rows[teams], moved[teams], -places.most[teams])
        return moved[teams]
