"""The one place that sets numba's options, or reaches beneath it.

A kernel is a function with one of the decorators below. It is compiled on first use, and cached on disk. Every kernel
keeps three rules:

- It allocates nothing, since it is compiled without reference counting. Its caller hands it every array that it needs,
  scratch included, usually in a `NamedTuple`. Slices are fine, but copying one into another is written as a loop.
- It returns soon, since nothing can interrupt it. A long search takes an amount of work, saves its position in an array
  when that is spent, and is called again.
- It calls kernels of its own file, or of the files in `_SHARED_SOURCES`, and no others.

Nothing checks an index or a division by zero.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from elbowroom.solvers.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# numba renews a cached kernel when its own file changes, but not when a kernel that it calls does.
# So kernels call across files only into these, and their text names the cache.
_SHARED_SOURCES = (
    "kernels/jit.py",
    "kernels/heap.py",
    "kernels/relabelling.py",
    "lagrangian/knapsacks.py",
    "lagrangian/dual_function.py",
    "lagrangian/branching.py",
    "linear/propagation.py",
    "fi2pop/chance.py",
    "fi2pop/genome.py",
)


def _cache_folder() -> str:
    solvers_folder = Path(__file__).parents[1]
    sources = b"".join((solvers_folder / name).read_bytes() for name in _SHARED_SOURCES)
    digest = hashlib.sha256(sources).hexdigest()
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("elbowroom")
    return str(Path(root, f"kernels-{digest[:16]}"))


_CACHE_FOLDER = _cache_folder()


def _compile_lazily(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(
        nogil=True,
        error_model="numpy",  # Divisions are not checked for zero.
        _nrt=False,  # No reference counting, which would cost more than the kernels' work.
        **options,
    )(function)
    # A cache takes its folder from numba's global setting, which other users of numba must find as they left it.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _CACHE_FOLDER
    try:
        with suppress(RuntimeError):  # Nowhere to write a cache
            dispatcher._cache = KernelCache(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """A kernel that Python may call. It runs without the GIL."""
    return _compile_lazily(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. It needs no Python wrapper, which halves its compile time."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """An inner kernel whose code is copied into each caller, so that calling it in a hot loop costs nothing."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def loose_kernel(function: Function) -> Function:
    """An inner kernel that may add floats in any order. No proof may rest on its results."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"reassoc"})


# Makes a number an int64. An inner kernel is compiled once for each set of argument types, and to numba every constant
# is a type of its own. So constants and narrower numbers are passed as `wide(number)`.
wide: Callable[[Any], int] = cast(Any, np.int64)

WORDS_PER_BLOCK = 4  # The int64s that `copy_row` moves at once
_WORD_BYTES = 8


def _copy_row(typing_context: Any, target: Any, target_row: Any, source: Any, source_row: Any) -> Any:
    """A numba intrinsic: given the types of the arguments, it returns a signature and a writer of LLVM code."""

    def write_code(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target_value, target_row_value, source_value, source_row_value = arguments
        target_type, target_row_type, source_type, source_row_type = signature.args
        target_matrix = context.make_array(target_type)(context, builder, target_value)
        source_matrix = context.make_array(source_type)(context, builder, source_value)
        words_per_row = builder.extract_value(target_matrix.shape, 1)
        block_type = ir.VectorType(ir.IntType(64), WORDS_PER_BLOCK)

        def first_block(matrix: Any, row_value: Any, row_type: Any) -> Any:
            row = context.cast(builder, row_value, row_type, numba.types.intp)
            first_word = builder.gep(matrix.data, [builder.mul(row, words_per_row)])
            return builder.bitcast(first_word, block_type.as_pointer())

        target_blocks = first_block(target_matrix, target_row_value, target_row_type)
        source_blocks = first_block(source_matrix, source_row_value, source_row_type)
        blocks_per_row = builder.udiv(words_per_row, words_per_row.type(WORDS_PER_BLOCK))
        with cgutils.for_range(builder, blocks_per_row) as loop:
            block = builder.load(builder.gep(source_blocks, [loop.index]), align=_WORD_BYTES)
            builder.store(block, builder.gep(target_blocks, [loop.index]), align=_WORD_BYTES)

    return numba.types.void(target, target_row, source, source_row), write_code


# `copy_row(target, target_row, source, source_row)` copies a row between two contiguous int64 matrices. They must have
# the same width, a multiple of WORDS_PER_BLOCK. On short rows, the loop that numba would write spends most of its time
# on overlap checks and remainders.
copy_row: Callable[[Any, Any, Any, Any], None] = intrinsic(_copy_row)
