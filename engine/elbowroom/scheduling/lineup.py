"""Which solver plays each role. A new solver is entered here."""

from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.linear.neighbourhoods import NeighbourhoodSearch
from elbowroom.solvers.linear.solver import LinearSolver
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.task import Task

_MAX_RIVAL_PAIRS = 400_000

# For each role, in order of preference.
LINEUP: dict[str, tuple[type[Solver], ...]] = {
    "exact": (LagrangianSolver, LinearSolver),
    "heuristic": (PrimalHeuristics, NeighbourhoodSearch),
    "highs": (HighsSolver,),
}


def new_solver(role: str, task: Task) -> Solver | None:
    """The "rival" is the second exact solver that supports the task. Each is strong where the other is weak."""
    supporting = [solver for solver in LINEUP["exact" if role == "rival" else role] if solver.supports(task)]
    if role == "rival":
        supporting = supporting[1:] if task.criteria.allowed.sum() <= _MAX_RIVAL_PAIRS else []
    return supporting[0]() if supporting else None
