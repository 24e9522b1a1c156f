"""Frozen values to JSON and back, field by name.

Decoding follows the type that the caller expects, never one that the file names, so a file can neither run
code nor smuggle in a value of the wrong type. A field that a file lacks takes its default.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from datetime import date, datetime
from enum import Enum
from functools import cache, partial
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from stcore.results.edit_values import Edit
from stcore.series import Floats, Ints, Labels

_GetArray = Callable[[Any], Any] | None
_Decoder = Callable[[Any, _GetArray], Any]

_EDIT_TYPES = {kind.__name__: kind for kind in get_args(Edit)}
_ARRAY_KINDS: dict[Any, str] = {Floats: "f", Ints: "i", Labels: "U"}


def to_json(value: object, put_array: Callable[[Any], Mapping[str, Any]] | None = None) -> str:
    """Return a value as JSON. `put_array` keeps an array elsewhere and returns what stands for it."""

    def plain(item: Any) -> Any:
        if is_dataclass(item):
            tag = {"edit": type(item).__name__} if type(item).__name__ in _EDIT_TYPES else {}
            return tag | {field.name: getattr(item, field.name) for field in fields(item)}
        if isinstance(item, np.ndarray) and put_array:
            return put_array(item)
        if isinstance(item, np.generic):
            return item.item()
        if isinstance(item, date):
            return item.isoformat()
        raise TypeError(f"a {type(item).__name__} cannot be stored")

    return json.dumps(value, default=plain, separators=(",", ":"))


def decode(kind: Any, data: Any, get_array: _GetArray = None) -> Any:
    """Return parsed JSON as a `kind`. Raises TypeError, ValueError or KeyError if it is not one."""
    return _decoder(kind)(data, get_array)


@cache
def _decoder(kind: Any) -> _Decoder:
    """A day's results hold thousands of values, so each type is looked into only once."""
    origin, options = get_origin(kind), get_args(kind)
    if kind in _ARRAY_KINDS:
        return partial(_array, _ARRAY_KINDS[kind])
    if kind == Edit:
        return lambda data, _: decode(_EDIT_TYPES[data["edit"]], data)
    if kind == int | float:
        return lambda data, _: _scalar(int if isinstance(data, Integral) else float, data)
    if origin in (Union, UnionType):
        first, is_optional = _decoder(options[0]), NoneType in options
        return lambda data, get_array: None if data is None and is_optional else first(data, get_array)
    if origin is Literal:
        return lambda data, _: options[options.index(_expect(data, data in options, " or ".join(options)))]
    if origin is tuple:
        return partial(_items, [_decoder(each) for each in options if each is not ...], ... in options)
    if isinstance(kind, type) and is_dataclass(kind):
        return partial(_fields, kind, {name: _decoder(each) for name, each in get_type_hints(kind).items()})
    return lambda data, _: data if type(data) is kind else _scalar(kind, data)


def _array(dtype_kind: str, data: Any, get_array: _GetArray) -> Any:
    array = _expect(get_array, bool(get_array), "no array")(data)
    return _expect(array, array.dtype.kind == dtype_kind, "an array of another type")


def _items(decoders: list[_Decoder], is_repeated: bool, data: Any, get_array: _GetArray) -> tuple[Any, ...]:
    _expect(data, isinstance(data, list | tuple), "a list")
    pairs = zip(decoders * len(data) if is_repeated else decoders, data, strict=True)
    return tuple(decoder(item, get_array) for decoder, item in pairs)


def _fields(kind: type, decoders: dict[str, _Decoder], data: Any, get_array: _GetArray) -> Any:
    # A value that is checked before it is stored may hold others.
    data = vars(data) if type(data) is kind else _expect(data, isinstance(data, dict), "named fields")
    return kind(
        **{name: decoder(data[name], get_array) for name, decoder in decoders.items() if name in data}
    )


def _scalar(kind: Any, data: Any) -> Any:
    if kind in (date, datetime):
        return kind.fromisoformat(data)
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
