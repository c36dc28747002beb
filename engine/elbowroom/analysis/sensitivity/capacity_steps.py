"""Each resource's staircase: the first steps by which the best objective changes as its capacity moves."""

from typing import NamedTuple, Self

from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Outcome, Study, reach_of
from elbowroom.model.decimals import Number
from elbowroom.model.instance import Instance
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

MORE, LESS = 1, -1
_MAX_STEPS_PER_SIDE = 5


class StairWork(NamedTuple):
    """The next step. `gain` and `change` are where the step before it leaves off."""

    resource: int  # From 0
    side: int
    gain: int
    change: int
    number: int


class Stair(Outcome):
    resource: int  # From 1
    side: int
    change: Number


class StepsStudy(Study[StairWork]):
    reach: int
    points: list[Stair] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(reach=reach_of(result.instance))

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if self.best is not None:
            places = ((resource, side) for side in (MORE, LESS) for resource in range(len(instance.resources)))
            self.todo = [StairWork(*place, self.best, instance.size_step, 1) for place in places]

    def do(self, work: StairWork, instance: Instance, ask: Ask) -> None:
        key, farthest = work.resource + 1, self.reach
        if work.side == MORE:
            others = {f"budget.{other}": 0 for other in range(1, len(instance.resources) + 1) if other != key}
            limits = {"budget": instance.amount(self.reach), "better_than": instance.objective(work.gain)}
            found = ask(others | limits | {"order": "violation"})
            change = following = int(found.batch.violation[:1].sum())
        else:
            found = ask({"budget": 0, f"slack.{key}": instance.amount(work.change)})
            change, following = work.change, int(found.batch.slack[:1, work.resource].sum()) + instance.size_step
            farthest = min(farthest, int(instance.scaled_capacities[work.resource]))
        number = work.number
        if not found.first or int(found.batch.gain[0]) != work.gain:
            self.points.append(
                Stair.of(found, resource=key, side=work.side, change=instance.amount(work.side * change))
            )
            number += 1
        if found.first and following <= farthest and number <= _MAX_STEPS_PER_SIDE:
            self.todo.append(StairWork(work.resource, work.side, int(found.batch.gain[0]), following, number))
