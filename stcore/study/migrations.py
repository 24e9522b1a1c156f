"""From each study format to the next. A signed revision stays as written, and is migrated when read."""

import json
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from stcore.study.database import Database
from stcore.study.documents import DETAILS, EARLIER_RESULTS, RESULTS, fingerprint_of, revision_name
from stcore.study.encoding import to_json
from stcore.study.history import Action

_DIARY_REACH_BEFORE_FORMAT_3_S = 120


def _to_format_2(part: str, data: Any) -> Any:
    if part == RESULTS:
        data["analysis"]["outlines"] = data["analysis"].pop("shapes")
        release, *others = data.pop("engines")
        data["engine"] = {"release": release, "recomputed_by": others}
    return data


def _to_format_3(part: str, data: Any) -> Any:
    """Diary entries had no kind, and become symptoms by that field's default."""
    holder = data["analysis"] if part == RESULTS else data
    if part != "edits" and "settings" in holder:
        holder["settings"]["diary_reach_s"] = _DIARY_REACH_BEFORE_FORMAT_3_S
    if part == RESULTS and data["engine"]["release"] == "1.0.0":
        settings = holder["settings"]
        parameters = _first_defaults().get(settings["method"], {}) | dict(settings["parameters"])
        data["engine"]["parameters"] = list(parameters.items())
    return data


@cache
def _first_defaults() -> dict[str, dict[str, float]]:
    return tomllib.loads(Path(__file__).with_name("defaults-1.0.0.toml").read_text("utf-8"))


# The functions that take format 1 to 2, then 2 to 3, and so on. Each is given "details", "results", or the
# "edits" or "change" of a row of the log, with that part's parsed JSON, and returns it in the next format.
MIGRATIONS: tuple[Callable[[str, Any], Any], ...] = (_to_format_2, _to_format_3)


def newest_format() -> int:
    return 1 + len(MIGRATIONS)


def migrated(part: str, data: Any, version: int) -> Any:
    for migration in MIGRATIONS[version - 1 :]:
        data = migration(part, data)
    return data


def read_migrated(db: Database) -> tuple[dict[str, str], list[list[str]]]:
    """Return the documents and the log's rows in the newest format. Damage is not passed on as sound."""
    version = db.version
    documents = {name: db.document(name) for name in db.document_names()}
    rows = db.log_rows()
    if version == 1:
        _split_format_1(documents, rows)
    for name, text in documents.items():
        part = RESULTS if name.startswith(EARLIER_RESULTS) else name
        if part in (DETAILS, RESULTS):
            documents[name] = to_json(migrated(part, json.loads(text), version))
    for row in rows:
        for column, part in ((-2, "edits"), (-1, "change")):
            row[column] = to_json(migrated(part, json.loads(row[column]), version))
    return documents, rows


def _split_format_1(documents: dict[str, str], rows: list[list[str]]) -> None:
    """Format 1 kept the settings with the results, the sign-off with the details, and no revisions."""
    details, results = (json.loads(documents[name]) for name in (DETAILS, RESULTS))
    details["settings"] = results["analysis"]["settings"]
    sign_off = details.pop("sign_off")
    documents[DETAILS] = to_json(details)
    for row in rows:
        row.append("{}")
    marks = [row for row in rows if row[2] in (Action.SIGN_OFF, Action.REOPEN)]
    if sign_off:
        sign_offs = [row for row in marks if row[2] == Action.SIGN_OFF]
        revision = {
            "number": len(sign_offs),
            "reader": sign_off["reader"],
            DETAILS: details,
            RESULTS: results,
        }
        text = documents[revision_name(len(sign_offs))] = to_json({"format": 1, "revision": revision})
        sign_offs[-1][-1] = to_json({"fingerprint": fingerprint_of(text)})
    elif marks and marks[-1][2] == Action.SIGN_OFF:
        # A second editor could write over a sign-off.
        rows.append([*rows[-1][:2], Action.REOPEN, "Sign-off lost to a later change", "[]", "{}"])
