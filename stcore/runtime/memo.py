"""Reusing a result for as long as what it was worked out from has not changed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, Generic, Self, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from stcore.runtime.job import Job

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Run = TypeVar("_Run", bound="Run")
_Inputs = TypeVar("_Inputs", bound=tuple[Any, ...])
_Result = TypeVar("_Result")


def cached_per_result(function: _Function) -> _Function:
    """Cache by the identity of the first argument and the values of the others.

    An edit leaves the beats, and often the outlines, as they were, so later stages need not study them again.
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


@dataclass(eq=False)
class Run:
    """One pass through steps that are computed when first asked for, or taken from the pass `before`."""

    job: Job
    # By the steps' names.
    results: dict[str, Any]
    before: Self | None


@dataclass(frozen=True, eq=False)
class Earlier(Generic[_Inputs, _Result]):
    """What a step was given in the pass before, and what it made of that."""

    inputs: _Inputs
    result: _Result


def step(plan: Callable[[_Run], partial[_Result]]) -> _Result:
    """Make a step of a method that returns a call. The call's arguments are all that the step depends on.

    A result that stands keeps its identity, so "has this changed?" is an `is` test all the way down.
    """

    def compute(run: _Run) -> _Result:
        call = plan(run)
        if run.before:
            old = plan(run.before)
            if _are_same((call.func, *call.args), (old.func, *old.args)):
                return getattr(run.before, plan.__name__)
        return call()

    return _kept(plan.__name__, compute)


def partial_step(
    work: Callable[[_Inputs, Earlier[_Inputs, _Result] | None, Job], _Result],
) -> Callable[[Callable[[_Run], _Inputs]], _Result]:
    """As `step`, for a method that returns the inputs of `work`, which redoes only the part that changed."""

    def decorate(plan: Callable[[_Run], _Inputs]) -> _Result:
        def compute(run: _Run) -> _Result:
            inputs = plan(run)
            earlier = Earlier(plan(run.before), getattr(run.before, plan.__name__)) if run.before else None
            if earlier and _are_same(inputs, earlier.inputs):
                return earlier.result
            return work(inputs, earlier, run.job)

        return _kept(plan.__name__, compute)

    return decorate


def _kept(name: str, compute: Callable[[_Run], _Result]) -> _Result:
    """Return a property, typed as its value, that is computed once for each run."""

    def get(run: _Run) -> _Result:
        if name not in run.results:
            run.job.check()
            run.results[name] = compute(run)
        return run.results[name]

    return cast(_Result, property(get))


def _are_same(new: tuple[Any, ...], old: tuple[Any, ...]) -> bool:
    """Arrays, and the results that hold them, compare by identity; small values by equality."""
    return len(new) == len(old) and all(
        a is b or (not isinstance(a, np.ndarray) and not isinstance(b, np.ndarray) and a == b)
        for a, b in zip(new, old, strict=True)
    )
