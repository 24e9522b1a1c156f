"""From each study format to the next."""

from collections.abc import Callable
from typing import Any


def _to_format_2(part: str, data: Any) -> Any:
    if part == "results":
        data["analysis"]["outlines"] = data["analysis"].pop("shapes")
    return data


# The functions that take format 1 to 2, then 2 to 3, and so on. Each is given "details", "results" or
# "edits" (of one row of the log) with that part's parsed JSON, and returns the JSON in the next format.
MIGRATIONS: tuple[Callable[[str, Any], Any], ...] = (_to_format_2,)
