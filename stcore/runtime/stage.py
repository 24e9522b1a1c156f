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

    def __call__(self, *inputs: Any, **options: Any) -> _Result:
        settings = () if self.settings is None else (self.settings,)
        return self.function(*inputs, *settings, **options)


def parameter(default: float, label: str, unit: str, low: float, high: float) -> Any:
    """Declare a field of a stage's settings that the user may change. An int default means whole numbers."""
    return field(default=default, metadata={"label": label, "unit": unit, "low": low, "high": high})
