"""One heartbeat as a sum of waves, each with a shape in time and a direction in the chest."""

from enum import IntEnum

import numpy as np

from stcore.series import Floats, Ints

# A beat is drawn over this span around its R peak.
FIRST_MS = -240
LAST_MS = 640
QRS_ONSET_MS = -42
J_MS = 46

# Dower's lead vectors. X points left, Y down and Z to the back.
_I = np.array([0.632, -0.235, 0.059])
_II = np.array([0.235, 1.066, -0.132])
LEAD_VECTORS = {
    "I": _I,
    "II": _II,
    "III": _II - _I,
    "aVR": -(_I + _II) / 2,
    "aVL": _I - _II / 2,
    "aVF": _II - _I / 2,
    "V1": np.array([-0.515, 0.157, -0.917]),
    "V2": np.array([0.044, 0.164, -1.387]),
    "V3": np.array([0.882, 0.098, -1.277]),
    "V4": np.array([1.213, 0.127, -0.601]),
    "V5": np.array([1.125, 0.127, -0.086]),
    "V6": np.array([0.831, 0.076, 0.230]),
}
TWELVE_LEADS = tuple(LEAD_VECTORS)


class Wave(IntEnum):
    RIGHT_ATRIUM = 0
    LEFT_ATRIUM = 1
    SEPTUM = 2
    APEX = 3
    FREE_WALL = 4
    BASE = 5
    T = 6
    U = 7
    # These three have no direction: they are set lead by lead, and are 1 where the ST level is read.
    FLAT_ST = 8
    SAGGING_ST = 9
    RISING_ST = 10


# [wave, axis] in µV, for the waves up to U.
NORMAL_DIPOLES_UV = np.array(
    [
        [30, 85, -40],
        [55, 60, 30],
        [-130, -60, -170],
        [1020, 680, -90],
        [420, 330, 720],
        [-300, -170, 420],
        [290, 200, -190],
        [15, 10, -18],
    ],
    np.float64,
)
VENTRICULAR_DIPOLES_UV = np.array(
    [
        [0, 0, 0],
        [0, 0, 0],
        [120, 150, 90],
        [700, 1250, 750],
        [650, 600, 650],
        [120, -60, 150],
        [-330, -460, -400],
        [0, 0, 0],
    ],
    np.float64,
)
# (centre_ms, half_width_ms) of the waves from SEPTUM to BASE.
_NORMAL_QRS = ((-23, 19), (-1, 26), (10, 25), (25, 21))
_VENTRICULAR_QRS = ((-40, 30), (-6, 48), (30, 46), (58, 28))
_VENTRICULAR_J_MS = 86
_T_PEAK = 0.69


def shapes(time_ms: Floats, hr_bpm: float, is_ventricular: bool = False) -> Floats:
    """Return [wave, time] for a beat of a heart that has settled at this rate."""
    j_ms = _VENTRICULAR_J_MS if is_ventricular else J_MS
    rate_bpm = np.array([hr_bpm])
    jt_ms = float(_jt_ms(rate_bpm)[0])
    p_ms = QRS_ONSET_MS - 35 - 0.27 * jt_ms
    atria = [_bump(time_ms, p_ms - 14, 42), _bump(time_ms, p_ms + 14, 42)]
    qrs = [_bump(time_ms, *wave) for wave in (_VENTRICULAR_QRS if is_ventricular else _NORMAL_QRS)]
    # 0 at the J point and 1 at the end of the T wave.
    phase = (time_ms - j_ms) / jt_ms
    t_wave = _bump(phase, 0.5, 0.58) if is_ventricular else _t_wave(phase)
    st = _st_segments(phase) / _st_segments(_reading_phase(rate_bpm)) * ease((time_ms - j_ms + 34) / 34)
    return np.vstack([*atria, *qrs, t_wave, _bump(phase, 1.25, 0.25), st])


def t_share(hr_bpm: Floats | Ints) -> Floats:
    """Return how much of its height the T wave has reached where the ST level is read."""
    return _t_wave(_reading_phase(hr_bpm))


def _jt_ms(hr_bpm: Floats | Ints) -> Floats:
    """From J to the end of the T wave, by Fridericia's rule for a corrected QT of 410 ms."""
    return 410 * np.cbrt(60 / hr_bpm) - (J_MS - QRS_ONSET_MS)


def _reading_phase(hr_bpm: Floats | Ints) -> Floats:
    """The ST level is read 80 ms after J, and sooner at high rates."""
    return np.interp(hr_bpm, (100, 120), (80, 60)) / _jt_ms(hr_bpm)


def _t_wave(phase: Floats) -> Floats:
    """A slow rise out of the ST segment, and a quicker fall."""
    rise = 0.8 * np.exp(-0.5 * ((phase - _T_PEAK) / 0.135) ** 2) + 0.2 * ease(phase / _T_PEAK)
    return np.where(phase < _T_PEAK, rise * (phase > 0), _bump(phase, _T_PEAK, 1.02 - _T_PEAK))


def _st_segments(phase: Floats) -> Floats:
    fading = 1 - ease((phase - 0.42) / 0.5)
    after_j = phase.clip(min=0)
    return np.array([fading, fading * (1 + 0.9 * after_j), (1 - after_j / 0.68).clip(min=0) ** 1.15])


def _bump(x: Floats, centre: float, half_width: float) -> Floats:
    return ease(1 - np.abs(x - centre) / half_width)


def ease(x: Floats) -> Floats:
    """Rise smoothly from 0 at x = 0 to 1 at x = 1."""
    return 0.5 - 0.5 * np.cos(np.pi * x.clip(0, 1))
