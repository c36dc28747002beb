"""From forced and forbidden pairs to the pairs that a plan may use."""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.plan import Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.query_form import QueryForm


@dataclass(frozen=True, eq=False)
class TeamIncludes:
    """A constraint: a job with several places has one of these agents. It may have others beside."""

    job: int
    agents: Flags  # (agents,)
    or_nobody: bool  # To have no agent at all will do too

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        instance = basis.instance
        team = batch.assignments[:, instance.places.of_job(self.job)]
        is_wanted = np.append(self.agents, False)  # An unfilled place is no agent.
        has_one = np.asarray(is_wanted[team].any(axis=1))
        if not self.or_nobody:
            return has_one
        has_nobody = team[:, 0] == len(instance.agents)  # Unfilled places come last in a team.
        return has_one | has_nobody

    def add_rows(self, form: QueryForm) -> None:
        columns = form.column[self.job]
        is_allowed = columns != NO_COLUMN
        wanted = columns[is_allowed & self.agents]
        if not self.or_nobody:
            form.add_row("one_of", wanted, 1, at_least=1)
            return
        # One wanted agent outweighs a whole team of others. Without one, there may be no other.
        row = form.add_row("one_of", wanted, form.instance.places.most[self.job], at_least=0)
        form.add_entries(row, columns[is_allowed & ~self.agents], -1)


def allowed_pairs(instance: Instance, forced: Flags, forbidden: Flags) -> tuple[Flags, list[TeamIncludes]]:
    """The pairs that remain, and constraints for what a table of pairs cannot say. All are (jobs, agents + 1).

    To force a job with one place is to forbid its other pairs. A job with several places may have other agents beside
    the forced one, and may have an unfilled place without being left out.
    """
    has_several_places = instance.places.most > 1
    is_forced = forced.any(axis=1)
    constraints = []
    for job in np.flatnonzero(has_several_places & is_forced).tolist():
        constraints.append(TeamIncludes(job, forced[job, :-1], or_nobody=bool(forced[job, -1])))
    any_agent = np.ones(len(instance.agents), bool)
    for job in np.flatnonzero(has_several_places & forbidden[:, -1]).tolist():
        constraints.append(TeamIncludes(job, any_agent, or_nobody=False))

    ruled_out = forbidden.copy()
    ruled_out[has_several_places, -1] = False
    is_pinned = is_forced & ~has_several_places
    ruled_out[is_pinned] |= ~forced[is_pinned]
    return instance.arrays.allowed & ~ruled_out, constraints
