"""The one place that sets numba's options, or reaches beneath it. Importing it imports numba, which is slow."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite import ir
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from elbowroom.solvers.kernels.cache import KernelCache
from elbowroom.solvers.kernels.jit import WORDS_PER_BLOCK

_WORD_BYTES = 8

# numba renews a cached kernel when its own file changes, but not when a kernel that it calls does.
# So kernels call across files only into these, and their text names the cache.
_SHARED_SOURCES = (
    "kernels/compiler.py",
    "kernels/heap.py",
    "kernels/relabelling.py",
    "lagrangian/knapsacks.py",
    "lagrangian/dual_function.py",
    "lagrangian/branching.py",
    "linear/propagation.py",
    "patterns/knapsack_tables.py",
    "patterns/tree.py",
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


def set_up() -> None:
    """numba's own preparations, which it would otherwise make when the first kernel is loaded."""
    cpu_target.target_context.refresh()


def compile_lazily(function: Callable[..., Any], *, is_inner: bool, is_inline: bool, is_loose: bool) -> Any:
    """numba's dispatcher, which loads or compiles the function when it is first called."""
    options: dict[str, Any] = {}
    if is_inner:
        options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    if is_inline:
        options["forceinline"] = True
    if is_loose:
        options["fastmath"] = {"reassoc"}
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
    return dispatcher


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


_INTRINSICS = {"copy_row": intrinsic(_copy_row), "lowest_bit": trailing_zeros}


def type_of_intrinsic(name: str) -> Any:
    cpu_target.typing_context.refresh()  # It may have been set up before this module was imported.
    return cpu_target.typing_context.resolve_value_type(_INTRINSICS[name])
