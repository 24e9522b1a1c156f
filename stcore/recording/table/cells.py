"""Turning the lines of a text table into numbers. A day is twenty million lines, so this is compiled."""

# Chains of == compile to faster code than `in`.
# ruff: noqa: SIM109

import numpy as np
from numpy.typing import NDArray

from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

_Bytes = NDArray[np.uint8]

# What a line turned out to be: a sample of at least one signal, and so on.
HAS_SAMPLE = 1
HAS_TEXT = 2
TOO_WIDE = 4
HAS_CELLS = 8
# The values of `columns.Role`, and one for a cell past the last column.
_IGNORED, _SIGNAL, _TIME, _CLOCK, _MINUTES, _EXTRA = range(6)
_TAB, _LINE_FEED, _SPACE, _QUOTE, _HASH, _APOSTROPHE = b"\t\n \"#'"
_PLUS, _COMMA, _MINUS, _POINT, _ZERO, _NINE, _COLON = b"+,-.09:"
_A, _E, _I, _M, _N, _P = b"aeimnp"
_LOWER_CASE = 32
_POWERS = 10.0 ** np.arange(309)
_LARGEST_SAMPLE = 1e15
_MAX_PLAIN_DIGITS = 18


@kernel
def _is_padding(byte: int) -> bool:
    return byte <= _SPACE or byte == _QUOTE or byte == _APOSTROPHE


@kernel
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _NINE


@kernel
def _digit(byte: int) -> int:
    return byte - _ZERO


@kernel
def _plain_number(text: _Bytes, start: int, decimal: int) -> tuple[float, int]:
    """Read the usual cell, such as -0.125, in one pass. Return its value or NaN, and where it ends."""
    # Unsigned positions spare the check for indexing from the end.
    one = np.uint64(1)
    first = at = np.uint64(start + (text[start] == _MINUS))
    mantissa = decimals = 0
    while _is_digit(text[at]):
        mantissa = 10 * mantissa + _digit(text[at])
        at = at + one
    has_digits = at > first
    if text[at] == decimal:
        at += one
        while _is_digit(text[at]):
            mantissa = 10 * mantissa + _digit(text[at])
            at = at + one
            decimals = decimals + 1
    if not has_digits or at - first > _MAX_PLAIN_DIGITS:
        return np.nan, int(np.int64(at))
    return (-mantissa if text[start] == _MINUS else mantissa) / _POWERS[decimals], int(np.int64(at))


@kernel
def _find_cell(text: _Bytes, at: int, delimiter: int) -> tuple[int, int, int]:
    """Return where a cell's content starts and ends, and where its delimiter stands."""
    start = at
    is_quoted = False
    while text[at] != _LINE_FEED:
        if not is_quoted and (text[at] == delimiter or (delimiter == _SPACE and text[at] == _TAB)):
            break
        is_quoted ^= text[at] == _QUOTE
        at += 1
    end = at
    while start < end and _is_padding(text[start]):
        start += 1
    while start < end and _is_padding(text[end - 1]):
        end -= 1
    return start, end, at


@kernel
def _number(text: _Bytes, at: int, stop: int, decimal: int) -> float:
    """Read a whole cell as a number; NaN if it is anything else."""
    sign = -1.0 if text[at] == _MINUS else 1.0
    at += text[at] == _MINUS or text[at] == _PLUS
    mantissa = 0
    exponent = 0
    digits = 0
    is_fraction = False
    while at < stop and text[at] | _LOWER_CASE != _E:
        byte = text[at]
        if _is_digit(byte):
            digits += 1
            if mantissa < 10**17:
                mantissa = 10 * mantissa + _digit(byte)
                exponent -= is_fraction
            else:
                exponent += not is_fraction
        elif is_fraction:
            return np.nan
        elif byte == decimal or (decimal == 0 and (byte == _POINT or byte == _COMMA)):
            is_fraction = True
        else:
            # A mark between thousands has exactly three digits after it.
            end = at + 1
            while end < stop and _is_digit(text[end]):
                end += 1
            if mantissa == 0 or end - at != 4 or not (byte == _POINT or byte == _COMMA or _is_padding(byte)):
                return np.nan
        at += 1
    if at < stop:
        direction = -1 if text[at + 1] == _MINUS else 1
        at += 1 + (text[at + 1] == _MINUS or text[at + 1] == _PLUS)
        power = 0 if at < stop else 999
        for place in range(at, stop):
            power = min(999, 10 * power + _digit(text[place])) if _is_digit(text[place]) else 999
        if power == 999:
            return np.nan
        exponent += direction * power
    if digits == 0 or exponent > 30:
        return np.nan
    return sign * (mantissa * _POWERS[exponent] if exponent >= 0 else mantissa / _POWERS[min(308, -exponent)])


@kernel
def _clock(text: _Bytes, start: int, stop: int, has_minutes_last: bool) -> float:
    """Read the h:m:s, m:s or h:m in a cell as seconds, whatever date or time zone stands beside it."""
    at = start
    while at < stop and text[at] != _COLON:
        at += 1
    if at == stop or at == start:
        return np.nan
    while at > start and _is_digit(text[at - 1]):
        at -= 1
    total = 0.0
    field = 0.0
    fields = 1
    while at < stop and (_is_digit(text[at]) or (text[at] == _COLON and fields < 3)):
        if text[at] == _COLON:
            total = 60 * (total + field)
            field = 0.0
            fields = fields + 1
        else:
            field = 10 * field + text[at] - _ZERO
        at += 1
    total = (total + field) * (60 if has_minutes_last and fields == 2 else 1)
    if at < stop and (text[at] == _POINT or text[at] == _COMMA or text[at] == _COLON):
        at += 1
        weight = 0.1
        while at < stop and _is_digit(text[at]):
            total += weight * (text[at] - _ZERO)
            at = at + 1
            weight = weight / 10
    at += at < stop and text[at] == _SPACE
    if at + 1 < stop and text[at + 1] | _LOWER_CASE == _M:
        letter = text[at] | _LOWER_CASE
        if letter == _A or letter == _P:
            total = total % 43_200 + (43_200 if letter == _P else 0)
    return total if total < 1e9 else np.nan


@kernel
def _says_missing(text: _Bytes, at: int, stop: int) -> bool:
    """Recognise "-", "--", NaN, NA, #N/A, null, None and inf."""
    at += text[at] == _MINUS or text[at] == _HASH
    letter = text[at] | _LOWER_CASE
    return at + (text[at] == _MINUS) >= stop or (stop - at <= 4 and (letter == _N or letter == _I))


@kernel
def parse_lines(
    text: _Bytes, delimiter: int, roles: Ints, decimals: Ints, samples: Floats, times: Floats, states: Ints
) -> None:
    """Fill a row of `samples`, a time and a state for each line. `text` ends with a line feed.

    `samples` and `times` come filled with NaN.
    """
    at = 0
    for line in range(len(states)):
        column = signal = state = 0
        while column == 0 or text[at - 1] != _LINE_FEED:
            role, decimal = (roles[column], decimals[column]) if column < len(roles) else (_EXTRA, 0)
            while text[at] == _SPACE or (delimiter == _SPACE and text[at] == _TAB):
                at += 1
            value, stop = _plain_number(text, at, decimal)
            is_stamp = role == _CLOCK or role == _MINUTES
            is_plain = not is_stamp and (text[stop] == delimiter or text[stop] == _LINE_FEED)
            if not is_plain or np.isnan(value):
                start, end, stop = _find_cell(text, at, delimiter)
                value = np.nan
                is_filled = start < end and role != _IGNORED
                if is_filled and is_stamp:
                    value = _clock(text, start, end, role == _MINUTES)
                elif is_filled:
                    value = _number(text, start, end, decimal)
                if is_filled and role == _SIGNAL and not abs(value) < _LARGEST_SAMPLE:
                    state |= HAS_SAMPLE if _says_missing(text, start, end) else HAS_TEXT
            if role == _SIGNAL and abs(value) < _LARGEST_SAMPLE:
                samples[line, signal] = value
                state |= HAS_SAMPLE
            elif role == _TIME or is_stamp:
                times[line] = value
            elif role == _EXTRA and not np.isnan(value):
                state |= TOO_WIDE
            signal += role == _SIGNAL
            column = column + 1
            at = stop + 1
        states[line] = state | (HAS_CELLS if column > 1 else 0)
