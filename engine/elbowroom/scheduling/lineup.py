"""Which solver plays each role. A new solver is entered here."""

from elbowroom.solvers.highs import HighsSolver
from elbowroom.solvers.lagrangian.heuristics import PrimalHeuristics
from elbowroom.solvers.lagrangian.solver import LagrangianSolver
from elbowroom.solvers.protocol import Solver
from elbowroom.solvers.task import Task

# For each role, in order of preference.
LINEUP: dict[str, tuple[type[Solver], ...]] = {
    "exact": (LagrangianSolver,),
    "heuristic": (PrimalHeuristics,),
    "highs": (HighsSolver,),
}


def new_solver(role: str, task: Task) -> Solver | None:
    return next((solver() for solver in LINEUP[role] if solver.supports(task)), None)
