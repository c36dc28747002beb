"""Keeps compiled kernels on disk, so that a file that is damaged or cannot be written costs only a compilation.

numba's own files will not do. It raises on an emptied one for good, and runs a garbled one as machine code. And
processes that save at once share an index, which can then name another signature's code.

So each compiled signature gets a file of its own, and there is no index. A file is a seal and then a pickle. The seal
is a checksum of that pickle, of numba's version and of the source file's stamp. If any of them has changed, the file
counts as missing, and the kernel is compiled and saved again.
"""

import hashlib
import pickle
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from elbowroom.solvers.kernels.modes import NotCompiled, is_only_loading

_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(FunctionCache):
    """numba's cache of one function, on our files."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source_stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(Path(self.cache_path), self._impl.filename_base, source_stamp)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        compiled = super().load_overload(signature, target_context)
        if compiled is None and is_only_loading():
            raise NotCompiled
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


class _SealedFiles:
    """Stands in for numba's `IndexDataCacheFile`. A key is a signature, the processor, and a hash of the bytecode."""

    def __init__(self, folder: Path, name: str, source_stamp: Any) -> None:
        self._folder = folder
        self._name = name
        self._origin = repr((numba.__version__, source_stamp)).encode()

    def load(self, key: Any) -> Any:
        """The compiled kernel, or `None` if there is no sound file for this key."""
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        seal = content[:_SEAL_BYTES]
        pickled = content[_SEAL_BYTES:]
        if seal != self._seal(pickled):
            return None
        try:
            saved_key, compiled = pickle.loads(pickled)
        except (AttributeError, ImportError):  # It names a class that has since moved.
            return None
        return compiled if saved_key == key else None

    def save(self, key: Any, compiled: Any) -> None:
        """Writes a draft and then renames it, so that no other process reads half a file."""
        pickled = dumps((key, compiled))
        draft = self._folder / f"{secrets.token_hex(8)}.tmp"
        try:
            draft.write_bytes(self._seal(pickled) + pickled)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self._folder.glob(f"{self._name}.*.kernel"):
            path.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        """The name leaves the bytecode out, so that a changed kernel replaces its own file."""
        signature, processor, _ = key
        digest = hashlib.sha256(repr((signature, processor)).encode()).hexdigest()
        return self._folder / f"{self._name}.{digest[:12]}.kernel"

    def _seal(self, pickled: bytes) -> bytes:
        return hashlib.sha256(self._origin + pickled).digest()
