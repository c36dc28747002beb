"""Compiles the kernels, or loads them from the cache, so that no search's time limit pays for that."""

from functools import cache

from .execution import Stop
from .instance import Instance, make_instance
from .result import Result
from .settings import Settings


def _tiny_run() -> Result:
    instance: Instance = make_instance([[3, 1, 2], [1, 3, 2]], [[2, 2, 2], [2, 2, 2]], [4, 4])
    return Result.empty(instance, Settings.resolve({"generations": 1, "population": 2, "heap_size": 2}, instance))


def _compile_fi2pop(stop: Stop) -> None:
    from .trials import Trials

    trial = Trials(_tiny_run()).next_trial()
    assert trial is not None
    trial(stop)


# Units of work that can be compiled side by side.
KERNEL_GROUPS = (_compile_fi2pop,)


@cache
def compile_kernels() -> None:
    for group in KERNEL_GROUPS:
        group(Stop(3600))
