"""Branch and price, as a solver. Between steps it keeps its nodes and its last prices, but not the master."""

from elbowroom.model.rules import JOBS, Limit
from elbowroom.solvers.linear.listing import Lister
from elbowroom.solvers.linear.solver import LinearSolver, fits_in_64_bits
from elbowroom.solvers.patterns.blocks import MAX_SUMS, Blocks
from elbowroom.solvers.patterns.listing import PatternLister
from elbowroom.solvers.patterns.pricing import Prices
from elbowroom.solvers.patterns.relaxation import PatternRelaxation
from elbowroom.solvers.pool import SolutionPool
from elbowroom.solvers.task import Task
from elbowroom.solvers.task_form import TaskForm

# Past these, the master alone takes seconds for each node.
_MAX_JOBS = 400
_MAX_OPEN_PAIRS = 20_000
# On a small problem with periods, the general search has all the patterns written out. Where no limit may be broken,
# it is then the quicker on moves, and on more keys than a list's order has.
_SMALL_PAIRS = 1_000
_KEYS_OF_A_LIST = 2


class PatternSolver(LinearSolver):
    """Only the program shows for sure whether a task falls into blocks. If it does not, the solver gives up at once."""

    bounds_tightly = True

    def __init__(self) -> None:
        super().__init__()
        self._prices: Prices | None = None

    @classmethod
    def supports(cls, task: Task) -> bool:
        instance = task.instance
        open_pairs = task.criteria.allowed.sum()
        if len(instance.jobs) > _MAX_JOBS or open_pairs > _MAX_OPEN_PAIRS:
            return False
        has_later_goals_or_moves = len(task.order) > _KEYS_OF_A_LIST or task.criteria.reference is not None
        is_written_out = instance.periods is not None and open_pairs <= _SMALL_PAIRS and task.criteria.budget == 0
        if is_written_out and has_later_goals_or_moves:
            return False
        own_limits = sum(map(_caps_one_agent, instance.limits))
        if own_limits < 2 * len(instance.agents) or len(instance.limits) - own_limits > MAX_SUMS:
            return False
        one_place_each = bool((instance.places.most == 1).all())
        return one_place_each and not instance.counts_use and fits_in_64_bits(task)

    def _lister(self, pool: SolutionPool) -> Lister | None:
        form = TaskForm(pool.task)
        form.order_twins()
        blocks = Blocks.of(form)
        if blocks is None:
            return None
        return PatternLister(PatternRelaxation(form, blocks, self._prices), pool, "bound")

    def _remember(self, lister: Lister) -> None:
        super()._remember(lister)
        assert isinstance(lister, PatternLister)
        self._prices = lister.relaxation.last_prices


def _caps_one_agent(limit: Limit) -> bool:
    """A cap on the number of jobs does not count: the linear program fills that with whole jobs by itself."""
    return len(limit.agents) == 1 and not limit.is_minimum and limit.measure != JOBS
