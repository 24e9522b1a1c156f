"""The methods by name, and their parameters. A method's code is imported only when it is asked for."""

from dataclasses import dataclass, fields, replace
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from stcore.episodes.detect import protocol_of
from stcore.errors import SettingsError
from stcore.methods.titles import METHOD_TITLES
from stcore.results import Settings
from stcore.runtime.stage import Stage

if TYPE_CHECKING:
    from stcore.methods.method import Method

METHOD_NAMES = tuple(METHOD_TITLES)
# The parameters that an earlier release had, by method. They are accepted, and have no effect.
RETIRED_PARAMETERS: dict[str, tuple[str, ...]] = {"isoline": ()}


@dataclass(frozen=True)
class Parameter:
    """A value that the user may change. Its name is `stage.field`; an int default means whole numbers."""

    name: str
    label: str
    unit: str
    default: float
    low: float
    high: float

    def checked(self, value: float) -> float:
        if not self.low <= value <= self.high:
            limits = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            raise SettingsError(f"{self.name} must be from {limits}, not {value:g}")
        if isinstance(self.default, int) and value != int(value):
            raise SettingsError(f"{self.name} must be a whole number, not {value:g}")
        return type(self.default)(value)


MEASURING_POINT = Parameter("the measuring point", "After J", "ms", 80.0, 40, 120)
DIARY_REACH = Parameter("the diary's reach", "Reach of a diary entry", "s", 300.0, 0, 1800)


def load_method(name: str) -> "Method":
    """Return a method with its default parameters."""
    if name not in METHOD_NAMES:
        raise SettingsError(f"there is no method {name!r}; choose from {', '.join(METHOD_NAMES)}")
    module = name if name == Settings.method else f"{name}.method"
    return import_module(f"stcore.methods.{module}").METHOD


@cache
def parameters_of(name: str) -> tuple[Parameter, ...]:
    """Return a method's parameters, in the order of its stages."""
    return tuple(
        Parameter(f"{stage_name}.{each.name}", default=getattr(stage.settings, each.name), **each.metadata)
        for stage_name, stage in vars(load_method(name)).items()
        if isinstance(stage, Stage) and stage.settings is not None
        for each in fields(stage.settings)
        if each.metadata
    )


def configure(settings: Settings) -> "Method":
    """Check the settings, and return their method with their parameters."""
    protocol_of(settings)
    DIARY_REACH.checked(settings.diary_reach_s)
    if settings.measuring_point_ms is not None:
        MEASURING_POINT.checked(settings.measuring_point_ms)
    known = {parameter.name: parameter for parameter in parameters_of(settings.method)}
    for name, value in settings.parameters:
        if name in known:
            known[name].checked(value)
        elif name not in RETIRED_PARAMETERS.get(settings.method, ()):
            raise SettingsError(f"the method {settings.method} has no parameter {name!r}")
    return method_of(settings)


def method_of(settings: Settings) -> "Method":
    """As `configure`, for settings that may be an earlier release's: what no longer applies is left out."""
    method = load_method(settings.method)
    known = {parameter.name: parameter for parameter in parameters_of(settings.method)}
    for name, value in settings.parameters:
        if name in known and known[name].low <= value <= known[name].high:
            stage_name, field_name = name.split(".")
            stage = getattr(method, stage_name)
            changed = replace(stage.settings, **{field_name: type(known[name].default)(value)})
            method = replace(method, **{stage_name: replace(stage, settings=changed)})
    return method
