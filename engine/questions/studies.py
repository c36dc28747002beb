"""Studies of a whole run, which take many searches: the trade-off curve, each resource's steps, and the jobs map.

A study advances in slices. Its state is plain JSON, so that it can be stored and shown while it fills in.
"""

import math
import time
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..criteria import Criteria
from ..decimals import UNLIMITED
from ..execution import Stop
from ..heaps import FOI_OBJECTIVE, IOI_VIOLATION
from ..instance import Instance, Integers
from ..plan import Batch
from ..query import NO_AGENT, Query
from ..result import CLAIMS_REVISION, Result
from .findings import Briefing, Found
from .inquirer import Inquirer

Name = Literal["curve", "steps", "jobs"]
State = dict[str, Any]

_SLICE_SECONDS = 1.5
_SEARCH_SECONDS = {"curve": 1.5, "steps": 0.6, "jobs": 0.5}
_MOST_SECONDS = {"curve": 60, "steps": 180, "jobs": 90}
_POINTS_PER_SIDE = 15
_MOST_STEPS_PER_SIDE = 5


def begin(name: Name, result: Result) -> State:
    """What the stored plans alone tell."""
    instance = result.instance
    sizes = instance.scaled_sizes[instance.allowed]
    reach = max(int(np.median(sizes)) if len(sizes) else 0, 5 * instance.size_step)
    state: State = {
        "claims_revision": CLAIMS_REVISION,
        "done": False,
        "seconds": 0.0,
        "reach": reach // instance.size_step * instance.size_step,
        "points": [],
    }
    if name == "curve":
        floor = result.rules.floor if result.rules.floor < UNLIMITED else None
        state |= {"floor": floor, "least_violation": int(result.heaps[IOI_VIOLATION].violation[:1].sum())}
    if name == "jobs":
        state |= _jobs_from_stored_plans(result)
    return state


@dataclass(frozen=True)
class Slice:
    """A unit of work. It returns the new state, and the plans that this refers to."""

    name: Name
    state: State
    briefing: Briefing

    def __call__(self, stop: Stop) -> tuple[State, Batch]:
        state, began = deepcopy(self.state), time.monotonic()
        inquirer, found = Inquirer(self.briefing, stop), [self.briefing.known[:0]]

        def ask(parameters: dict[str, Any]) -> Found:
            query = inquirer.vary(Query(), parameters)
            outcome = inquirer.ask(query, min(1, _SEARCH_SECONDS[self.name] / max(stop.remaining, 1e-9)))
            found.append(outcome.batch[: self.name != "jobs"])
            return outcome

        if "best" not in state:
            best = ask({"budget": 0})
            state |= {"best": int(best.batch.gain[0]) if best.first else None, "best_is_proven": best.sure}
            state["todo"] = _FIRST_WORK[self.name](inquirer, state, best)
        while state["todo"] and time.monotonic() - began < _SLICE_SECONDS and not stop():
            _WORK[self.name](inquirer.instance, state, state["todo"].pop(0), ask)
        state["seconds"] += time.monotonic() - began
        state["done"] = not state["todo"] or state["seconds"] > _MOST_SECONDS[self.name]
        return state, Batch.join(found)


def _point(found: Found, **more: Any) -> dict[str, Any]:
    plan = found.first
    figures = {} if plan is None else {"id": plan.id, "objective": plan.objective}
    if plan:
        figures |= {"violation": plan.violation, "total_slack": plan.total_slack}
    return {"status": found.status, "bound": found.bound, **figures, **more}


def _coarse_to_fine(low: int, high: int, step: int) -> list[int]:
    """Up to a side's worth of multiples of `step` above `low`, in an order that sketches the whole range early."""
    count = min(_POINTS_PER_SIDE, (high - low) // step)
    # From the far end, every eighth point, then every fourth, and so on.
    numbers = sorted(range(count), key=lambda back: -math.gcd(back, 16))
    return [low + (high - low) // step * (count - back) // count * step for back in numbers]


def _plan_curve(inquirer: Inquirer, state: State, best: Found) -> list[Any]:
    instance = inquirer.instance
    state["points"].append(_point(best, side="extra", at=0))
    start = 0 if best.first else state["least_violation"] - instance.size_step
    right = [["extra", budget] for budget in _coarse_to_fine(start, start + state["reach"], instance.size_step)]
    if state["best"] is None:
        return right
    step = int(np.gcd.reduce(instance.scaled_values, axis=None)) or 1
    depth = max(state["best"] - (state["best"] if state["floor"] is None else state["floor"]), 5 * step)
    left = [["spare", state["best"] - loss] for loss in [0, *_coarse_to_fine(0, depth, step)]]
    return [work for _, work in sorted([*enumerate(right), *enumerate(left)], key=lambda pair: pair[0])]


def _work_curve(instance: Instance, state: State, work: Any, ask: Any) -> None:
    side, at = work
    if side == "extra":
        state["points"].append(_point(ask({"budget": instance.amount(at)}), side=side, at=instance.amount(at)))
    else:
        found = ask({"budget": 0, "no_worse_than": instance.objective(at), "order": "slack"})
        state["points"].append(_point(found, side=side, at=instance.objective(at)))


def _plan_steps(inquirer: Inquirer, state: State, best: Found) -> list[Any]:
    resources = range(len(inquirer.instance.resources)) if best.first else ()
    step = inquirer.instance.size_step
    return [[resource, side, state["best"], step, 1] for side in (1, -1) for resource in resources]


def _work_steps(instance: Instance, state: State, work: Any, ask: Any) -> None:
    """One step of one resource's staircase. `gain` and `change` are where the step before it leaves off."""
    resource, side, gain, change, number = work
    capacity, key = int(instance.scaled_capacities[resource]), resource + 1
    if side > 0:
        others = {f"budget.{other}": 0 for other in range(1, len(instance.resources) + 1) if other != key}
        limits = {"budget": instance.amount(state["reach"]), "better_than": instance.objective(gain)}
        found = ask(others | limits | {"order": "violation"})
        change = int(found.batch.violation[:1].sum())
        following = change
    else:
        found = ask({"budget": 0, f"slack.{key}": instance.amount(change)})
        following = int(found.batch.slack[:1, resource].sum()) + instance.size_step
    is_step = not found.first or int(found.batch.gain[0]) != gain
    if is_step:
        state["points"].append(_point(found, resource=key, side=side, change=instance.amount(side * change)))
    within_reach = following <= min(state["reach"], capacity if side < 0 else UNLIMITED)
    if found.first and within_reach and number + is_step <= _MOST_STEPS_PER_SIDE:
        state["todo"].append([resource, side, int(found.batch.gain[0]), following, number + is_step])


def _jobs_from_stored_plans(result: Result) -> State:
    """For each pair, the most gain `found` in a feasible plan that uses it, and a `limit` to that."""
    arrays, stored, heap = result.instance.arrays, result.stored, result.heaps[FOI_OBJECTIVE]
    found = np.full(arrays.gain.shape, -UNLIMITED)
    _note_plans(found, stored[stored.violation == 0])
    missing = result.ceiling(FOI_OBJECTIVE)[0]
    if len(heap) == result.settings.heap_size:
        missing = max(missing, int(heap.gain[-1]))
    return {"found": found.tolist(), "limit": np.where(arrays.allowed, np.maximum(found, missing), -UNLIMITED).tolist()}


def _note_plans(found: Integers, feasible: Batch) -> None:
    jobs = np.arange(len(found))
    for row in np.argsort(feasible.gain, kind="stable"):
        agents = feasible.assignments[row]
        found[jobs, agents] = np.maximum(found[jobs, agents], feasible.gain[row])


def _plan_jobs(inquirer: Inquirer, state: State, best: Found) -> list[Any]:
    from ..bound.pair_limits import pair_limits

    found, limit = np.array(state["found"]), np.array(state["limit"])
    _note_plans(found, best.batch)
    criteria = Criteria.of(best.query, inquirer.instance)
    limit = np.minimum(limit, pair_limits(criteria, inquirer.stop))
    if best.sure:
        limit = np.minimum(limit, -UNLIMITED if state["best"] is None else state["best"])
    state |= {"found": found.tolist(), "limit": limit.tolist()}
    # The cheapest alternatives are the ones that matter.
    unsettled = np.argwhere(found < limit)
    return unsettled[np.argsort(-limit[found < limit], kind="stable")[:5000]].tolist()


def _work_jobs(instance: Instance, state: State, work: Any, ask: Any) -> None:
    job, agent = work
    found, limit = state["found"], state["limit"]
    if found[job][agent] >= limit[job][agent]:
        return
    outcome = ask({"budget": 0, f"force.{job + 1}": agent + 1 if agent < len(instance.agents) else NO_AGENT})
    if outcome.first:
        gain = int(outcome.batch.gain[0])
        for other_job, its_agent in enumerate(outcome.batch.assignments[0].tolist()):
            found[other_job][its_agent] = max(found[other_job][its_agent], gain)
        state["best"] = gain if state["best"] is None else max(state["best"], gain)
    if outcome.sure:
        limit[job][agent] = found[job][agent]


_FIRST_WORK = {"curve": _plan_curve, "steps": _plan_steps, "jobs": _plan_jobs}
_WORK = {"curve": _work_curve, "steps": _work_steps, "jobs": _work_jobs}
