"""What each shape is like: its kind, its QRS complex, an example and its average beat."""

import numpy as np

from stcore.beats.delineation_network import SEARCHED, TIME_MS, locate, shipped_network
from stcore.beats.signal import BEAT_SAMPLES, FIDUCIAL_INDEX, Signal, mean_around
from stcore.results import NO_SHAPE, Beats, Label, Shape, ShapeKind
from stcore.series import Floats, Ints

KIND_OF_LABEL = {
    Label.NORMAL: ShapeKind.CONDUCTED,
    Label.SUPRAVENTRICULAR: ShapeKind.CONDUCTED,
    Label.VENTRICULAR: ShapeKind.VENTRICULAR,
    Label.PACED: ShapeKind.PACED,
    Label.UNKNOWN: ShapeKind.ARTEFACT,
}
# A shape is described by averages of this many beats, at this many places in the recording.
_AVERAGED_BEATS = 8
_PLACES = 5
# Noise under this costs a beat little weight.
_QUIET_UV = 15.0
_LEVEL_WIDTH_MS = 20


def describe_shapes(signal: Signal, beats: Beats) -> tuple[Shape, ...]:
    numbers = np.flatnonzero(np.bincount(beats.shape)).tolist()
    return tuple(_described(signal, beats, number) for number in numbers if number != NO_SHAPE)


def average_of_shape(signal: Signal, beats: Beats, shape: Shape) -> Floats:
    """Return [lead, BEAT_SAMPLES]: the mean of the shape's beats around its example, above its PQ level."""
    rows = _readable_beats(beats, shape.number)
    return _average(signal, beats, _around(rows, int(np.searchsorted(beats.time_s[rows], shape.example_s))))


def _described(signal: Signal, beats: Beats, number: int) -> Shape:
    is_own = beats.shape == number
    rows = _readable_beats(beats, number)
    places = min(_PLACES, max(len(rows) // _AVERAGED_BEATS, 1))
    groups = [_around(rows, int((place + 0.5) * len(rows) / places)) for place in range(places)]
    waves_uv = np.stack([_average(signal, beats, group) for group in groups])
    ends_ms, _ = locate(shipped_network(), waves_uv, beats.source_rate_hz)
    typical = np.argsort(np.diff(ends_ms)[:, 0])[places // 2]
    onset_ms, j_ms = ends_ms[typical]
    in_qrs = np.abs(TIME_MS - (onset_ms + j_ms) / 2) <= max(j_ms - onset_ms, _LEVEL_WIDTH_MS) / 2
    sizes_uv = np.ptp(waves_uv[typical, :, SEARCHED][:, in_qrs], axis=1)
    example = groups[typical][beats.noise_uv[groups[typical]].min(axis=1).argmin()]
    return Shape(
        number=number,
        kind=KIND_OF_LABEL[Label(beats.label[example])],
        count=int(np.count_nonzero(is_own)),
        example_s=float(beats.time_s[example]),
        qrs_ms=round(float(j_ms - onset_ms), 1) if np.isfinite(sizes_uv).any() else None,
        qrs_size_uv=tuple(round(float(size), 1) if np.isfinite(size) else None for size in sizes_uv),
        is_measured=bool(beats.is_measurable[is_own].any()),
    )


def _readable_beats(beats: Beats, number: int) -> Ints:
    """Return the beats of a shape that show in some lead; all of them if none does."""
    rows = np.flatnonzero(beats.shape == number)
    is_readable = np.isfinite(beats.noise_uv[rows]).any(axis=1)
    return rows[is_readable] if is_readable.any() else rows


def _around(rows: Ints, middle: int) -> Ints:
    first = max(min(middle - _AVERAGED_BEATS // 2, len(rows) - _AVERAGED_BEATS), 0)
    return rows[first : first + _AVERAGED_BEATS]


def _average(signal: Signal, beats: Beats, rows: Ints) -> Floats:
    starts = (beats.sample[rows] - FIDUCIAL_INDEX).tolist()
    waves_uv = np.stack([signal.read(start, start + BEAT_SAMPLES) for start in starts])
    waves_uv -= mean_around(waves_uv, beats.knot_ms[rows, None], _LEVEL_WIDTH_MS)[..., None]
    weight = 1 / (1 + (beats.noise_uv[rows, :, None] / _QUIET_UV) ** 2)
    # A shape that is nothing but noise must still be shown.
    weight = weight if weight.any() else np.isfinite(waves_uv).all(axis=2, keepdims=True).astype(np.float32)
    with np.errstate(invalid="ignore"):
        return np.sum(weight * np.nan_to_num(waves_uv), axis=0) / weight.sum(axis=0)
