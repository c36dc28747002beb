"""Compiles the kernels, or loads them from the cache, so that no search's time limit pays for that."""

import re
from functools import cache

import numpy as np

from elbowroom.model.making import make_instance
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.solvers.stop import Stop

_JOBS = 3


class CompileError(RuntimeError):
    """The kernels cannot be compiled on this computer."""


def compile_failure(error: BaseException) -> str:
    """A sentence with the cause. A server's guests read it too, so it names no path."""
    if isinstance(error, CompileError):
        return str(error)
    first_line = (getattr(error, "strerror", None) or str(error)).strip().partition("\n")[0]
    cause = re.sub(r"""(['"])[^'"]*[/\\][^'"]*\1|\S*[/\\]\S*""", "…", first_line)[:200].rstrip(".")
    return f"Elbowroom could not compile its search for this computer ({type(error).__name__}: {cause})."


def _tiny_run(operators: str = "elitist") -> Result:
    instance = make_instance([[3, 1, 2], [1, 3, 2]], [[2, 2, 2], [2, 2, 2]], [4, 4])
    asked = {"generations": 1, "population": 2, "heap_size": 20, "operators": operators}
    return Result.empty(instance, Settings.resolve(asked, instance))


def _compile_fi2pop(stop: Stop) -> None:
    from elbowroom.scheduling.trials import Trials

    for operators in ("paper", "elitist"):
        trial = Trials(_tiny_run(operators)).next_trial()
        assert trial is not None
        trial(stop)


def _compile_exact(stop: Stop) -> None:
    _take_a_step("exact", stop)


def _compile_heuristics(stop: Stop) -> None:
    _take_a_step("heuristic", stop)


def _take_a_step(role: str, stop: Stop) -> None:
    from elbowroom.scheduling.lineup import LINEUP
    from elbowroom.scheduling.steps import Step
    from elbowroom.solvers.protocol import Hints
    from elbowroom.solvers.task import Task

    start = _tiny_run()
    task = Task.for_heap(FOI_OBJECTIVE, start.instance, start.heap_settings)
    hints = Hints(starts=[np.zeros(_JOBS, np.uint16)])
    for solver in LINEUP[role]:
        Step(solver(), task, start.heaps[FOI_OBJECTIVE], 0.02, hints=hints)(stop)


# Units of work that can be compiled side by side.
KERNEL_GROUPS = (_compile_exact, _compile_fi2pop, _compile_heuristics)


@cache
def compile_kernels(method: str = "both") -> None:
    unused = {"fi2pop": (_compile_exact, _compile_heuristics), "bound": (_compile_fi2pop,)}.get(method, ())
    for group in KERNEL_GROUPS:
        if group not in unused:
            try:
                group(Stop(3600))
            except Exception as error:
                raise CompileError(compile_failure(error)) from error


def load_query_kernels(stop: Stop | None = None) -> None:
    """As a unit of work, or as a worker's first act."""
    compile_kernels("bound")
