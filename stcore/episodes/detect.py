"""Episodes by the annotation protocols of the Long-Term ST Database."""

from dataclasses import dataclass

import numpy as np

from stcore.arrays import Floats, joined, runs
from stcore.results import TREND_STEP_S, Beats, Episode, Measurements


@dataclass(frozen=True)
class Protocol:
    """When a deviation counts as an episode."""

    edge_uv: float = 50
    peak_uv: float = 100
    hold_s: float = 30
    # An episode ends once the deviation has not passed `edge_uv` for this long.
    rest_s: float = 30


PROTOCOLS = {"A": Protocol(peak_uv=75), "B": Protocol(), "C": Protocol(hold_s=60)}


def find_episodes(
    deviation_uv: Floats,
    protocol: Protocol,
    lead: int = 0,
    step_s: float = TREND_STEP_S,
    first_sample: int = 0,
) -> list[Episode]:
    """Return the excursions of one lead that hold `peak_uv` for `hold_s`. NaN counts as no deviation."""
    size_uv = np.fmax(np.abs(deviation_uv), 0)
    holds = runs(size_uv >= protocol.peak_uv)
    holds = holds[(holds[:, 1] - holds[:, 0]) * step_s >= protocol.hold_s]
    if not len(holds):
        return []
    excursions = joined(runs(size_uv > protocol.edge_uv), protocol.rest_s / step_s)
    episodes = []
    for start, stop in excursions[
        np.unique(np.searchsorted(excursions[:, 0], holds[:, 0], side="right") - 1)
    ]:
        peak = start + size_uv[start:stop].argmax()
        edges = (start, peak, min(stop, len(size_uv) - 1))
        onset_s, extremum_s, end_s = (float((first_sample + k) * step_s) for k in edges)
        episodes.append(Episode(lead, onset_s, extremum_s, end_s, float(deviation_uv[peak])))
    return episodes


def recorded_stretches(beats: Beats, trend_length: int) -> list[slice]:
    """Cut the trends at each gap in the recording, since no episode spans one."""
    last_before_gap = np.flatnonzero(np.diff(beats.segment))
    cuts = (beats.time_s[last_before_gap] // TREND_STEP_S).astype(np.int64) + 1
    return [
        slice(int(start), int(stop)) for start, stop in zip([0, *cuts], [*cuts, trend_length], strict=True)
    ]


def episodes_by_lead(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    """Apply the protocol to each lead by itself."""
    episodes = [
        episode
        for part in recorded_stretches(measured.beats, len(deviation_uv))
        for lead in range(deviation_uv.shape[1])
        for episode in find_episodes(deviation_uv[part, lead], protocol, lead, first_sample=part.start)
    ]
    return tuple(sorted(episodes, key=lambda episode: (episode.onset_s, episode.lead)))
