"""Reusing a result for as long as what it was worked out from has not changed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np

from stcore.runtime.job import Job

_Run = TypeVar("_Run", bound="Run")
_Inputs = TypeVar("_Inputs", bound=tuple[Any, ...])
_Result = TypeVar("_Result")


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
    """Make a property of a method that returns a call. The call's arguments are all that it depends on.

    A result that stands keeps its identity, so "has this changed?" is an `is` test all the way down. A call
    with the keyword `earlier` can redo a part: it is given the first argument and result of the pass before.
    """
    name = plan.__name__

    def compute(run: _Run) -> _Result:
        call = plan(run)
        if run.before is None:
            return call()
        old = plan(run.before)
        if _is_same((call.func, *call.args), (old.func, *old.args)):
            return getattr(run.before, name)
        if "earlier" in call.keywords and call.func == old.func and name in run.before.results:
            return call(earlier=Earlier(old.args[0], run.before.results[name]))
        return call()

    def get(run: _Run) -> _Result:
        if name not in run.results:
            run.job.check()
            run.results[name] = compute(run)
        return run.results[name]

    return cast(_Result, property(get))


def _is_same(new: Any, old: Any) -> bool:
    """Arrays, and the results that hold them, compare by identity; small values by equality."""
    if new is old:
        return True
    if isinstance(new, tuple) and isinstance(old, tuple):
        return len(new) == len(old) and all(map(_is_same, new, old))
    return not isinstance(new, np.ndarray) and not isinstance(old, np.ndarray) and bool(new == old)
