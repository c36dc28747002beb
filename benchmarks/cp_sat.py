"""CP-SAT on a pickled integer program from standard input. It imports no HiGHS, since OR-Tools brings its own."""

import math
import pickle
import sys
import time

from ortools.sat.python import cp_model

# With fewer, it leaves out parts of its portfolio, such as the search with the strongest linear relaxation.
WORKERS = 8
UNLIMITED = 2**62


def solve(program: list[list[int]], seconds: float) -> tuple[float, list[int] | None]:
    """The seconds to a proof, or infinity, and the best solution."""
    upper, at_least, at_most, starts, columns, values, gains = program
    model = cp_model.CpModel()
    variables = [model.new_int_var(0, most, "") for most in upper]
    for row, (least, most) in enumerate(zip(at_least, at_most, strict=True)):
        entries = slice(starts[row], starts[row + 1])
        total = cp_model.LinearExpr.weighted_sum([variables[column] for column in columns[entries]], values[entries])
        low = least if least > -UNLIMITED else cp_model.INT_MIN
        high = most if most < UNLIMITED else cp_model.INT_MAX
        model.add_linear_constraint(total, low, high)
    model.maximize(cp_model.LinearExpr.weighted_sum(variables, gains))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = seconds
    began = time.perf_counter()
    status = solver.solve(model)
    taken = time.perf_counter() - began
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    is_settled = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    has_a_plan = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return taken if is_settled else math.inf, list(solver.response_proto.solution) if has_a_plan else None


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(solve(*pickle.loads(sys.stdin.buffer.read()))))
