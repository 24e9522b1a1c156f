"""What a recording's trends and episodes add up to."""

from collections.abc import Iterable, Sequence

import numpy as np

from stcore.beats.fitness import NOTABLE_PACED_SHARE
from stcore.measure.rest import resting_state
from stcore.recording.base import RecordingInfo
from stcore.results import (
    TREND_STEP_S,
    Deflection,
    Episode,
    Kind,
    LeadSummary,
    Measurements,
    Pattern,
    Status,
    Summary,
)
from stcore.results.faults import Fault
from stcore.series import Bools, Floats

# With less than this there is no level to call the patient's own, so finding no episode means nothing.
MIN_ASSESSABLE_S = 300
# The lowest and highest heart rates are those of whole minutes, so that one artefact cannot set them.
_RATE_BLOCK_SAMPLES = 60 // TREND_STEP_S
_POORLY_ANALYSED_SHARE = 0.5


def merged_spans(episodes: Iterable[Episode]) -> list[tuple[float, float]]:
    """Return (onset_s, end_s) of the episodes, with those that overlap joined into one."""
    spans: list[tuple[float, float]] = []
    for onset_s, end_s in sorted((episode.onset_s, episode.end_s) for episode in episodes):
        if spans and onset_s <= spans[-1][1]:
            spans[-1] = (spans[-1][0], max(spans[-1][1], end_s))
        else:
            spans.append((onset_s, end_s))
    return spans


def burden_s(episodes: Iterable[Episode]) -> float:
    """Return the time under ischemic episodes, with overlapping leads counted once."""
    spans = merged_spans(episode for episode in episodes if episode.counts_as_ischemic)
    return float(sum(end_s - onset_s for onset_s, end_s in spans))


def deflection_of(episodes: Iterable[Episode], lead: int) -> Deflection:
    """Name a lead by the signs of its ischemic episodes, as the database's experts did."""
    rises = {each.extremum_uv > 0 for each in episodes if each.lead == lead and each.counts_as_ischemic}
    if len(rises) == 1:
        return Deflection.POSITIVE if True in rises else Deflection.NEGATIVE
    return Deflection.MIXED if rises else Deflection.NONE


def deflections_from_episodes(
    measured: Measurements, deviation_uv: Floats, episodes: Sequence[Episode]
) -> tuple[Deflection, ...]:
    """A lead with no episodes is only called quiet if enough of it was measured."""
    deflections = []
    for lead, lead_uv in enumerate(deviation_uv.T):
        deflection = deflection_of(episodes, lead)
        is_enough = np.count_nonzero(np.isfinite(lead_uv)) * TREND_STEP_S >= MIN_ASSESSABLE_S
        deflections.append(deflection if is_enough or deflection != Deflection.NONE else Deflection.UNKNOWN)
    return tuple(deflections)


def pattern_of(deflections: Sequence[Deflection]) -> Pattern:
    """Smrdel and Jager, equation 1."""
    if Deflection.POSITIVE in deflections:
        return Pattern.PMA
    if Deflection.NEGATIVE in deflections:
        return Pattern.CAD
    return Pattern.UNKNOWN if set(deflections) <= {Deflection.UNKNOWN} else Pattern.OHD


def measured_samples(trend: Floats) -> Bools:
    """Return [lead, time]: where a trend [time, lead] counts as measured."""
    is_measured = np.isfinite(trend.T, order="C")
    if len(trend) > 2:
        # The first and last samples lie outside the beats of even a clean recording.
        is_measured[:, [0, -1]] |= is_measured[:, [1, -2]]
    return is_measured


def summarise(
    info: RecordingInfo,
    measured: Measurements,
    deviation_uv: Floats,
    episodes: Sequence[Episode],
    deflections: Sequence[Deflection],
    is_base_shape: Bools | None = None,
    faults: Iterable[Fault] = (),
) -> Summary:
    """Return the figures of a whole recording.

    Args:
        info: The recording's description.
        measured: Its beats, levels and trends.
        deviation_uv: The deviation [time, lead].
        episodes: As the reader judged them.
        deflections: The method's class of each lead.
        is_base_shape: Where several shapes are measured, the times of the one whose resting level counts.
        faults: The trends bridge a brief one, but its time was not analysed.
    """
    recorded_s = info.duration_s - sum(end_s - start_s for start_s, end_s in info.gaps)
    is_measured = measured_samples(deviation_uv)
    for fault in (each for each in faults if each.is_unreadable):
        rows = slice(round(fault.start_s / TREND_STEP_S), round(fault.end_s / TREND_STEP_S))
        is_measured[slice(None) if fault.lead is None else fault.lead, rows] = False
    resting_uv, resting_s = resting_state(measured, deviation_uv, is_base_shape)
    leads = []
    for lead, deflection in enumerate(deflections):
        lead_s = min(float(np.count_nonzero(is_measured[lead]) * TREND_STEP_S), recorded_s)
        lead_burden_s = burden_s(episode for episode in episodes if episode.lead == lead)
        leads.append(LeadSummary(lead_s, recorded_s - lead_s, lead_burden_s, deflection, resting_uv[lead]))
    analysed_s = min(float(np.count_nonzero(is_measured.any(axis=0)) * TREND_STEP_S), recorded_s)
    standing = [episode for episode in episodes if episode.status != Status.REJECTED]
    is_assessable = bool(standing) or any(lead.analysed_s >= MIN_ASSESSABLE_S for lead in leads)
    lowest_hr_bpm, mean_hr_bpm, highest_hr_bpm = _heart_rates(measured.trends.hr_bpm)
    return Summary(
        leads=tuple(leads),
        analysed_s=analysed_s,
        is_assessable=is_assessable,
        ischemic_count=len(merged_spans(each for each in standing if each.kind == Kind.ISCHEMIC)),
        burden_s=burden_s(standing),
        rate_related_count=len(merged_spans(each for each in standing if each.kind == Kind.RATE_RELATED)),
        lowest_hr_bpm=lowest_hr_bpm,
        mean_hr_bpm=mean_hr_bpm,
        highest_hr_bpm=highest_hr_bpm,
        pattern=pattern_of(deflections) if is_assessable else Pattern.UNKNOWN,
        warnings=(*info.warnings, *_warnings(info, measured, leads, recorded_s, is_assessable)),
        resting_s=resting_s,
    )


def minute_rates(hr_bpm: Floats) -> Floats:
    """Return the heart rate of each minute from time 0; NaN where much of the minute was not measured."""
    return _minute_means(*_minute_sums(hr_bpm))


def _minute_sums(hr_bpm: Floats) -> tuple[Floats, Floats]:
    """Return the sum of each minute's known rates, and their number."""
    minutes_bpm = np.pad(hr_bpm, (0, -len(hr_bpm) % _RATE_BLOCK_SAMPLES)).reshape(-1, _RATE_BLOCK_SAMPLES)
    ones = np.ones(_RATE_BLOCK_SAMPLES, np.float32)
    return (np.fmax(minutes_bpm, 0) @ ones).astype(np.float64), (minutes_bpm > 0) @ ones


def _minute_means(totals: Floats, counts: Floats) -> Floats:
    return np.where(counts > counts.max() * 2 / 3, totals / counts.clip(min=1), np.nan)


def _heart_rates(hr_bpm: Floats) -> tuple[float, float, float] | tuple[None, None, None]:
    totals, counts = _minute_sums(hr_bpm)
    if not counts.any():
        return None, None, None
    minutes_bpm = _minute_means(totals, counts)
    mean_bpm = float(totals.sum() / counts.sum(dtype=np.float64))
    return (
        min(float(np.nanmin(minutes_bpm)), mean_bpm),
        mean_bpm,
        max(float(np.nanmax(minutes_bpm)), mean_bpm),
    )


def _warnings(
    info: RecordingInfo,
    measured: Measurements,
    leads: list[LeadSummary],
    recorded_s: float,
    is_assessable: bool,
) -> list[str]:
    warnings = []
    beats = measured.beats
    if not any(lead.analysed_s for lead in leads) and not np.isfinite(measured.levels.st_uv).any():
        cause = "no normal beats could be measured" if len(beats) else "no beats were found"
        warnings.append(f"Nothing could be analysed: {cause}.")
    elif not is_assessable:
        cause = (
            "The recording is too short" if recorded_s < 1.2 * MIN_ASSESSABLE_S else "Too little is readable"
        )
        warnings.append(f"{cause} for episodes: they need {MIN_ASSESSABLE_S // 60} min of measured ST level.")
    else:
        warnings += [
            f"Lead {name} was measured for only {_percent(lead.analysed_s / recorded_s)} of the recording."
            if lead.analysed_s
            else f"Lead {name} could not be measured at all."
            for name, lead in zip(info.lead_names, leads, strict=True)
            if lead.analysed_s < _POORLY_ANALYSED_SHARE * recorded_s
        ]
    if beats.paced_share >= NOTABLE_PACED_SHARE:
        warnings.append(
            f"{_percent(beats.paced_share)} of the beats look paced. "
            "Paced stretches are unfit for ST reading."
        )
    return warnings


def _percent(share: float) -> str:
    return f"{max(round(100 * share), 1)} %"
