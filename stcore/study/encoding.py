"""Frozen values to JSON and back, field by name.

Decoding follows the type that the caller expects, never one that the file names, so a file can neither run
code nor smuggle in a value of the wrong type. A field that a file lacks takes its default.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from stcore.results.edit_values import Edit
from stcore.series import Floats, Ints, Labels

_EDIT_TYPES = {kind.__name__: kind for kind in get_args(Edit)}
_ARRAY_KINDS: dict[Any, str] = {Floats: "f", Ints: "i", Labels: "U"}


def to_json(value: object, put_array: Callable[[Any], Mapping[str, Any]] | None = None) -> str:
    """Return a value as JSON. `put_array` keeps an array elsewhere and returns what stands for it."""

    def plain(item: Any) -> Any:
        if is_dataclass(item):
            tag = {"edit": type(item).__name__} if isinstance(item, Edit) else {}
            return tag | {field.name: getattr(item, field.name) for field in fields(item)}
        if isinstance(item, np.ndarray) and put_array:
            return put_array(item)
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, date):
            return item.isoformat()
        raise TypeError(f"a {type(item).__name__} cannot be stored")

    return json.dumps(value, default=plain, separators=(",", ":"))


def decode(kind: Any, data: Any, get_array: Callable[[Any], Any] | None = None) -> Any:
    """Return parsed JSON as a `kind`. Raises TypeError, ValueError or KeyError if it is not one."""
    if kind in _ARRAY_KINDS and get_array:
        array = get_array(data)
        return _expect(array, array.dtype.kind == _ARRAY_KINDS[kind], "an array of another type")
    origin, options = get_origin(kind), get_args(kind)
    if kind == Edit:
        return decode(_EDIT_TYPES[data["edit"]], data)
    if kind == int | float:
        return _scalar(int if isinstance(data, Integral) else float, data)
    if origin in (Union, UnionType):
        return None if data is None and NoneType in options else decode(options[0], data, get_array)
    if origin is Literal:
        return options[options.index(_expect(data, data in options, " or ".join(options)))]
    if origin is tuple:
        _expect(data, isinstance(data, list | tuple), "a list")
        kinds = options[:1] * len(data) if options[-1] is Ellipsis else options
        return tuple(decode(each, item, get_array) for each, item in zip(kinds, data, strict=True))
    if isinstance(kind, type) and is_dataclass(kind):
        # A value that is checked before it is stored may hold others.
        data = vars(data) if type(data) is kind else _expect(data, isinstance(data, dict), "named fields")
        known = _field_types(kind).items()
        return kind(**{name: decode(each, data[name], get_array) for name, each in known if name in data})
    return _scalar(kind, data)


def _scalar(kind: Any, data: Any) -> Any:
    if kind in (date, datetime):
        return data if type(data) is kind else kind.fromisoformat(data)
    if issubclass(kind, Enum):
        return kind(data)
    if kind is float:
        return float(_expect(data, isinstance(data, Real), "a number"))
    if kind is int:
        return int(_expect(data, isinstance(data, Integral), "a whole number"))
    return _expect(data, isinstance(data, kind), "a text" if kind is str else f"a {kind.__name__}")


def _expect(data: Any, is_right: bool, wanted: str) -> Any:
    if not is_right:
        raise ValueError(f"expected {wanted}, not {data!r:.40}")
    return data


@cache
def _field_types(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
