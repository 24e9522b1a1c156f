"""Episodes of the magnitude of the ST deviation vector (Jager, 1991)."""

from dataclasses import replace

import numpy as np

from stcore.episodes.detect import Protocol, find_episodes
from stcore.results import TREND_STEP_S, Episode, Measurements
from stcore.results.measurements import recorded_stretches
from stcore.series import Floats


def vector_episodes(measured: Measurements, deviation_uv: Floats, protocol: Protocol) -> tuple[Episode, ...]:
    """List each episode under the lead that deviates most at its extremum, with that lead's deviation.

    The paper's thresholds are for two leads, so of more the vector has the two that deviate most.
    """
    magnitude_uv = np.sqrt(np.sort(np.nan_to_num(deviation_uv**2), axis=1)[:, -2:].sum(axis=1))
    episodes = []
    for part in recorded_stretches(measured.beats, len(deviation_uv)):
        for episode in find_episodes(magnitude_uv[part], protocol, first_sample=part.start):
            vector_uv = deviation_uv[round(episode.extremum_s / TREND_STEP_S)]
            lead = int(np.nanargmax(np.abs(vector_uv)))
            episodes.append(replace(episode, lead=lead, extremum_uv=float(vector_uv[lead])))
    return tuple(episodes)
