"""Rules on jobs as arrays, so that thousands of them are checked in a few steps. Hard limits are in `tallies.py`.

A plan lists a job's agents in rising order, with its unfilled places last. So two jobs have the same agents just if
they agree place by place, where a place that one of them lacks counts as unfilled.
"""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.parts import UnknownPartError, kind_part
from elbowroom.model.rules import Rule, RuleKind
from elbowroom.model.tables import Flags, Integers, Places

_LACKING = -1  # As a place: the column of unfilled places that `are_kept` adds to the plans


class RuleTable(NamedTuple):
    apart_places: Integers  # The places of every rule that keeps jobs apart, rule after rule
    apart_rules: Integers  # For each of those, its rule's number
    together_places: Integers  # (ties, 2): places that must have the same agent
    fixed_places: Integers  # The places of every fixed job, rule after rule
    fixed_agents: Integers  # For each of those, the agent that one place of its job must have
    fixed_starts: Integers  # Each such rule's first entry in those two
    most_agents: int

    @classmethod
    def of(cls, rules: Sequence[Rule], places: Places) -> Self:
        """They are single rules, as `Instance.in_force` gives them."""
        starts = places.starts.tolist()
        apart: list[tuple[int, int]] = []
        together: list[tuple[int, int]] = []
        fixed: list[tuple[int, int]] = []
        fixed_starts = []
        most_agents = UNLIMITED
        for number, rule in enumerate(rules):
            places_of_jobs = [range(starts[job], starts[job + 1]) for job in rule.jobs]
            match rule.kind:
                case RuleKind.APART:
                    apart += [(place, number) for own_places in places_of_jobs for place in own_places]
                case RuleKind.TOGETHER:
                    for one, other in pairwise(places_of_jobs):
                        together += zip_longest(one, other, fillvalue=_LACKING)
                case RuleKind.FIXED:
                    fixed_starts.append(len(fixed))
                    fixed += [(place, rule.agent) for place in places_of_jobs[0]]
                case RuleKind.MAX_AGENTS:
                    most_agents = min(most_agents, rule.count)
                case RuleKind.LIMITS:
                    pass
                case _:
                    raise UnknownPartError(__name__, kind_part(rule.kind))
        apart_places, apart_rules = _in_two_columns(apart).T
        fixed_places, fixed_agents = _in_two_columns(fixed).T
        return cls(
            apart_places=apart_places,
            apart_rules=apart_rules,
            together_places=_in_two_columns(together),
            fixed_places=fixed_places,
            fixed_agents=fixed_agents,
            fixed_starts=np.array(fixed_starts, np.int64),
            most_agents=most_agents,
        )

    @property
    def entry_count(self) -> int:
        return len(self.apart_places) + len(self.together_places) + len(self.fixed_places)

    def are_kept(self, rows: NDArray[np.uint16], job_counts: Integers) -> Flags:
        """(plans,): whether each keeps them all. `rows` is (plans, places), and `job_counts` is (plans, agents)."""
        nobody = job_counts.shape[1]
        are_kept = np.count_nonzero(job_counts, axis=1) <= self.most_agents
        if len(self.apart_places):
            # Each rule numbers the agents anew, so two equal numbers are two of one rule's jobs on one agent.
            numbered = np.sort(rows[:, self.apart_places] + self.apart_rules * (nobody + 1), axis=1)
            is_repeated = (numbered[:, 1:] == numbered[:, :-1]) & (numbered[:, 1:] % (nobody + 1) != nobody)
            are_kept &= ~is_repeated.any(axis=1)
        if len(self.together_places):
            padded = np.hstack([rows, np.full((len(rows), 1), nobody, rows.dtype)])
            one, other = self.together_places.T
            are_kept &= (padded[:, one] == padded[:, other]).all(axis=1)
        if len(self.fixed_places):
            has_its_agent = rows[:, self.fixed_places] == self.fixed_agents
            are_kept &= np.logical_or.reduceat(has_its_agent, self.fixed_starts, axis=1).all(axis=1)
        return are_kept


def _in_two_columns(pairs: list[tuple[int, int]]) -> Integers:
    return np.array(pairs, np.int64).reshape(-1, 2)
