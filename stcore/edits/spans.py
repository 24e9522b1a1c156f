"""From the times and the lead that an edit names to rows and columns."""

import math

from stcore.results import TREND_STEP_S, Beats

# A time copied from beats.csv must still name its beat.
_SLACK_S = 0.001


def beats_within(beats: Beats, start_s: float, end_s: float) -> slice:
    first = beats.time_s.searchsorted(start_s - _SLACK_S)
    return slice(int(first), int(beats.time_s.searchsorted(end_s + _SLACK_S, side="right")))


def steps_within(start_s: float, end_s: float) -> slice:
    """Return the rows of a trend."""
    return slice(max(math.ceil(start_s / TREND_STEP_S), 0), max(math.floor(end_s / TREND_STEP_S) + 1, 0))


def is_within(time_s: float, start_s: float, end_s: float) -> bool:
    return start_s - _SLACK_S <= time_s <= end_s + _SLACK_S


def lead_columns(lead: int | None) -> slice:
    return slice(None) if lead is None else slice(lead, lead + 1)
