"""The condition that no job loses against a reference plan."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import NO_COLUMN
from elbowroom.model.plan import Assignments, Batch
from elbowroom.model.tables import Flags
from elbowroom.query.basis import Basis
from elbowroom.query.drafts import CriteriaDraft
from elbowroom.query.query_form import QueryForm
from elbowroom.query.terms.syntax import OneOf
from elbowroom.query.terms.term import RowCondition, Term
from elbowroom.query.wording import Wording

NONE = "none"


@dataclass(frozen=True, eq=False)
class _Entitlement:
    """A job is to have at least so many of these agents."""

    job: int
    agents: Flags  # (agents + 1,). The last stands for an unfilled place, which never counts.
    least: int


def _entitlements(instance: Instance, reference: Assignments | None) -> Iterator[_Entitlement]:
    """For each value that a job had: as many agents that are worth that much or more as it had then."""
    assert reference is not None
    for job in np.flatnonzero(instance.live).tolist():
        gains = instance.arrays.gain[job, :-1]
        team = reference[instance.places.of_job(job)]
        had = gains[team[team < len(gains)]]
        for gain in sorted(set(had.tolist())):
            yield _Entitlement(job, np.append(gains >= gain, False), int((had >= gain).sum()))


class WorseOff(RowCondition):
    """Each agent that a job has in the reference plan stays, or gives way to one that is worth as much or more."""

    name = "worse_off"
    syntax = OneOf((NONE,))
    needs_reference = True

    def add_to(self, criteria: CriteriaDraft) -> None:
        if criteria.reference is None or criteria.instance.takes_several:
            super().add_to(criteria)
            return
        # With one place for each job it only forbids pairs, which keeps the fast searches.
        for entitlement in _entitlements(criteria.instance, criteria.reference):
            criteria.forbidden[entitlement.job] |= ~entitlement.agents

    def holds(self, basis: Basis, batch: Batch) -> Flags:
        holding = np.ones(len(batch), bool)
        for entitlement in _entitlements(basis.instance, basis.reference):
            teams = batch.assignments[:, basis.instance.places.of_job(entitlement.job)]
            holding &= entitlement.agents[teams].sum(axis=1) >= entitlement.least
        return holding

    def add_rows(self, form: QueryForm) -> None:
        for entitlement in _entitlements(form.instance, form.basis.reference):
            columns = form.column[entitlement.job]
            good_enough = columns[(columns != NO_COLUMN) & entitlement.agents[:-1]]
            form.add_row("as_well_off", good_enough, 1, at_least=entitlement.least)

    def lasts(self, beside: Sequence[Term]) -> bool:
        return True

    def phrase(self, words: Wording) -> str:
        return f"no {words.job_noun} worse off"
