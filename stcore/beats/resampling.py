"""From the recorder's rate to the analysis rate, through a zero-phase 55 Hz low-pass."""

import math

import numpy as np

from stcore.beats.filters import correlate
from stcore.recording.base import Recording
from stcore.results import ANALYSIS_RATE_HZ
from stcore.runtime.kernels import kernel
from stcore.series import Floats, Ints

CUTOFF_HZ = 55
# A short filter, so that the ringing of a QRS complex has died before the ST segment.
HALF_WIDTH_S = 0.036
_MIN_HALF_WIDTH_SAMPLES = 3
# An output is placed to this fraction of an input sample, which is exact for the usual rates.
_PHASES = 250


class Resampler:
    """A polyphase windowed-sinc filter over a recording."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        rate_hz = recording.info.rate_hz
        self._step = rate_hz / ANALYSIS_RATE_HZ
        half_width = max(HALF_WIDTH_S * rate_hz, _MIN_HALF_WIDTH_SAMPLES)
        self._before = math.ceil(half_width) - 1
        lag = np.arange(-self._before, self._before + 2) - np.arange(_PHASES)[:, None] / _PHASES
        window = np.cos(np.pi / 2 * (lag / half_width).clip(-1, 1)) ** 2
        taps = np.sinc(min(2 * CUTOFF_HZ / rate_hz, 1) * lag) * window
        # Every phase passes a constant unchanged, or an electrode's offset would come out as a ripple.
        self._taps = (taps / taps.sum(axis=1, keepdims=True)).astype(np.float32)

    def read(self, start: int, stop: int) -> tuple[Floats, Floats, int]:
        """Return samples `start` to `stop` of the analysis rate, a row a lead.

        After them come the recorded samples that they were made from, and the number of the first of those.
        """
        if self._step == 1:
            raw_uv = self._raw(start - self._before, stop + self._before)
            out = np.zeros((len(raw_uv), stop - start), np.float32)
            correlate(raw_uv, self._taps[0, :-1], out, 0)
            return out, raw_uv, start - self._before
        position = np.rint(np.arange(start, stop) * (self._step * _PHASES)).astype(np.int64)
        sample, phase = np.divmod(position, _PHASES)
        first = int(sample[0]) - self._before
        raw_uv = self._raw(first, first + int(sample[-1] - sample[0]) + self._taps.shape[1])
        out = np.empty((len(raw_uv), stop - start), np.float32)
        _interpolate(raw_uv, sample - sample[0], phase, self._taps, out)
        return out, raw_uv, first

    def _raw(self, start: int, stop: int) -> Floats:
        return np.ascontiguousarray(self._recording.read(start, stop), np.float32)


@kernel
def _interpolate(raw_uv: Floats, first: Ints, phase: Ints, taps: Floats, out: Floats) -> None:
    length = taps.shape[1]
    for lead in range(len(out)):
        for i in range(len(first)):
            source, row = raw_uv[lead, first[i] : first[i] + length], taps[phase[i]]
            even = odd = np.float32(0)
            for k in range(length // 2):
                even += row[2 * k] * source[2 * k]
                odd += row[2 * k + 1] * source[2 * k + 1]
            out[lead, i] = even + odd
