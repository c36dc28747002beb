"""Each limit's staircase: the first steps by which the best objective changes as the limit gives way, or tightens."""

from typing import NamedTuple, Self

from pydantic import Field

from elbowroom.analysis.results import QueryResult
from elbowroom.analysis.sensitivity.study import Ask, Figure, Outcome, Study, reach_of
from elbowroom.model.instance import Instance
from elbowroom.query.result import Result
from elbowroom.solvers.stop import Stop

MORE, LESS = 1, -1  # Of slack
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
    change: Figure


class StepsStudy(Study[StairWork]):
    reach: int
    points: list[Stair] = Field(default_factory=list)

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(reach=reach_of(result.instance))

    def plan_work(self, instance: Instance, best: QueryResult, stop: Stop) -> None:
        if self.best is not None:
            places = ((limit, side) for side in (MORE, LESS) for limit in range(len(instance.limits)))
            self.todo = [
                StairWork(limit, side, self.best, int(instance.slack_steps[limit]), 1) for limit, side in places
            ]

    def do(self, work: StairWork, instance: Instance, ask: Ask) -> None:
        key, limit, farthest = work.resource + 1, instance.limits[work.resource], reach_of(instance, work.resource)
        if work.side == MORE:
            found = _ask_for_more(instance, work, farthest, ask)
            change = following = -int(found.batch.slack[:1, work.resource].sum())
        else:
            change, step = work.change, int(instance.slack_steps[work.resource])
            if limit.if_used:  # To ask for slack would also ask for the agent to be used.
                found = ask({"budget": 0, f"capacity.{key}": instance.exact_amount(limit.amount + change)})
                following = change + step + int(found.batch.slack[:1, work.resource].sum())
            else:
                found = ask({"budget": 0, f"slack.{key}": instance.exact_amount(change)})
                following = int(found.batch.slack[:1, work.resource].sum()) + step
            farthest = farthest if limit.is_minimum else min(farthest, limit.amount)
        number = work.number
        if not found.first or int(found.batch.gain[0]) != work.gain:
            self.points.append(
                Stair.of(found, resource=key, side=work.side, change=instance.amount(work.side * change))
            )
            number += 1
        if found.first and following <= farthest and number <= _MAX_STEPS_PER_SIDE:
            self.todo.append(StairWork(work.resource, work.side, int(found.batch.gain[0]), following, number))


def _ask_for_more(instance: Instance, work: StairWork, reach: int, ask: Ask) -> QueryResult:
    """The least by which this limit alone must give way for a better plan. With `place_most`, for one more place."""
    others = {f"budget.{other + 1}": 0 for other in range(len(instance.limits)) if other != work.resource}
    unplaced = instance.split_gain(work.gain)[0]
    better = {"unplaced": unplaced - 1} if unplaced else {"better_than": instance.objective(work.gain)}
    if instance.place_most and not unplaced:
        better["unplaced"] = 0
    return ask(others | better | {f"budget.{work.resource + 1}": instance.exact_amount(reach), "order": "violation"})
