"""The J point and the ST level against a cardiologist's marks on single beats."""

from dataclasses import dataclass

import numpy as np

from stcore.evaluate.beats import pair_beats
from stcore.measure.levels import MeasuringPoint, offsets_for_rate
from stcore.recording.base import Recording
from stcore.recording.wfdb.annotations import BEAT_SYMBOLS, Annotations, read_annotations
from stcore.results import Analysis
from stcore.series import Bools, Floats, Ints

WAVES_SUFFIX = ".q1c"
# Where the beats of the true level come from: the experts, else ecgpuwave, else the marked beats alone.
_BEAT_SUFFIXES = ".atr", ".pu0", WAVES_SUFFIX
_NORMAL_SYMBOLS = "N", "L", "R"
_AVERAGE_S = 16.0
_READING_S = 0.020


@dataclass(frozen=True, eq=False)
class QrsMarks:
    """The normal beats that are marked `( N )`."""

    onset_s: Floats
    peak_s: Floats
    j_s: Floats


@dataclass(frozen=True, eq=False)
class AnnotatedBeats:
    time_s: Floats
    is_normal: Bools


def qrs_marks(annotations: Annotations) -> QrsMarks:
    symbol = annotations.symbol
    rows = np.flatnonzero((symbol[:-2] == "(") & (symbol[1:-1] == "N") & (symbol[2:] == ")"))
    return QrsMarks(*(annotations.time_s[rows + offset] for offset in range(3)))


def j_errors_ms(marks: QrsMarks, time_s: Floats, j_ms: Floats) -> Floats:
    """Return the J point less the mark, for each marked beat; NaN where the beat or its J was not found."""
    j_s = np.append(time_s + j_ms.astype(np.float64) / 1000, np.nan)
    return (j_s[pair_beats(marks.peak_s, time_s)] - marks.j_s) * 1000


def st_errors_uv(marks: QrsMarks, analysis: Analysis, recording: Recording) -> Floats:
    """Return the ST level less that at the marks, [marked beat, lead]; NaN where either is not measured."""
    annotated = annotated_beats(recording)
    errors_uv = np.full((len(marks.j_s), len(analysis.info.lead_names)), np.nan)
    pairs = zip(
        pair_beats(marks.peak_s, analysis.beats.time_s),
        pair_beats(marks.peak_s, annotated.time_s),
        strict=True,
    )
    for row, (beat, twin) in enumerate(pairs):
        if beat >= 0 and twin >= 0:
            marked_uv = marked_level_uv(recording, annotated, twin, marks.onset_s[row], marks.j_s[row])
            errors_uv[row] = analysis.levels.st_uv[beat] - marked_uv
    return errors_uv


def annotated_beats(recording: Recording) -> AnnotatedBeats:
    """Return the database's own beats. A true level built on Isoline's beats would share its errors."""
    paths = (recording.path.with_suffix(suffix) for suffix in _BEAT_SUFFIXES)
    annotations = read_annotations(next(path for path in paths if path.is_file()), recording.info.rate_hz)
    is_beat = np.isin(annotations.symbol, BEAT_SYMBOLS)
    return AnnotatedBeats(annotations.time_s[is_beat], np.isin(annotations.symbol[is_beat], _NORMAL_SYMBOLS))


def marked_level_uv(
    recording: Recording, beats: AnnotatedBeats, beat: int, onset_s: float, j_s: float
) -> Floats:
    """Return each lead's level between the marks, in the unfiltered average of the normal beats around."""
    rate_hz = recording.info.rate_hz
    near = np.arange(*np.searchsorted(beats.time_s, beats.time_s[beat] + np.array([-0.5, 0.5]) * _AVERAGE_S))
    averaged = near[beats.is_normal[near] | (near == beat)]
    lags = np.rint((beats.time_s[averaged] - beats.time_s[beat]) * rate_hz).astype(np.int64)
    rr_s = np.median(np.diff(beats.time_s[near])) if len(near) > 1 else np.nan
    st_s = j_s + float(offsets_for_rate(np.array([60 / rr_s]), MeasuringPoint())[0]) / 1000
    width = max(round(_READING_S * rate_hz), 1)
    isoelectric_uv = _mean_at(recording, round(onset_s * rate_hz) - width + lags, width)
    return _mean_at(recording, round(st_s * rate_hz) - width // 2 + lags, width) - isoelectric_uv


def _mean_at(recording: Recording, starts: Ints, width: int) -> Floats:
    signal_uv = recording.read(int(starts[0]), int(starts[-1]) + width)
    return signal_uv[:, starts[:, None] - starts[0] + np.arange(width)].mean(axis=(1, 2), dtype=np.float64)
