"""Which solver plays each role. A new solver is entered here."""

from elbowroom.solvers.flow.solver import FlowSolver
from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.lagrangian.balance import BalanceSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.linear.neighbourhoods import NeighbourhoodSearch
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.packing.solver import PackingSolver
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.task import Task

_MAX_RIVAL_PAIRS = 400_000

# For each role, in order of preference.
LINEUP: dict[str, tuple[type[Solver], ...]] = {
    "exact": (FlowSolver, PackingSolver, LagrangianSolver, LinearSolver),
    "heuristic": (PrimalHeuristics, NeighbourhoodSearch),
    "highs": (HighsSolver,),
}


def new_solver(role: str, task: Task) -> Solver | None:
    if role == "rival":
        return _rival(task)
    return next((solver() for solver in LINEUP[role] if solver.supports(task)), None)


def _rival(task: Task) -> Solver | None:
    """It is strong where the exact solver is weak: the general search beside knapsacks, or the reverse."""
    if BalanceSolver.supports(task):
        return BalanceSolver()
    competes = task.is_plain and task.criteria.allowed.sum() <= _MAX_RIVAL_PAIRS and LinearSolver.supports(task)
    return LinearSolver() if competes else None


def successor(solver: Solver, task: Task) -> Solver | None:
    """The exact solver that takes over from one that has given up."""
    later = LINEUP["exact"][LINEUP["exact"].index(type(solver)) + 1 :]
    return next((each() for each in later if each.supports(task)), None)
