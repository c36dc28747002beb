"""The decorators that make a kernel.

A kernel is compiled on first use, and cached on disk. Until then numba is not even imported. Every kernel keeps three
rules:

- It allocates nothing, since it is compiled without reference counting. Its caller hands it every array that it needs,
  scratch included, usually in a `NamedTuple`. Slices are fine, but copying one into another is written as a loop.
- It returns soon, since nothing can interrupt it. A long search takes an amount of work, saves its position in an array
  when that is spent, and is called again.
- It calls kernels of its own file, or of the files in `_SHARED_SOURCES` of `compiler.py`, and no others.

Nothing checks an index or a division by zero.
"""

import threading
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np

from elbowroom.solvers.kernels.modes import NotCompiled, is_interpreting

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernels of these modules may also run as plain Python. They calculate only in int64 and float64, which Python and
# numba treat alike. A narrower integer would overflow in Python where numba widens it.
_INTERPRETABLE = {
    "elbowroom.solvers.pool",
    "elbowroom.solvers.kernels.heap",
    "elbowroom.solvers.kernels.relabelling",
    "elbowroom.solvers.linear.propagation",
    "elbowroom.solvers.linear.pricing",
    "elbowroom.solvers.linear.depth_first",
}

_making_a_dispatcher = threading.Lock()  # That changes a global setting of numba for a moment.


class Kernel:
    """A function, and its machine code once that is wanted."""

    def __init__(
        self, function: Callable[..., Any], *, is_inner: bool = False, is_inline: bool = False, is_loose: bool = False
    ) -> None:
        update_wrapper(self, function)
        self.py_func = function
        self._options = {"is_inner": is_inner, "is_inline": is_inline, "is_loose": is_loose}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not is_interpreting():
            return self.dispatcher(*arguments, **named)
        if self.py_func.__module__ not in _INTERPRETABLE:
            raise NotCompiled
        return self.py_func(*arguments, **named)

    @cached_property
    def dispatcher(self) -> Any:
        from elbowroom.solvers.kernels.compiler import compile_lazily

        with _making_a_dispatcher:
            return compile_lazily(self.py_func, **self._options)

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this when it compiles a kernel that calls this one."""
        return self.dispatcher._numba_type_


def kernel(function: Function) -> Function:
    """A kernel that Python may call. It runs without the GIL."""
    return cast(Function, Kernel(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. It needs no Python wrapper, which halves its compile time."""
    return cast(Function, Kernel(function, is_inner=True))


def inline_kernel(function: Function) -> Function:
    """An inner kernel whose code is copied into each caller, so that calling it in a hot loop costs nothing."""
    return cast(Function, Kernel(function, is_inner=True, is_inline=True))


def loose_kernel(function: Function) -> Function:
    """An inner kernel that may add floats in any order. No proof may rest on its results."""
    return cast(Function, Kernel(function, is_inner=True, is_loose=True))


# Makes a number an int64. An inner kernel is compiled once for each set of argument types, and to numba every constant
# is a type of its own. So constants and narrower numbers are passed as `wide(number)`.
wide: Callable[[Any], int] = cast(Any, np.int64)

WORDS_PER_BLOCK = 4  # The int64s that `copy_row` moves at once


class _Intrinsic:
    """Stands for one of those in `compiler.py`."""

    def __init__(self, name: str) -> None:
        self._name = name

    @property
    def _numba_type_(self) -> Any:
        from elbowroom.solvers.kernels.compiler import type_of_intrinsic

        return type_of_intrinsic(self._name)


# `copy_row(target, target_row, source, source_row)` copies a row between two contiguous int64 matrices. They must have
# the same width, a multiple of WORDS_PER_BLOCK. On short rows, the loop that numba would write spends most of its time
# on overlap checks and remainders.
copy_row = cast(Callable[[Any, Any, Any, Any], None], _Intrinsic("copy_row"))

# `lowest_bit(word)` is the position of the lowest bit that is set in an int64 other than 0.
lowest_bit = cast(Callable[[int], int], _Intrinsic("lowest_bit"))
