"""CSV: long tables of numbers written a block at a time, and short tables whose text is never a formula."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Bytes = NDArray[np.uint8]

_BLOCK_CELLS = 1 << 18
# Some spreadsheets split cells at a semicolon or a tab, whatever the quotes say.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f]")


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers, where NaN is an empty cell, or single ASCII letters."""

    name: str
    values: NDArray[Any]
    decimals: int = 1


def write_columns(path: Path, columns: Sequence[Column]) -> None:
    rows = max(_BLOCK_CELLS // len(columns), 1)
    with path.open("wb") as file:
        file.write(",".join(column.name for column in columns).encode() + b"\n")
        for first in range(0, len(columns[0].values), rows):
            places = []
            for column in columns:
                values = column.values[first : first + rows]
                places += _places(values, column.decimals)
                places.append(np.full(len(values), ord(","), np.uint8))
            places[-1][:] = ord("\n")
            file.write(np.array(places).T.tobytes().translate(None, b"\0"))


def _places(values: NDArray[Any], decimals: int) -> list[_Bytes]:
    """Return an array for each place of the cells, from the left. It is 0 where a cell has no character."""
    if values.dtype.kind == "U":
        return [values.astype("U1").view(np.uint32).astype(np.uint8)]
    scaled = np.rint(values.astype(np.float64) * 10**decimals)
    known = np.abs(scaled) < 2.0**63
    size = np.where(known, np.abs(scaled), 0)
    largest = int(size.max())
    rest: NDArray[Any] = size.astype(np.uint32 if largest < 2**32 else np.uint64)
    places = []
    for place in range(max(len(str(largest)), decimals + 1)):
        if place == decimals > 0:
            places.append(known * np.uint8(ord(".")))
        tens = rest // 10
        digit = (rest - tens * 10).astype(np.uint8) + np.uint8(ord("0"))
        places.append(digit * (known if place <= decimals else rest > 0))
        rest = tens
    places.append((known & (scaled < 0)) * np.uint8(ord("-")))
    return places[::-1]


def write_rows(path: Path, names: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Write these cells of each row. One that is None, or missing, is empty."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(names)
        for row in rows:
            writer.writerow(inert(cell) if isinstance(cell, str) else cell for cell in map(row.get, names))


def fields_of(names: Sequence[str], *values: object, **cells: Any) -> dict[str, Any]:
    """Return a row: for each name the cell that is given, or else the field of the first value that has it.

    A field that is a time is rounded to the millisecond, and any other measure to a tenth.
    """
    for name in (name for name in names if name not in cells):
        field = getattr(next(value for value in values if hasattr(value, name)), name)
        field = field.item() if isinstance(field, np.generic) else field
        is_measure = name.endswith(("_s", "_ms", "_uv", "_bpm", "_percent"))
        cells[name] = rounded(field, 3 if name.endswith("_s") else 1) if is_measure else field
    return {name: cells[name] for name in names}


def inert(text: str) -> str:
    """Put an apostrophe before whatever a spreadsheet would take for a formula."""
    return _FORMULA_START.sub(r"\1'", _UNPRINTABLE.sub(" ", text))


def rounded(value: float | None, decimals: int = 1) -> float | None:
    """Return a plain number for a table or for JSON, or None if it was not measured."""
    return None if value is None or not np.isfinite(value) else round(float(value), decimals) + 0.0
