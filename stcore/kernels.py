"""The one way that loops are compiled."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the machine code on disk, and release the GIL while it runs.

    The cache is keyed by the kernel's own file, so a kernel only calls kernels and reads constants of that
    file; anything else comes in as an argument.
    """
    if getattr(sys, "frozen", False):
        # A bundle's code has relative file names, which would give each working folder a cache of its own.
        path = sys.modules[function.__module__].__file__ or function.__code__.co_filename
        function.__code__ = function.__code__.replace(co_filename=path)
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # Neither the source's folder nor the user's cache can be written, so each run must compile.
        return cast(_Function, numba.njit(**options)(function))
