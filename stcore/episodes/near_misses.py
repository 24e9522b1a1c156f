"""Deviations that fall just short of an episode. Each is given as the episode that it would be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stcore.episodes.detect import episodes_by_lead
from stcore.episodes.evidence import Compared
from stcore.episodes.findings import max_listed
from stcore.episodes.surroundings import held_uv
from stcore.results import TREND_STEP_S, Episode
from stcore.series import Floats

# A near miss has its edges at this share of the protocol's, and holds this share of the size for this long.
_EDGE_SHARE = 0.8
_SIZE_SHARE = 0.55
_HOLD_S = 20


def find_near_misses(
    compared: Compared, deviation_uv: Floats, episodes: Sequence[Episode]
) -> tuple[Episode, ...]:
    """Return the largest excursions that overlap none of the `episodes`: twice as many as can be listed."""
    protocol = compared.protocol
    lenient = replace(
        protocol,
        edge_uv=_EDGE_SHARE * protocol.edge_uv,
        peak_uv=_SIZE_SHARE * protocol.size_uv(-1),
        elevation_peak_uv=_SIZE_SHARE * protocol.size_uv(1),
        hold_s=min(_HOLD_S, protocol.hold_s),
    )
    is_taken = np.zeros(deviation_uv.shape, bool)
    for each in episodes:
        is_taken[int(each.onset_s // TREND_STEP_S) : int(each.end_s // TREND_STEP_S), each.lead] = True
    misses = [
        miss
        for miss in episodes_by_lead(compared, deviation_uv, lenient)
        if not is_taken[int(miss.onset_s // TREND_STEP_S) : int(miss.end_s // TREND_STEP_S), miss.lead].any()
    ]
    misses.sort(
        key=lambda miss: -held_uv(deviation_uv, miss, protocol.hold_s) / protocol.size_uv(miss.extremum_uv)
    )
    return tuple(misses[: 2 * max_listed(len(deviation_uv) * TREND_STEP_S)])
