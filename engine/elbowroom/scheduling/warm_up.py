"""Compiles the kernels, or loads them from the cache, so that no search's time limit pays for that.

A kernel is compiled when it is first called, so each solver takes a step on a tiny problem. Every command imports
this module, and few need the solvers, so those are imported inside the functions.
"""

import re
from collections.abc import Callable
from functools import cache

import numpy as np

from elbowroom.model.making import make_instance
from elbowroom.query.heaps import FOI_OBJECTIVE
from elbowroom.query.result import Result
from elbowroom.query.settings import Settings
from elbowroom.scheduling.parameters import FOR_RUNS
from elbowroom.scheduling.roles import Role
from elbowroom.solvers.kernels.modes import only_loading
from elbowroom.solvers.stop import Stop

_STEP_SECONDS = 0.02  # Of counted work, which is ample for the tiny problem
_AMPLE_SECONDS = 3600  # On the clock, so that no step stops before it has called its kernels
# Any word with a slash in it, or any quoted text with one.
_PATH = re.compile(r"""(['"])[^'"]*[/\\][^'"]*\1|\S*[/\\]\S*""")
_MAX_CAUSE_LENGTH = 200


class CompileError(RuntimeError):
    """The kernels cannot be compiled on this computer."""


def compile_failure(error: BaseException) -> str:
    """A sentence with the cause. A server's guests read it too, so it names no path."""
    if isinstance(error, CompileError):
        return str(error)
    message = getattr(error, "strerror", None) or str(error)
    first_line = message.strip().partition("\n")[0]
    without_paths = _PATH.sub("…", first_line)
    cause = without_paths[:_MAX_CAUSE_LENGTH].rstrip(".")
    return f"Elbowroom could not compile its search for this computer ({type(error).__name__}: {cause})."


def _tiny_run(operators: str = "elitist") -> Result:
    instance = make_instance([[3, 1, 2], [1, 3, 2]], [[2, 2, 2], [2, 2, 2]], [4, 4])
    asked = {"generations": 1, "population": 2, "heap_size": 20, "operators": operators}
    return Result.empty(instance, Settings.resolve(asked, instance))


def _compile_fi2pop(stop: Stop) -> None:
    from elbowroom.scheduling.trials import Trials

    for operators in ("paper", "elitist"):
        trial = Trials(_tiny_run(operators), FOR_RUNS.fi2pop).next_trial()
        assert trial is not None
        trial(stop)


def _compile_exact(stop: Stop) -> None:
    _take_a_step(Role.EXACT, stop)


def _compile_heuristics(stop: Stop) -> None:
    _take_a_step(Role.HEURISTIC, stop)


def _take_a_step(role: Role, stop: Stop) -> None:
    from elbowroom.scheduling.lineup import LINEUP
    from elbowroom.scheduling.steps import Step
    from elbowroom.solvers.protocol import Hints
    from elbowroom.solvers.task import Task

    start = _tiny_run()
    task = Task.for_heap(FOI_OBJECTIVE, start.instance, start.heap_settings)
    all_on_the_first_agent = np.zeros(len(start.instance.jobs), np.uint16)
    hints = Hints(starts=[all_on_the_first_agent])
    for kind in LINEUP[role]:
        step = Step(kind(), task, start.heaps[FOI_OBJECTIVE], _STEP_SECONDS, hints=hints)
        step(stop)


# Units of work that can be compiled side by side.
KERNEL_GROUPS = (_compile_exact, _compile_fi2pop, _compile_heuristics)
_UNUSED_BY_METHOD = {"fi2pop": (_compile_exact, _compile_heuristics), "bound": (_compile_fi2pop,)}


@cache
def compile_kernels(method: str = "both") -> None:
    """Those that a run by this method calls."""
    for group in KERNEL_GROUPS:
        if group in _UNUSED_BY_METHOD.get(method, ()):
            continue
        try:
            group(Stop(_AMPLE_SECONDS))
        except Exception as error:
            raise CompileError(compile_failure(error)) from error


def load_from_cache(group: Callable[[Stop], None], stop: Stop) -> None:
    """Raises `NotCompiled` at the group's first kernel that would have to be compiled."""
    with only_loading():
        group(stop)


def load_query_kernels(stop: Stop | None = None) -> None:
    """As a unit of work, or as a worker's first act."""
    compile_kernels("bound")
