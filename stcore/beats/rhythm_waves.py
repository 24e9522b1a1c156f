"""What the signal shows where the beats leave the rhythm in doubt: a pause, large waves, or only noise."""

from bisect import bisect
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from stcore.beats.filters import filtered, gaussian, running_median
from stcore.beats.signal import Signal
from stcore.results import ANALYSIS_RATE_HZ
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.series import Bools, Floats, nearest, runs

# Sizes are taken in frames of this length, and read this many frames at a time.
_FRAME_S = 0.1
_CHUNK_FRAMES = 3000
# Gaussians of these widths, in samples, part the signal into muscle noise (over 20 Hz), the band of a QRS
# complex, and that of ventricular waves (1.5 to 8 Hz).
_SMOOTHINGS = tuple(gaussian(sigma)[1] for sigma in (1.5, 4, 25))
# A beat's waves lie within these times of it.
_BEAT_S = (-0.2, 0.5)
# The usual beat is the median of this many.
_USUAL_BEATS = 8
# As shares of the usual beat: a complex is at least this large in some lead, where it is also this many times
# the noise, and the median of a pause is under this.
_MIN_COMPLEX_SHARE = 0.4
_MIN_OVER_NOISE = 3
_MAX_PAUSE_SHARE = 0.15
# However tall the usual beat, ventricular waves of this size in every lead are no pause.
_MAX_PAUSE_UV = 80
# In wide beats the slow waves gain this much on the fast ones. Waves that grow this many times
# as much as in another lead, or this many times before a silence, are those of a moving electrode.
_MIN_WIDENING = 1.2
_MAX_GROWTH = 5


class Stretch:
    """The signal between two times, measured against the usual beats beside it."""

    def __init__(self, signal: Signal, start_s: float, end_s: float, usual_s: Floats) -> None:
        """`usual_s` are the times of all the beats that are certain."""
        self._start_s = start_s
        self._size_uv = _sizes(signal, np.array([start_s]), end_s - start_s)[0]
        first = max(int(usual_s.searchsorted(start_s, side="right")) - _USUAL_BEATS, 0)
        if len(usual_s):
            beats_uv = _sizes(signal, usual_s[first : first + _USUAL_BEATS] + _BEAT_S[0], np.ptp(_BEAT_S))
        else:
            beats_uv = np.full((1, *self._size_uv.shape[:2], 1), _MAX_PAUSE_UV / _MAX_PAUSE_SHARE)
        self._usual_peak_uv = _median(beats_uv.max(axis=-1), axis=0)
        self._usual_mean_uv = _median(beats_uv.mean(axis=-1), axis=0)

    def is_wide(self, time_s: Floats) -> bool:
        """Tell the beats at these times from muscle noise, and from an electrode that moves in one lead."""
        part_uv = self._size_uv[..., self._frames(time_s[0] - _FRAME_S, time_s[-1] + 2 * _FRAME_S)]
        fast, _, slow = part_uv.mean(axis=-1) / self._usual_mean_uv
        return bool(((slow >= _MIN_WIDENING * fast) & (slow <= _MAX_GROWTH * np.fmin.reduce(slow))).any())

    def silences(
        self, sure_s: list[float], doubtful_s: Floats, deleted_s: Floats, min_s: float
    ) -> Iterator[RhythmFlag]:
        """Yield a flag for each time of `min_s` or more without a beat, unless the signal is lost.

        Args:
            sure_s: The beats that are certain. An infinite time stands for an end with no beat.
            doubtful_s: Beats that may be P waves or noise, and count only if they have the size of a complex.
            deleted_s: What the reader says is no beat, whatever its size.
            min_s: The shortest pause.
        """
        share = self._share_of_beat()
        for time_s in deleted_s.tolist():
            share[self._frames(time_s + _BEAT_S[0], time_s + _BEAT_S[1])] *= 0
        slow_uv = self._size_uv[-1] * (share > 0)
        large_s, small_s = (
            self._among(doubtful_s, each) for each in (share >= _MIN_COMPLEX_SHARE, self._stands_out())
        )
        for onset_s, end_s in pairwise(sorted(sure_s + large_s)):
            # Lesser complexes are beats if they keep coming, and else noise.
            if (
                np.diff([onset_s, *small_s[bisect(small_s, onset_s) : bisect(small_s, end_s)], end_s]).max()
                < min_s
            ):
                continue
            frames = self._frames(onset_s + _BEAT_S[1], end_s + _BEAT_S[0])
            between = share[frames]
            # An electrode that comes off swings the amplifier, which then falls silent.
            has_swung = (
                onset_s not in sure_s
                and (share[self._frames(onset_s - min_s, onset_s + _BEAT_S[1])] > _MAX_GROWTH).any()
            )
            for start, stop in runs(np.isfinite(between)).tolist():
                first_s, last_s = (self._start_s + (frames.start + at) * _FRAME_S for at in (start, stop))
                is_to_beat = stop == len(between) and end_s < np.inf
                first_s, last_s = first_s if start else onset_s, end_s if is_to_beat else last_s
                if last_s - first_s < min_s:
                    continue
                shares = np.percentile(between[start:stop], (50, 90))
                waves_uv = np.fmin.reduce(_median(slow_uv[:, frames][:, start:stop], axis=1))
                if (shares >= (_MAX_PAUSE_SHARE, _MIN_COMPLEX_SHARE)).any() or waves_uv >= _MAX_PAUSE_UV:
                    yield RhythmFlag(FlagKind.NO_BEATS, first_s, last_s)
                elif not start and not has_swung:
                    hr_bpm = 60 / (last_s - first_s) if is_to_beat else None
                    yield RhythmFlag(FlagKind.PAUSE, first_s, last_s, hr_bpm)

    def _among(self, time_s: Floats, marks: Bools) -> list[float]:
        return [s for s in time_s.tolist() if marks[self._frames(s - _FRAME_S, s + _FRAME_S)].any()]

    def _frames(self, start_s: float, end_s: float) -> slice:
        count = self._size_uv.shape[-1]
        return slice(*(round(min(max((s - self._start_s) / _FRAME_S, 0), count)) for s in (start_s, end_s)))

    def _stands_out(self) -> Bools:
        """Mark the frames that have a complex in some lead. A small one must be sharp, as a P wave is not."""
        _, qrs, slow = self._size_uv / self._usual_peak_uv[..., None]
        is_sharp = (qrs >= _MAX_PAUSE_SHARE) & (qrs >= slow / _MIN_WIDENING)
        is_over_noise = qrs >= _MIN_OVER_NOISE * running_median(qrs, round(np.ptp(_BEAT_S) / _FRAME_S))
        return (((qrs >= _MIN_COMPLEX_SHARE) | is_sharp) & is_over_noise).any(axis=0)

    def _share_of_beat(self) -> Floats:
        """Return each frame's size over the usual beat's, NaN where it is lost. Noisy leads count less."""
        size_uv, usual_uv = np.hypot(*self._size_uv[1:]), np.hypot(*self._usual_peak_uv[1:])[:, None]
        noise_uv = _median(size_uv, axis=1)[:, None] + _MAX_PAUSE_SHARE / 2 * np.fmax.reduce(usual_uv)
        weight = np.where(np.isfinite(size_uv + usual_uv), noise_uv**-2, np.nan)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.sqrt(np.nansum(weight * size_uv**2, axis=0) / np.nansum(weight * usual_uv**2, axis=0))


def missed_complexes(signal: Signal, odd_s: Floats, start_s: float, end_s: float) -> Floats:
    """Return the times of other large slow waves between two usual beats that point as the odd beats do."""
    start_s, end_s = start_s + _BEAT_S[1] * 2 / 3, end_s + _BEAT_S[0]
    if not _FRAME_S < end_s - start_s < _CHUNK_FRAMES * _FRAME_S:
        return np.empty(0)
    waves_uv = np.nan_to_num(_bands(signal, np.array([start_s]), end_s - start_s)[0, -1])
    at_beats = ((odd_s - start_s) * ANALYSIS_RATE_HZ).astype(np.int64)
    axis = np.median(waves_uv.take(at_beats, axis=1, mode="clip"), axis=1)
    is_large = (
        axis @ waves_uv > _MIN_COMPLEX_SHARE * np.linalg.norm(axis) * np.linalg.norm(waves_uv, axis=0).max()
    )
    time_s = start_s + runs(is_large).mean(axis=1) / ANALYSIS_RATE_HZ
    # A nearer wave is the beat itself, or its T wave.
    return time_s[np.abs(odd_s[nearest(odd_s, time_s)] - time_s) > _BEAT_S[1] / 2]


def _bands(signal: Signal, starts_s: Floats, length_s: float) -> Floats:
    """Return windows of the signal in µV as [window, band, lead, sample], the fastest band first."""
    margin, length = len(_SMOOTHINGS[-1]) // 2, round(length_s * ANALYSIS_RATE_HZ)
    starts = np.rint(starts_s * ANALYSIS_RATE_HZ).astype(np.int64).tolist()
    signal_uv = np.concatenate([signal.read(start - margin, start + length + margin) for start in starts])
    smoothed_uv = np.array([signal_uv, *(filtered(signal_uv, taps) for taps in _SMOOTHINGS)])
    bands_uv = smoothed_uv[:-1, :, margin:-margin] - smoothed_uv[1:, :, margin:-margin]
    return bands_uv.reshape(len(_SMOOTHINGS), len(starts), -1, length).swapaxes(0, 1)


def _sizes(signal: Signal, starts_s: Floats, length_s: float) -> Floats:
    """Return [window, band, lead, frame]: the peak of each band."""
    count, parts = round(length_s / _FRAME_S), []
    for frame in range(0, count, _CHUNK_FRAMES):
        frames = min(count - frame, _CHUNK_FRAMES)
        bands_uv = np.abs(_bands(signal, starts_s + frame * _FRAME_S, frames * _FRAME_S))
        parts.append(bands_uv.reshape(*bands_uv.shape[:-1], frames, -1).max(axis=-1))
    return np.concatenate(parts, axis=-1)


def _median(values: Floats, axis: int) -> Floats:
    """Leave out NaN, with no warning where there is nothing else."""
    ordered = np.sort(values, axis=axis)
    middle = np.isfinite(values).sum(axis=axis, keepdims=True) // 2
    return np.take_along_axis(ordered, middle, axis=axis).squeeze(axis)
