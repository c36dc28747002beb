"""Which solver plays each role. A new solver is entered here."""

from elbowroom.scheduling.parameters import FOR_RUNS, Parameters
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.fi2pop.seeded import SeededFi2Pop
from elbowroom.solvers.flow.solver import FlowSolver
from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.kernels.modes import is_interpreting
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.leading_keys import LeadingKeysSolver
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.linear.neighbourhoods import NeighbourhoodSearch
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.packing.solver import PackingSolver
from elbowroom.solvers.patterns.solver import PatternSolver
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.task import Task

# For each role, in order of preference. The first that supports a task gets it.
LINEUP: dict[Role, tuple[type[Solver], ...]] = {
    Role.EXACT: (FlowSolver, PackingSolver, LagrangianSolver, PatternSolver, LinearSolver),
    # Knapsacks beside the general search, or the general search beside knapsacks.
    Role.RIVAL: (BalanceSolver, LeadingKeysSolver, LinearSolver),
    Role.HEURISTIC: (PrimalHeuristics, NeighbourhoodSearch),
    Role.HIGHS: (HighsSolver,),
}

# These can do without compiled kernels: see `uncompiled.py`.
WITHOUT_COMPILING: tuple[type[Solver], ...] = (HighsSolver, LinearSolver)

# Every solver, once. Seeded FI2Pop is outside the line-up, since it is made from a run's settings and heaps.
_IN_THE_LINEUP = [kind for kinds in LINEUP.values() for kind in kinds]
ALL_SOLVERS: tuple[type[Solver], ...] = (*dict.fromkeys(_IN_THE_LINEUP), SeededFi2Pop)


def new_solver(role: Role, task: Task, parameters: Parameters = FOR_RUNS) -> Solver | None:
    """A solver that has not begun, or `None` if no solver plays this role on this task."""
    kinds = LINEUP[role]
    if role == Role.RIVAL and not _general_search_can_rival(task, parameters):
        kinds = tuple(kind for kind in kinds if kind is not LinearSolver)
    return _first_that_supports(kinds, task)


def successor(solver: Solver, task: Task) -> Solver | None:
    """The exact solver that takes over from one that has given up. A rival has none: one is at work beside it."""
    kinds = LINEUP[Role.EXACT]
    if type(solver) not in kinds:
        return None
    position = kinds.index(type(solver))
    return _first_that_supports(kinds[position + 1 :], task)


def _general_search_can_rival(task: Task, parameters: Parameters) -> bool:
    """On a task that is not plain it is the exact solver already."""
    return task.is_plain and int(task.criteria.allowed.sum()) <= parameters.max_rival_pairs


def _first_that_supports(kinds: tuple[type[Solver], ...], task: Task) -> Solver | None:
    for kind in kinds:
        if is_interpreting() and kind not in WITHOUT_COMPILING:
            continue
        if kind.supports(task):
            return kind()
    return None
