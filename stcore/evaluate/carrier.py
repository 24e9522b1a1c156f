"""An invented ECG that carries the experts' ST levels, for Long-Term ST records that lack their signal.

It has an ordinary beat at each annotated time, so the whole analysis can run on a whole day. Its waves are
invented: its QRS changes at the annotated shifts and nowhere else, and its ST segment is always horizontal.
"""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from stcore.errors import RecordingError
from stcore.evaluate.expert_episodes import (
    BEATS_SUFFIX,
    LONG_TERM_SUFFIXES,
    long_term_marks,
    long_term_protocols,
)
from stcore.recording.base import Recording, RecordingInfo
from stcore.recording.limits import FormatError
from stcore.recording.wfdb.annotations import BEAT_SYMBOLS, Annotations, read_annotations
from stcore.recording.wfdb.header import Header, read_header
from stcore.series import Floats

TRENDS_SUFFIX = ".stf"

# The experts' trends count in steps of the database's converter.
_TREND_UNIT_UV = 5
_UNREADABLE = re.compile(r"(?P<opens>\(?)(?:urd|noi)(?P<lead>\d+)(?P<closes>\)?)")
# A mark of noise has no length of its own.
_NOISE_MARK_S = 10.0
_NOISE_UV = 8
_NOISE_SAMPLES = 65_537

# A beat is drawn over this span around its R peak. A wave is (centre_ms, half_width_ms, height_uv).
_FIRST_MS, _LAST_MS = -200, 440
_P_WAVE = (-145, 45, 100)
_USUAL_QRS = ((-26, 14, -90), (0, 24, 1300), (26, 18, -280))
_TURNED_QRS = ((-26, 14, -40), (0, 24, 800), (26, 18, -600))
_VENTRICULAR_QRS = ((0, 65, -1500), (70, 45, 300))
_T_ONSET_MS = 150
_T_UV = 250
# The T wave shortens with the interval to the next beat, so that it ends before the next P wave.
_T_WIDTHS_MS = np.arange(60, 281, 10)
_T_SHARE_OF_INTERVAL = 0.27
_ST_RISE_MS = (8, 40)


@dataclass(frozen=True, eq=False)
class ExpertTrends:
    """The experts' ST level and reference, [time, lead]."""

    time_s: Floats
    level_uv: Floats
    reference_uv: Floats


def read_expert_trends(path: Path, rate_hz: float, lead_count: int) -> ExpertTrends:
    """Read a table with a sample number, then the level, reference and deviation of each lead."""
    try:
        with warnings.catch_warnings(action="ignore"):
            table = np.loadtxt(path, ndmin=2)
    except (OSError, ValueError) as error:
        raise RecordingError(f"{path}: cannot be read as a table of ST levels") from error
    if table.shape[1] != 1 + 3 * lead_count or not (np.diff(table[:, 0]) > 0).all():
        raise RecordingError(f"{path}: does not hold rising times and three columns for each signal")
    return ExpertTrends(
        table[:, 0] / rate_hz, _TREND_UNIT_UV * table[:, 1::3], _TREND_UNIT_UV * table[:, 2::3]
    )


def needs_carrier(path: Path) -> bool:
    """Whether a record has the experts' levels, beats and episodes, but no signal."""
    if not long_term_protocols(path):
        return False
    if not all(path.with_suffix(suffix).is_file() for suffix in (TRENDS_SUFFIX, BEATS_SUFFIX)):
        return False
    return not any(path.with_name(signal.file_name).exists() for signal in _header(path).signals)


def _header(path: Path) -> Header:
    try:
        return read_header(path)
    except (FormatError, OSError) as error:
        raise RecordingError(f"{path}: {error}") from error


class Carrier(Recording):
    def __init__(self, path: Path) -> None:
        header = _header(path)
        if not (header.rate_hz and header.frame_count and header.signals):
            raise RecordingError(f"{path}: a carrier needs the record's signals, rate and length")
        rate_hz, names = header.rate_hz, tuple(signal.name for signal in header.signals)
        self.path, self.files = path, (path,)
        self.info = RecordingInfo(path.stem, names, rate_hz, header.frame_count, is_synthetic=True)

        beats = read_annotations(path.with_suffix(BEATS_SUFFIX), rate_hz)
        is_beat = np.isin(beats.symbol, BEAT_SYMBOLS)
        beat_s = beats.time_s[is_beat]
        self._sample = np.round(beat_s * rate_hz).astype(np.int64)
        self._is_ventricular = np.isin(beats.symbol[is_beat], ("V", "E", "F"))
        t_width_ms = 1000 * _T_SHARE_OF_INTERVAL * np.diff(beat_s, append=np.inf)
        self._t_width = _T_WIDTHS_MS[:-1].searchsorted(t_width_ms)

        trends = read_expert_trends(path.with_suffix(TRENDS_SUFFIX), rate_hz, len(names))
        self._level_uv = [np.interp(beat_s, trends.time_s, level_uv) for level_uv in trends.level_uv.T]

        protocol = long_term_protocols(path)[0]
        annotations = read_annotations(path.with_suffix(LONG_TERM_SUFFIXES[protocol]), rate_hz)
        self._unreadable = _unreadable_spans(annotations, self.info.duration_s)
        self._is_turned = np.zeros((len(names), len(beat_s)), bool)
        for lead, time_s in long_term_marks(annotations, protocol, self.info.duration_s).shifts:
            self._is_turned[lead : lead + 1] ^= beat_s >= time_s

        self._offsets = np.arange(round(_FIRST_MS * rate_hz / 1000), round(_LAST_MS * rate_hz / 1000))
        self._waves_uv, self._st_shares = _beat_shapes(self._offsets * 1000 / rate_hz)
        self._noise_uv = np.random.default_rng(0).normal(0, _NOISE_UV, (len(names), _NOISE_SAMPLES))

    def read(self, start: int, stop: int) -> Floats:
        samples = np.arange(start, stop)
        leads_uv = self._noise_uv.take(samples % _NOISE_SAMPLES, axis=1).astype(np.float32)
        near = slice(*self._sample.searchsorted((start - self._offsets[-1], stop - self._offsets[0])))
        # Whatever overhangs the chunk falls into a spare bin at each end.
        bins = (self._sample[near, None] + self._offsets - start + 1).clip(0, len(samples) + 1).ravel()
        t_width = self._t_width[near]
        for lead, lead_uv in enumerate(leads_uv):
            qrs = np.where(self._is_ventricular[near], 2, self._is_turned[lead, near])
            beats_uv = (
                self._waves_uv[qrs, t_width] + self._level_uv[lead][near, None] * self._st_shares[t_width]
            )
            lead_uv += np.bincount(bins, beats_uv.ravel(), len(samples) + 2)[1:-1]
        for lead, *span_s in self._unreadable:
            first, last = samples.searchsorted(np.multiply(span_s, self.info.rate_hz))
            leads_uv[lead : lead + 1, first:last] = np.nan
        leads_uv[:, (samples < 0) | (samples >= self.info.sample_count)] = np.nan
        return leads_uv

    def close(self) -> None:
        """It holds no file open."""


def _unreadable_spans(annotations: Annotations, duration_s: float) -> list[tuple[int, float, float]]:
    """Return (lead, start_s, end_s) of each span that the experts marked as unreadable or noisy."""
    spans = []
    opened_s: dict[int, float] = {}
    for time_s, text in zip(annotations.time_s.tolist(), annotations.aux, strict=True):
        if mark := _UNREADABLE.match(text):
            lead = int(mark["lead"])
            if mark["opens"]:
                opened_s[lead] = time_s
            elif mark["closes"]:
                spans.append((lead, opened_s.pop(lead, 0.0), time_s))
            else:
                spans.append((lead, time_s - _NOISE_MARK_S, time_s + _NOISE_MARK_S))
    return spans + [(lead, start_s, duration_s) for lead, start_s in opened_s.items()]


def _beat_shapes(time_ms: Floats) -> tuple[Floats, Floats]:
    """Return the beats [QRS, T width, time], and how much of the ST level each sample has [T width, time]."""

    def waves(*rows: tuple[float, float, float]) -> Floats:
        return np.sum(
            [height * _ease(1 - np.abs(time_ms - centre) / half) for centre, half, height in rows], 0
        )

    t_phase = (time_ms - _T_ONSET_MS) / _T_WIDTHS_MS[:, None]
    t_waves_uv = _T_UV * _ease(1 - np.abs(2 * t_phase - 1))
    before_t_uv = np.array(
        [waves(_P_WAVE, *_USUAL_QRS), waves(_P_WAVE, *_TURNED_QRS), waves(*_VENTRICULAR_QRS)]
    )
    st_shares = _ease(np.interp(time_ms, _ST_RISE_MS, (0, 1))) * _ease(1 - t_phase)
    return before_t_uv[:, None] + t_waves_uv, st_shares


def _ease(phase: Floats) -> Floats:
    return np.sin(np.pi / 2 * phase.clip(0, 1)) ** 2
