"""The one way that loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs.

    The cache is keyed by the kernel's own file, so a kernel only calls kernels and reads constants of that
    file; anything else comes in as an argument.
    """
    return cast(_Function, numba.njit(nogil=True, cache=True, error_model="numpy")(function))
