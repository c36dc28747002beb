"""Random numbers inside kernels."""

from typing import Any

import numpy as np

from elbowroom.solvers.kernels.jit import inline_kernel

unsigned = np.uint64


@inline_kernel
def next_bits(state: Any) -> tuple[Any, Any]:
    """SplitMix64: the next state, and 64 random bits."""
    state += unsigned(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return state, bits ^ (bits >> unsigned(31))


@inline_kernel
def below(bits: Any, count: Any) -> Any:
    """A number below `count`, from the low 32 bits."""
    return ((bits & unsigned(0xFFFFFFFF)) * unsigned(count)) >> unsigned(32)
