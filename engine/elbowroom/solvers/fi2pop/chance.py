"""Random numbers inside kernels.

The generator is SplitMix64. Its whole state is one number, which a kernel can keep in a register and a trial can carry
from one call to the next. So a seed fixes every draw, on any machine and however the trial is sliced.
"""

from typing import Any

import numpy as np

from elbowroom.solvers.kernels.jit import inline_kernel

# numba makes a float of a sum of a signed and an unsigned number, so whatever meets random bits is made unsigned too.
unsigned = np.uint64


@inline_kernel
def next_bits(state: Any) -> tuple[Any, Any]:
    """The next state, and 64 random bits."""
    state += unsigned(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> unsigned(30))) * unsigned(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> unsigned(27))) * unsigned(0x94D049BB133111EB)
    return state, bits ^ (bits >> unsigned(31))


@inline_kernel
def high_half(bits: Any) -> Any:
    """The high 32 bits. `below` reads only the low ones, so one draw can serve two purposes."""
    return bits >> unsigned(32)


@inline_kernel
def below(bits: Any, count: Any) -> Any:
    """A number below `count`: the low 32 bits as a fraction of 2**32, times the count. That takes no division."""
    low_half = bits & unsigned(0xFFFFFFFF)
    return (low_half * unsigned(count)) >> unsigned(32)
