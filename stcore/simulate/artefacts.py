"""What the body and the electrodes add to the ECG."""

import numpy as np

from stcore.series import Floats
from stcore.simulate.rhythm import Rhythm, smooth_noise
from stcore.simulate.scenario import LooseLead, NoiseBurst, Scenario
from stcore.simulate.waves import ease

# The amplifier's range.
LIMIT_UV = 10_000
# Slow artefacts are drawn on this grid and joined by straight lines.
_STEP_S = 0.1
_FADE_S = 1.5
_MAINS_HZ = 50


class Artefacts:
    def __init__(self, scenario: Scenario, rhythm: Rhythm, random: np.random.Generator) -> None:
        self._scenario = scenario
        self._rhythm = rhythm
        self._random = random
        self._breath_gain = random.uniform(0.4, 0.9, len(scenario.lead_names))
        self._slow_s = np.arange(0, scenario.duration_s + 2)
        self._slow = [
            0.6 * smooth_noise(self._slow_s, 11, random) + smooth_noise(self._slow_s, 90, random)
            for _ in scenario.lead_names
        ]

    def add(self, signal_uv: Floats, start: int) -> None:
        """Change a chunk that begins at sample `start`, in place."""
        scenario = self._scenario
        time_s = (start + np.arange(signal_uv.shape[1])) / scenario.rate_hz
        for lead, row_uv in enumerate(signal_uv):
            row_uv += self._wander(lead, time_s)
            row_uv += self._muscle(len(time_s), scenario.noise_uv)
            for burst in scenario.noise_bursts:
                if burst.lead in (None, lead):
                    self._add_burst(row_uv, time_s, burst)
            for loose in scenario.loose_leads:
                if loose.lead == lead:
                    self._loosen(row_uv, time_s, loose)

    def _wander(self, lead: int, time_s: Floats) -> Floats:
        grid_s = np.arange(time_s[0], time_s[-1] + 2 * _STEP_S, _STEP_S)
        breath = (
            np.interp(grid_s, self._rhythm.time_s, self._rhythm.breath) if len(self._rhythm.time_s) else 0
        )
        wander = np.interp(grid_s, self._slow_s, self._slow[lead]) + self._breath_gain[lead] * breath
        return np.interp(time_s, grid_s, self._scenario.wander_uv * wander)

    def _muscle(self, count: int, rms_uv: float) -> Floats:
        # The sum of three uniform samples is bell-shaped and band-limited, and far cheaper than a filter.
        white = self._random.random(count + 2, np.float32)
        return (white[:-2] + white[1:-1] + white[2:] - 1.5) * (2 * rms_uv)

    def _motion(self, time_s: Floats) -> Floats:
        since_s = time_s - time_s[0]
        slow, quick = (smooth_noise(since_s, period_s, self._random) for period_s in (0.7, 0.13))
        return 0.75 * slow + 0.5 * quick

    def _add_burst(self, row_uv: Floats, time_s: Floats, burst: NoiseBurst) -> None:
        during = slice(*np.searchsorted(time_s, (burst.start_s, burst.end_s)))
        if len(time_s := time_s[during]):
            fade = ease(np.minimum(time_s - burst.start_s, burst.end_s - time_s) / _FADE_S)
            row_uv[during] += burst.rms_uv * fade * (self._motion(time_s) + self._muscle(len(time_s), 0.55))

    def _loosen(self, row_uv: Floats, time_s: Floats, loose: LooseLead) -> None:
        during = slice(*np.searchsorted(time_s, (loose.start_s, loose.end_s)))
        if len(time_s := time_s[during]):
            swing = np.exp(-np.minimum(time_s - loose.start_s, loose.end_s - time_s) / 4)
            hum_uv = 12 * np.sin(2 * np.pi * _MAINS_HZ * time_s)
            row_uv[during] = LIMIT_UV * swing * self._motion(time_s) + hum_uv + self._muscle(len(time_s), 3)
