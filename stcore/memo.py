"""Keeps what was worked out from a frozen result for as long as that result lives."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

_Function = TypeVar("_Function", bound=Callable[..., Any])


def cached_per_result(function: _Function) -> _Function:
    """Cache by the identity of the first argument and the values of the others.

    An edit leaves the beats, and often the shapes, as they were, so later stages need not study them again.
    Callers share the returned value and must not change it.
    """
    by_owner: WeakKeyDictionary[object, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()

    @wraps(function)
    def cached(owner: object, *arguments: Any) -> Any:
        known = by_owner.setdefault(owner, {})
        if arguments not in known:
            known[arguments] = function(owner, *arguments)
        return known[arguments]

    return cast(_Function, cached)
