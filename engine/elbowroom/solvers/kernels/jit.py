"""The one place that sets numba's options, or reaches beneath it."""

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
    "lagrangian/branching.py",
    "linear/propagation.py",
    "fi2pop/chance.py",
    "fi2pop/genome.py",
)


def _cache_folder() -> str:
    sources = b"".join((Path(__file__).parents[1] / name).read_bytes() for name in _SHARED_SOURCES)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("elbowroom")
    return str(Path(root, f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"))


_CACHE_FOLDER = _cache_folder()


def _compile_lazily(function: Function, **options: Any) -> Function:
    # Kernels allocate nothing, which lets us drop reference counting (`_nrt`): it costs more than their work.
    options |= {"nogil": True, "error_model": "numpy", "_nrt": False}
    dispatcher = numba.njit(**options)(function)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER
    try:
        with suppress(RuntimeError):  # Nowhere to write a cache
            dispatcher._cache = KernelCache(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the GIL. A kernel cannot be interrupted: keep it brief."""
    return _compile_lazily(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels call. It needs no Python wrapper, which halves its compile time."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def inline_kernel(function: Function) -> Function:
    """An inner kernel in a hot loop."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True)


def loose_kernel(function: Function) -> Function:
    """An inner kernel that may add floats in any order. No proof may rest on its results."""
    return _compile_lazily(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, fastmath={"reassoc"})


# Passing a literal or a narrower number to an inner kernel would compile that kernel once more.
wide: Callable[[Any], int] = cast(Any, np.int64)

WORDS_PER_BLOCK = 4


def _copy_row(typing_context: Any, target: Any, target_row: Any, source: Any, source_row: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        block = ir.VectorType(ir.IntType(64), WORDS_PER_BLOCK)
        arrays = [context.make_array(signature.args[index])(context, builder, arguments[index]) for index in (0, 2)]
        words = builder.extract_value(arrays[0].shape, 1)
        starts = []
        for array, index in zip(arrays, (1, 3), strict=True):
            row = context.cast(builder, arguments[index], signature.args[index], numba.types.intp)
            starts.append(builder.bitcast(builder.gep(array.data, [builder.mul(row, words)]), block.as_pointer()))
        with cgutils.for_range(builder, builder.udiv(words, words.type(WORDS_PER_BLOCK))) as loop:
            copied = builder.load(builder.gep(starts[1], [loop.index]), align=8)
            builder.store(copied, builder.gep(starts[0], [loop.index]), align=8)

    return numba.types.void(target, target_row, source, source_row), generate


# Copies a row between two int64 matrices of equal width, a multiple of WORDS_PER_BLOCK.
# On short rows, the loop that numba would write spends most of its time on overlap checks and remainders.
copy_row: Callable[[Any, Any, Any, Any], None] = intrinsic(_copy_row)
