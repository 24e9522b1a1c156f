"""The one way that loops are compiled.

numba's own cache is keyed by a kernel's file alone, can keep old code after a failed write, and raises on a
damaged file. Ours is keyed by the whole engine, and any fault in it only means that the kernel is compiled.
It uses private parts of numba, and where one of them is missing, every run compiles.
"""

import hashlib
import inspect
import io
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from stcore.runtime.kernel_files import kernel_folders, store

try:
    from numba.core.caching import NullCache
except ImportError:
    NullCache = object

_Function = TypeVar("_Function", bound=Callable[..., Any])
_DIGEST_BYTES = hashlib.sha256().digest_size


def summing_kernel(function: _Function) -> _Function:
    """A `kernel` whose sums may be taken in any order, which is quicker. Only for sums of a fixed length."""
    return kernel(function, fastmath={"reassoc"})


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs."""
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(Exception):
        if type(dispatcher._cache) is NullCache:
            dispatcher._cache = _KernelCache(function)
    return cast(_Function, dispatcher)


class _Unpickler(pickle.Unpickler):
    """Loads a kernel without importing the parts of numba that it was compiled from, which takes 0.2 s.

    numba imports them only for their global names, which compiled code never looks up.
    """

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if name != "_rebuild_env":
            return found
        return lambda home, *rest: found(home if home in sys.modules else __name__, *rest)


class _KernelCache(NullCache):
    """The compiled forms of one function: a file with a checksum for each signature and processor."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._folders = kernel_folders()
        # The file as it was imported, in case it has changed since the engine's key was taken.
        source = Path(inspect.getfile(inspect.getmodule(function) or function)).read_bytes()
        self._source_digest = hashlib.sha256(source).hexdigest()

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in self._folders:
            with suppress(Exception):
                from numba.core.compiler import CompileResult
                from numba.core.runtime import rtsys

                stored = (folder / self._file_name(signature, context.codegen())).read_bytes()
                digest, payload = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
                if hashlib.sha256(payload).digest() == digest:
                    # Loading needs numba's runtime but not its compiler, whose start takes 0.3 s.
                    rtsys.initialize(context)
                    return CompileResult._rebuild(context, *_Unpickler(io.BytesIO(payload)).load())
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            # Code with dynamic globals holds addresses of this process.
            if not compiled.library.has_dynamic_globals:
                payload = pickle.dumps(compiled._reduce())
                name = self._file_name(signature, compiled.codegen)
                store(name, hashlib.sha256(payload).digest() + payload)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        key = repr((self._source_digest, numba.__version__, signature, codegen.magic_tuple()))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.nbc"
