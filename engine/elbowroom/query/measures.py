"""The total of a measure over a plan, as `Plan.totals` names it. Keys rank by it, and conditions bound it."""

from dataclasses import dataclass

import numpy as np

from elbowroom.model.decimals import Number, unscale
from elbowroom.model.direction import isolated
from elbowroom.model.errors import InputError, quoted
from elbowroom.model.evaluation import sum_over_places
from elbowroom.model.goals import measure_names
from elbowroom.model.instance import Instance
from elbowroom.model.linear_form import Sum
from elbowroom.model.plan import Batch
from elbowroom.model.rules import AGENTS, JOBS, SIZE
from elbowroom.model.tables import Integers
from elbowroom.query.query_form import QueryForm
from elbowroom.query.wording import Amount, Wording


def check_measure(name: str, where: str, instance: Instance) -> None:
    names = measure_names(instance)
    if name not in names:
        known = ", ".join(map(quoted, names))
        raise InputError(f"{quoted(name)} in {where} is not a measure of this problem. Its measures are {known}.")


def is_the_count_of_agents(name: str, instance: Instance) -> bool:
    """A problem may have a measure of its own by that name, which then goes first."""
    return name == AGENTS and all(measure.name != AGENTS for measure in instance.measures)


@dataclass(frozen=True, eq=False)
class MeasureTotal:
    """Totals are scaled like sizes, but for the two counts, of jobs and of agents."""

    instance: Instance
    name: str

    @property
    def counts_agents(self) -> bool:
        """Then it is no sum over pairs."""
        return is_the_count_of_agents(self.name, self.instance)

    @property
    def is_a_count(self) -> bool:
        return self.name == JOBS or self.counts_agents

    @property
    def decimals(self) -> int:
        return 0 if self.is_a_count else self.instance.size_decimals

    @property
    def table(self) -> Integers:
        """(jobs, agents + 1): what each pair adds."""
        if self.name != JOBS:
            return self.instance.usage[self._position]
        table = np.ones(self.instance.arrays.allowed.shape, np.int64)
        table[:, -1] = 0
        return table

    def of(self, batch: Batch) -> Integers:
        if not self.counts_agents:
            return sum_over_places(self.instance, self.table, batch.assignments)
        has_a_job = np.zeros((len(batch), len(self.instance.agents) + 1), bool)
        has_a_job[np.arange(len(batch))[:, None], batch.assignments] = True
        counts: Integers = has_a_job[:, :-1].sum(axis=1, dtype=np.int64)
        return counts

    def in_program(self, form: QueryForm) -> Sum:
        return form.agents_used if self.counts_agents else form.over_places(self.table)

    def in_units(self, scaled: int) -> Number:
        return unscale(scaled, self.decimals)

    def noun(self, words: Wording) -> str:
        """Such as "Travel" or "crews used"."""
        if self.counts_agents:
            return f"{words.agent_nouns} used"
        if self.name == JOBS:
            return "places filled" if self.instance.takes_several else f"{words.job_nouns} placed"
        return "capacity used" if self.name == SIZE else isolated(self.name)

    def amount(self, words: Wording, amount: Amount) -> str:
        """Such as "120 km of Travel" or "3 crews used"."""
        figure = words.figure(amount)
        if self.is_a_count and figure == "1":
            return f"1 {self._singular(words)}"
        if self.is_a_count:
            return f"{figure} {self.noun(words)}"
        if self.name == SIZE:
            return f"{words.amount(amount)} used"
        unit = self.instance.all_measures[self._position].unit
        if unit and unit.casefold() != self.name.casefold():
            return f"{figure} {isolated(unit)} of {self.noun(words)}"
        return f"{figure} {self.noun(words)}" if unit else f"{figure} of {self.noun(words)}"

    def _singular(self, words: Wording) -> str:
        if self.counts_agents:
            return f"{words.agent_noun} used"
        return "place filled" if self.instance.takes_several else f"{words.job_noun} placed"

    @property
    def _position(self) -> int:
        return [measure.name for measure in self.instance.all_measures].index(self.name)
