"""Compiles the kernels, or loads them from the cache, so that no search's time limit pays for that."""

import re
from functools import cache
from typing import Any

import numpy as np

from .execution import Stop
from .heaps import FOI_OBJECTIVE
from .instance import make_instance
from .plan import Batch
from .result import Result
from .settings import Settings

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


def _tiny_run() -> Result:
    instance = make_instance([[3, 1, 2], [1, 3, 2]], [[2, 2, 2], [2, 2, 2]], [4, 4])
    return Result.empty(instance, Settings.resolve({"generations": 1, "population": 2, "heap_size": 20}, instance))


def _compile_fi2pop(stop: Stop) -> None:
    from .trials import Trials

    trial = Trials(_tiny_run()).next_trial()
    assert trial is not None
    trial(stop)


def _compile_proof(stop: Stop) -> None:
    from .bound.turns import ProofTurn

    ProofTurn(*_tiny_turn(), None)(stop)


def _compile_scout(stop: Stop) -> None:
    from .bound import highs  # noqa: F401
    from .bound.scout import Notes
    from .bound.turns import ScoutTurn

    ScoutTurn(*_tiny_turn(), Notes(), np.zeros((1, _JOBS), np.uint16))(stop)


def _tiny_turn() -> tuple[Any, Batch, float, int, int]:
    from .bound.task import Task

    start = _tiny_run()
    return Task.for_heap(FOI_OBJECTIVE, start.instance, start.rules), start.heaps[FOI_OBJECTIVE], 0.02, 0, 0


# Units of work that can be compiled side by side.
KERNEL_GROUPS = (_compile_proof, _compile_fi2pop, _compile_scout)


@cache
def compile_kernels(method: str = "both") -> None:
    unused = {"fi2pop": (_compile_proof, _compile_scout), "bound": (_compile_fi2pop,)}.get(method, ())
    for group in KERNEL_GROUPS:
        if group not in unused:
            try:
                group(Stop(3600))
            except Exception as error:
                raise CompileError(compile_failure(error)) from error
