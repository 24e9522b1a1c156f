"""A stage of the pipeline: a plain function with its frozen settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Stage(Generic[_Result]):
    """Two stages are equal when they would give the same result, which is how the pipeline skips work."""

    function: Callable[..., _Result]
    # A frozen dataclass, passed as the last argument; None for a function that takes none.
    settings: Any = None

    def __call__(self, *inputs: Any) -> _Result:
        return self.function(*inputs) if self.settings is None else self.function(*inputs, self.settings)


def parameter(default: float, label: str, unit: str, low: float, high: float) -> Any:
    """Declare a field of a stage's settings that the user may change. An int default means whole numbers."""
    return field(default=default, metadata={"label": label, "unit": unit, "low": low, "high": high})
