"""A short recording with an episode, and helpers for the tests of studies, exports and commands."""

import csv
import hashlib
import json
import sqlite3
from contextlib import closing

import numpy as np

from stcore.simulate import Scenario, StChange, write_holter
from stcore.study.encoding import to_json

DURATION_S = 1200


def write_recording(folder, name="a", **changes):
    """One depression in both leads, from about 420 to 680 s."""
    scenario = {
        "duration_s": DURATION_S,
        "lead_names": ("V5", "II"),
        "st_changes": (StChange(400, 700, (-260, -190)),),
        "ventricular_per_hour": 40,
    }
    folder.mkdir(parents=True, exist_ok=True)
    return write_holter(Scenario(name, **scenario | changes), folder)[0]


def write_brief_recording(folder, name="a", **changes):
    return write_recording(folder, name, **{"duration_s": 90, "st_changes": ()} | changes)


def differing(first, second):
    """Return the names of the fields of two analyses that are not exactly the same."""

    def digest(array):
        # Any NaN is the same as any other.
        values = np.where(np.isnan(array), np.nan, array) if array.dtype.kind == "f" else array
        return [array.dtype.str, array.shape, hashlib.sha256(values.tobytes()).hexdigest()]

    def plain(value):
        return json.loads(to_json(value, digest), parse_constant=str)

    return [name for name, value in vars(first).items() if plain(value) != plain(getattr(second, name))]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def run_sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement, values).fetchall()
