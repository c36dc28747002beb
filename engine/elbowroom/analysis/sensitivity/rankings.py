"""What a manager would ask one by one: each limit loosened, each agent lost, each job dropped, each rule lifted."""

from itertools import chain, zip_longest
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Outcome, Study, reach_of
from elbowroom.model.instance import Instance
from elbowroom.query.language import ALL_JOBS
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

Ranking = Literal["bottleneck", "loss", "worth", "rule"]

_MOST_OF_EACH = 100


class RankingWork(NamedTuple):
    ranking: Ranking
    number: int  # Of the limit, agent, job or rule, from 1


class Ranked(Outcome):
    ranking: Ranking
    number: int
    query: str  # The question that it answers
    waiting: int | None = None  # Where nothing fits without an agent: the fewest places that stay unfilled


class RankingsStudy(Study[RankingWork]):
    entries: list[Ranked] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls()

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if not best.first:
            return
        numbers: dict[Ranking, list[int]] = {
            "bottleneck": (np.argsort(best.batch.slack[0], kind="stable") + 1).tolist(),
            "loss": list(range(1, len(instance.agents) + 1)) * (len(instance.agents) > 1),
            "worth": _by_promise(instance, best.batch.assignments[0]),
            "rule": list(range(1, len(instance.rules) + 1)),
        }
        lists = ([RankingWork(name, each) for each in found[:_MOST_OF_EACH]] for name, found in numbers.items())
        self.todo = list(filter(None, chain.from_iterable(zip_longest(*lists))))  # All four fill in side by side.

    def do(self, work: RankingWork, instance: Instance, ask: Ask) -> None:
        change = _change(work, instance)
        found, waiting = ask({"budget": 0} | change), None
        query = str(found.query.without("limit"))
        if work.ranking == "loss" and found.status == "impossible":
            rest = ask({"budget": 0, "optional": ALL_JOBS, "order": "placed"} | change)
            waiting = rest.first.unplaced if rest.first and rest.sure else None
        self.entries.append(Ranked.of(found, **work._asdict(), query=query, waiting=waiting))


def loosening(instance: Instance, number: int) -> int:
    """By how much a limit is loosened, in scaled units: a typical job's worth."""
    limit, reach = instance.limits[number - 1], reach_of(instance, number - 1, least_steps=1)
    return min(reach, limit.amount) if limit.is_minimum else reach


def _change(work: RankingWork, instance: Instance) -> dict[str, Any]:
    if work.ranking != "bottleneck":
        return {{"loss": "close", "worth": "drop", "rule": "lift"}[work.ranking]: work.number}
    limit, step = instance.limits[work.number - 1], loosening(instance, work.number)
    return {f"capacity.{work.number}": instance.exact_amount(limit.amount + (-step if limit.is_minimum else step))}


def _by_promise(instance: Instance, plan: np.ndarray) -> list[int]:
    """The jobs that the plan places, those first that gain least for their size."""
    placed = plan < len(instance.agents)
    jobs, agents = instance.places.job[placed], plan[placed]
    density = instance.arrays.gain[jobs, agents] / np.maximum(instance.scaled_sizes[agents, jobs], 1)
    return list(dict.fromkeys((jobs[np.argsort(density, kind="stable")] + 1).tolist()))
