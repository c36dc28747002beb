"""Two ways to do without compiling, which takes a new computer half a minute. Each holds only in its own thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

# Roughly how many times as long a kernel takes as plain Python.
_SLOWDOWN = 150

_interpreting = ContextVar("interpreting", default=False)
_only_loading = ContextVar("only_loading", default=False)

is_interpreting = _interpreting.get
is_only_loading = _only_loading.get


class NotCompiled(Exception):
    """This work needs compiled kernels, and has to wait for them."""


@contextmanager
def interpreting() -> Iterator[None]:
    """The few kernels that can do so run as plain Python, some hundred times slower. The others raise `NotCompiled`."""
    # As in compiled code, a fingerprint wraps around, and a float may become infinite, without a warning.
    with _switched_on(_interpreting), np.errstate(all="ignore"):
        yield


def slowdown() -> int:
    """What a kernel's counted work is to be multiplied by, so that it still returns soon."""
    return _SLOWDOWN if is_interpreting() else 1


@contextmanager
def only_loading() -> Iterator[None]:
    """A kernel that is not in the cache raises `NotCompiled`."""
    with _switched_on(_only_loading):
        yield


@contextmanager
def _switched_on(mode: ContextVar[bool]) -> Iterator[None]:
    token = mode.set(True)
    try:
        yield
    finally:
        mode.reset(token)
