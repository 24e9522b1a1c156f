"""Places where a poor signal or an unsure J point may hide an episode."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from stcore.edits.manual import is_moved
from stcore.edits.spans import beats_within, steps_within
from stcore.edits.wording import signed
from stcore.episodes.detect import Protocol
from stcore.recording.clock import duration_text
from stcore.results import TREND_STEP_S, Analysis
from stcore.results.edit_values import Exclude, WeightEdit
from stcore.series import Bools, runs

J_POINT, NOISE = "J point", "noise"

_MAX_SD_UV = 20
# With no lead measured for this long, a whole episode can pass unseen.
_MIN_UNSEEN_S = 600


class Doubt(NamedTuple):
    topic: str
    text: str
    start_s: float
    end_s: float
    lead: int | None


def find_doubts(
    analysis: Analysis, protocol: Protocol, listed_s: Iterable[tuple[float, float]]
) -> Iterator[Doubt]:
    """Give the doubts of an `analysis` that could change what `protocol` finds, outside `listed_s`."""
    is_unlisted = ~_left_out(analysis)
    for span_s in listed_s:
        is_unlisted[steps_within(*span_s)] = False
    is_unseen = np.logical_and.reduce(np.isnan(np.ascontiguousarray(analysis.trends.level_uv.T)))
    for start_s, end_s in _lasting(is_unseen & is_unlisted, min(_MIN_UNSEEN_S, analysis.info.duration_s / 2)):
        text = f"Not measured in any lead for {duration_text(end_s - start_s)}"
        yield Doubt(NOISE, text, start_s, end_s, None)
    for lead, lead_uv in enumerate(analysis.deviation_uv.T):
        for start_s, end_s in _lasting(np.abs(lead_uv) > protocol.edge_uv, protocol.hold_s):
            rows = steps_within(start_s, end_s)
            if is_unlisted[rows].all() and (doubt := _of_change(analysis, protocol, start_s, end_s, lead)):
                is_unlisted[rows] = False
                yield doubt


def _of_change(
    analysis: Analysis, protocol: Protocol, start_s: float, end_s: float, lead: int
) -> Doubt | None:
    rows = steps_within(start_s, end_s)
    trends = analysis.trends
    size_uv = float(analysis.deviation_uv[rows, lead].mean())
    change = f"ST change of {signed(size_uv)} µV"
    if np.isnan(trends.level_uv[max(rows.start - 1, 0) : rows.stop + 1, lead]).any():
        return Doubt(NOISE, f"{change} beside unreadable ECG", start_s, end_s, lead)
    if trends.sd_uv[rows, lead].mean() > _MAX_SD_UV:
        return Doubt(NOISE, f"{change} in noise", start_s, end_s, lead)
    beats = beats_within(analysis.beats, start_s, end_s)
    automatic = analysis.automatic_points
    # An error of J costs the ST slope times that error. Where the reader has placed J, it has been looked at.
    sd_ms = np.nan_to_num(automatic.j_sd_ms[beats]).sum() / max(beats.stop - beats.start, 1)
    error_uv = sd_ms * abs(trends.slope_uv_per_s[rows, lead].mean()) / 1000
    is_enough = error_uv > max(protocol.size_uv(size_uv) - abs(size_uv), _MAX_SD_UV)
    if is_enough and not is_moved(analysis.points.j_ms[beats], automatic.j_ms[beats]).any():
        return Doubt(J_POINT, f"{change} that another J could make an episode", start_s, end_s, lead)
    return None


def _left_out(analysis: Analysis) -> Bools:
    """Return [time]: where there is a gap, or an exclusion of all leads."""
    left_out = np.zeros(len(analysis.deviation_uv), bool)
    for edit in (*analysis.edits, *(Exclude(*gap_s) for gap_s in analysis.info.gaps)):
        if isinstance(edit, WeightEdit) and edit.lead is None:
            left_out[steps_within(edit.start_s, edit.end_s)] = isinstance(edit, Exclude)
    return left_out


def _lasting(mask: Bools, min_s: float) -> list[tuple[float, float]]:
    stretches_s = runs(mask) * float(TREND_STEP_S)
    lasting = stretches_s[np.diff(stretches_s)[:, 0] >= min_s].tolist()
    return [(start_s, stop_s - TREND_STEP_S) for start_s, stop_s in lasting]
