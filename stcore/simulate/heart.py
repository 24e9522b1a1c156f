"""The noise-free ECG: how large each wave of each beat is in each lead, and their sum over time."""

import numpy as np

from stcore.results import Kind, Label
from stcore.series import Floats
from stcore.simulate import waves
from stcore.simulate.rhythm import Rhythm, share_of_peak
from stcore.simulate.scenario import Scenario
from stcore.simulate.waves import Wave

_DRIFT_PERIODS_S = (19 * 3600, 7 * 3600)
# A beat starts on one of this many instants within a sample.
_PHASES = 4
# The resting ST level, as a share of the T wave's height.
_RESTING_ST = 0.09
# How far the T wave moves with each µV of ischemic deviation.
_ISCHEMIC_T = 0.75


class Heart:
    """Holds, for each beat and lead, the true `level_uv` and the `deviation_uv` that is part of it."""

    def __init__(self, scenario: Scenario, rhythm: Rhythm) -> None:
        self._scenario = scenario
        self._rhythm = rhythm
        self._is_ventricular = rhythm.label == Label.VENTRICULAR.value
        self._hr_bpm = np.rint(rhythm.settled_hr_bpm).astype(np.int64)
        self._leads = np.array([waves.LEAD_VECTORS[name] for name in scenario.lead_names])
        self._length = round((waves.LAST_MS - waves.FIRST_MS) / 1000 * scenario.rate_hz)
        ticks = np.rint((rhythm.time_s + waves.FIRST_MS / 1000) * scenario.rate_hz * _PHASES).astype(np.int64)
        self._first, self._phase = np.divmod(ticks, _PHASES)
        self._shapes: dict[tuple[int, int, bool], Floats] = {}
        self._ischemic_uv, self._rate_related_uv = (self._deviation(kind) for kind in Kind)
        self._turn_deg, self._reference_uv = self._posture_and_drift()
        self.deviation_uv = self._ischemic_uv + self._rate_related_uv
        self.level_uv = np.where(
            self._is_ventricular[:, None], np.nan, self._reference_uv + self.deviation_uv
        )

    def signal(self, start: int, stop: int) -> Floats:
        """Return samples `start` to `stop` in µV, a row a lead."""
        part = slice(*np.searchsorted(self._first, (start - self._length, stop)))
        padded = np.zeros((len(self._leads), stop - start + 2 * self._length), np.float32)
        offsets = (self._first[part] - start + self._length).tolist()
        keys = zip(
            *(a[part].tolist() for a in (self._hr_bpm, self._phase, self._is_ventricular)), strict=True
        )
        for offset, sizes_uv, key in zip(offsets, self._sizes(part), keys, strict=True):
            padded[:, offset : offset + self._length] += sizes_uv @ self._sampled_shapes(*key)
        return padded[:, self._length : -self._length]

    def _sampled_shapes(self, hr_bpm: int, phase: int, is_ventricular: bool) -> Floats:
        key = hr_bpm, phase, is_ventricular
        if key not in self._shapes:
            time_ms = (
                waves.FIRST_MS + (np.arange(self._length) - phase / _PHASES) * 1000 / self._scenario.rate_hz
            )
            self._shapes[key] = waves.shapes(time_ms, hr_bpm, is_ventricular).astype(np.float32)
        return self._shapes[key]

    def _sizes(self, part: slice) -> Floats:
        """Return [beat, lead, wave] in µV."""
        is_ventricular = self._is_ventricular[part]
        breath = self._rhythm.breath[part]
        dipoles = np.where(
            is_ventricular[:, None, None], waves.VENTRICULAR_DIPOLES_UV, waves.NORMAL_DIPOLES_UV
        )
        turned = self._leads @ _rotations(self._turn_deg[part] + 1.5 * breath) @ dipoles.swapaxes(1, 2)
        sizes = np.zeros((*turned.shape[:2], len(Wave)), np.float32)
        sizes[..., : Wave.FLAT_ST] = turned * (1 - 0.025 * breath)[:, None, None]
        is_atrial = self._rhythm.label[part] == Label.SUPRAVENTRICULAR.value
        sizes[is_atrial, :, Wave.RIGHT_ATRIUM] *= -1
        ischemic_uv = self._ischemic_uv[part]
        sizes[..., Wave.T] += _ISCHEMIC_T * ischemic_uv
        sizes[..., Wave.SAGGING_ST] = ischemic_uv.clip(max=0)
        sizes[..., Wave.RISING_ST] = self._rate_related_uv[part]
        # The flat part takes up whatever the T wave adds, so that the level is exactly the scenario's.
        flat_uv = self._reference_uv[part] + ischemic_uv.clip(min=0)
        sizes[..., Wave.FLAT_ST] = flat_uv - sizes[..., Wave.T] * waves.t_share(self._hr_bpm[part])[:, None]
        sizes[is_ventricular, :, Wave.FLAT_ST :] = 0
        return sizes

    def _deviation(self, kind: Kind) -> Floats:
        time_s = self._rhythm.time_s
        deviation_uv = np.zeros((len(time_s), len(self._leads)))
        for change in self._scenario.st_changes:
            if change.kind == kind:
                during = slice(*np.searchsorted(time_s, (change.start_s, change.end_s)))
                deviation_uv[during] += np.outer(
                    share_of_peak(change, time_s[during]), self._scenario.per_lead(change.peak_uv)
                )
        return deviation_uv

    def _posture_and_drift(self) -> tuple[Floats, Floats]:
        """Return how far the heart has turned [beat], and the ST level without episodes [beat, lead]."""
        scenario = self._scenario
        time_s = self._rhythm.time_s
        drift = sum(np.sin(2 * np.pi * time_s / period_s) for period_s in _DRIFT_PERIODS_S) / 2
        resting_uv = _RESTING_ST * self._leads @ waves.NORMAL_DIPOLES_UV[Wave.T]
        reference_uv = resting_uv + np.outer(drift, scenario.per_lead(scenario.drift_uv))
        turn_deg = np.zeros(len(time_s))
        for shift in scenario.shifts:
            done = waves.ease((time_s - shift.time_s) / shift.duration_s + 0.5)
            turn_deg += shift.turn_deg * done
            reference_uv += np.outer(done, scenario.per_lead(shift.step_uv))
        return turn_deg, reference_uv


def _rotations(angle_deg: Floats) -> Floats:
    """Return [beat, 3, 3] by Rodrigues' formula, about an oblique axis so that every lead sees the turn."""
    cross = np.cross(np.eye(3), np.array([0, -0.6, 0.8]))
    angle = np.radians(angle_deg)[:, None, None]
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
