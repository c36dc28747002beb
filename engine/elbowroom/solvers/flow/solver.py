"""Lists plans from the best down, by Murty's ranking of assignments.

**The method.** Take the best plan of a set of plans. Every other plan in the set first differs from it at exactly one
place. That divides the rest of the set into parts, one for each place. If the best plan is [a, b, c], they are

    [not a, any, any]    [a, not b, any]    [a, b, not c].

The best plan of each part is one cheapest chain of moves away, which `shortest_paths.py` finds. We start from the set
of all plans, keep the parts in a queue by their best plans, and always divide the best part next. (Where a job has
several places, "not a" bars that agent from all of them, so that no plan returns with its places in another order.)

**The bound.** A plan's loss is how far its gain is below that of the best plan of all. Every plan that has not been
offered lies in some part, and none there loses less than the part's best. So the head of the queue is a dual bound. A
part is left out of the queue only if its best plan loses too much for the pool, whose cutoff never falls.

**Ranking by violation.** All sizes are equal, so a plan's violation counts its extra places: those beyond the agents'
capacities. The network gets the fewest that a wanted plan can have, and its plans are ranked by gain. If they do not
fill the pool, the solver gives up, with the bound that all other plans have at least one extra place more.
"""

import heapq
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from elbowroom.model.decimals import UNLIMITED
from elbowroom.model.evaluation import evaluate
from elbowroom.model.tables import Integers
from elbowroom.query.orders.goals import Objective
from elbowroom.query.orders.room import Violation
from elbowroom.query.ranks import NOTHING_KNOWN, NOTHING_MISSING, Rank
from elbowroom.solvers.flow.network import (
    ANY_COST,
    charge_kernel_work,
    cheapest_flow,
    fewest_extra_places,
    network_of,
    no_agent_barred,
)
from elbowroom.solvers.flow.regrets import with_regrets
from elbowroom.solvers.flow.shortest_paths import NO_PATH, Flow, Move, Network, next_best, route
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.protocol import Hints, Solver
from elbowroom.solvers.task import Task
from elbowroom.solvers.work import OutOfTime, WorkLimit

# The most operations that the cheapest flow, or its regrets, may take.
_MAX_OPERATIONS = 600_000_000
# It also meets plans that the task does not want, such as those that fit. It gives up once they are most of its work.
_MAX_UNWANTED = 5_000
# Each divided part leaves a flow in the queue. It gives up once their nodes hold this many numbers.
_MAX_KEPT_CELLS = 20_000_000
# Counted work, as measured.
_PART_WORK = 100_000  # Of dividing a part
_PLACE_WORK = 10  # Of each place in the plans that this finds


@dataclass(frozen=True, order=True)
class _Part:
    """The plans that agree with a flow before one place, and give that place's job none of some agents.

    The flow is the best plan of the part that this one was divided from, and all its siblings share it.
    """

    loss: int  # Of the best among these plans
    flow: Flow = field(compare=False)
    place: int = field(compare=False)
    barred: tuple[int, ...] = field(compare=False)  # Empty for the set of all plans, whose flow is its own best plan


class FlowSolver(Solver):
    ranks_in_order = True

    def __init__(self) -> None:
        self._network: Network | None = None  # Set once the best plan and the regrets are known
        self._extra_places = 0  # How many the network allows
        self._best_gain = 0
        self._queue: list[_Part] = []  # A heap, with the least loss first
        self._parts_divided = 0

    @classmethod
    def supports(cls, task: Task) -> bool:
        return (
            _network_can_say_query(task)
            and _is_small_enough(task)
            and _plans_are_flows(task)
            and _overloads_are_whole_places(task)
        )

    def advance(self, pool: SolutionPool, work_limit: WorkLimit, hints: Hints) -> Rank:
        with suppress(OutOfTime):
            if self._network is None and not self.finished:
                self._start(pool, work_limit)
            while self._network is not None and not work_limit.exhausted and not self.gave_up:
                if not self._queue or self._queue[0].loss > self._most_loss(pool):
                    break
                self._divide_best_part(self._network, pool, work_limit)
        if self._network is None:
            return NOTHING_MISSING if self.finished else NOTHING_KNOWN

        dual_bound = self._bound_within_network(pool.task)
        if dual_bound == NOTHING_MISSING:
            dual_bound = self._bound_beyond_network(pool.task)
            if dual_bound != NOTHING_MISSING:
                self.gave_up = True
        self.finished = dual_bound <= pool.cutoff_rank
        return max(dual_bound, pool.cutoff_rank)

    def _start(self, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Finds the best plan, or that there is none. If time runs out, the next step starts again."""
        task = pool.task
        extra_places = _extra_places_to_allow(task, work_limit)
        network = network_of(task, extra_places)
        flow = cheapest_flow(network, work_limit)
        if flow is None:
            self.finished = True
            return
        best = evaluate(task.instance, flow.plan)
        pool.add(best, "bound")
        self._network = with_regrets(network, task.criteria.allowed, flow, work_limit)
        self._extra_places = extra_places
        self._best_gain = int(best.gain[0])
        self._queue = [_Part(loss=0, flow=flow, place=0, barred=())]

    def _divide_best_part(self, network: Network, pool: SolutionPool, work_limit: WorkLimit) -> None:
        """Replaces the head of the queue by its own parts, and offers the best plan of each."""
        part = heapq.heappop(self._queue)
        most_loss = self._most_loss(pool)
        barred = no_agent_barred(network)
        barred[list(part.barred)] = True
        move = Move(part.place, is_filled=True, barred=barred, most_regret=most_loss, most_cost=ANY_COST)

        # The part's own best flow is worked out again, since keeping one for every part would take too much memory.
        flow = _copy_of(part.flow)
        if part.barred:
            route(network, flow, move)

        places = len(network.job)
        plans = np.empty((places, places), np.uint16)
        costs = np.full(places, NO_PATH)
        first_move = move._replace(most_cost=most_loss - part.loss)
        count = next_best(network, flow, first_move, _copy_of(flow), plans, costs)
        # Among ties, the part's own plan may be another than the one that was offered when it joined the queue.
        pool.add(evaluate(pool.task.instance, np.vstack([flow.plan, plans[:count]])), "bound")
        self._queue_parts(network, part, flow, costs)

        self._parts_divided += 1
        most_parts = min(pool.task.size + _MAX_UNWANTED, _MAX_KEPT_CELLS // flow.nodes.size)
        self.gave_up = self._parts_divided > most_parts
        # Spending comes last, since it may end the step.
        work_limit.spend(_PART_WORK + _PLACE_WORK * count * places)
        charge_kernel_work(network, work_limit)

    def _queue_parts(self, network: Network, whole: _Part, flow: Flow, costs: Integers) -> None:
        """`flow` is the best plan of `whole`, and `costs` has what `next_best` found for each place."""
        for place in np.flatnonzero(costs != NO_PATH).tolist():
            barred: tuple[int, ...] = (int(flow.plan[place]),)
            # For a later job, the bars of `whole` are on a job that can no longer change.
            if network.job[place] == network.job[whole.place]:
                barred = whole.barred + barred
            loss = whole.loss + int(costs[place])
            heapq.heappush(self._queue, _Part(loss, flow, place, barred))

    def _most_loss(self, pool: SolutionPool) -> int:
        """The most that a plan may lose and still be needed."""
        least_gain = max(self._gain_to_beat(pool) + 1, pool.task.criteria.least_gain)
        return min(ANY_COST - 1, self._best_gain - least_gain)

    def _gain_to_beat(self, pool: SolutionPool) -> int:
        """The gain that a plan of the network must exceed, to rank ahead of the pool's cutoff."""
        cutoff = pool.cutoff_rank
        if not pool.task.ranks_by_violation:
            return cutoff[0]
        first_key = _rank(pool.task, self._extra_places, gain=0)[0]
        if cutoff[0] > first_key:
            return UNLIMITED
        if cutoff[0] < first_key:
            return -UNLIMITED
        return cutoff[1]

    def _bound_within_network(self, task: Task) -> Rank:
        """The best rank of the network's matching plans that are still in the queue."""
        if not self._queue:
            return NOTHING_MISSING
        gain = self._best_gain - self._queue[0].loss
        if gain < task.criteria.least_gain:
            return NOTHING_MISSING
        return _rank(task, self._extra_places, gain)

    def _bound_beyond_network(self, task: Task) -> Rank:
        """The best rank of the matching plans that have more extra places than the network allows."""
        extra_places = self._extra_places + 1
        if not task.ranks_by_violation or extra_places * task.instance.load_step > task.criteria.budget:
            return NOTHING_MISSING
        return _rank(task, extra_places, task.instance.value_range)


def _rank(task: Task, extra_places: int, gain: int) -> Rank:
    if task.ranks_by_violation:
        return -extra_places * task.instance.load_step, gain
    return (gain,)


def _extra_places_to_allow(task: Task, work_limit: WorkLimit) -> int:
    """As many as the budget pays for. To rank by violation, only as many as the best wanted plans have."""
    affordable = min(task.criteria.budget // task.instance.load_step, len(task.instance.places.job))
    if not task.ranks_by_violation:
        return affordable
    fewest = fewest_extra_places(task, work_limit)
    if fewest is None:
        return affordable
    if task.must_violate:
        fewest = max(fewest, 1)
    return min(affordable, fewest)


def _copy_of(flow: Flow) -> Flow:
    return Flow(flow.plan.copy(), flow.nodes.copy())


def _network_can_say_query(task: Task) -> bool:
    """The network has arcs for the gain and for overloads, and for nothing else."""
    criteria = task.criteria
    if not (task.order.consists_of(Objective) or task.order.consists_of(Violation, Objective)):
        return False
    if criteria.constraints or criteria.max_changes < UNLIMITED:
        return False
    return not task.squared


def _plans_are_flows(task: Task) -> bool:
    instance = task.instance
    if not instance.has_only_capacities:
        return False
    if (instance.scaled_sizes[instance.allowed] != task.instance.load_step).any():
        return False
    # The kernels give a job each agent once at most, and that includes the extra agent.
    may_stay_out = task.criteria.allowed[:, -1]
    if (may_stay_out & (instance.places.most > 1)).any():
        return False
    # No arc can have less room than none.
    return not (task.criteria.least_slack > instance.scaled_capacities).any()


def _overloads_are_whole_places(task: Task) -> bool:
    """The network counts a violation in places, which is exact only if no capacity ends within a place."""
    allows_no_overload = task.criteria.budget < task.least_overload
    if allows_no_overload:
        return not task.must_violate
    return not (task.instance.scaled_capacities % task.instance.load_step).any()


def _is_small_enough(task: Task) -> bool:
    """Filling each place may look at every pair, and the regrets take about the cube of the agents."""
    places = len(task.instance.places.job)
    agent_nodes = task.criteria.allowed.shape[1]
    return places * agent_nodes * max(places, agent_nodes) <= _MAX_OPERATIONS
