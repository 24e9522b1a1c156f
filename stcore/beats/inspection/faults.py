"""The faults of a recording, what they leave measurable, and their warnings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from stcore.beats.inspection.lead_changes import find_lead_changes
from stcore.beats.inspection.samples import MAX_STEP_UV, Marks
from stcore.beats.inspection.time_scale import has_wrong_rate
from stcore.beats.signal import Signal
from stcore.recording.base import RecordingInfo
from stcore.recording.clock import clock_text, duration_text
from stcore.recording.text import listing
from stcore.results import LONGEST_BRIDGE_S, Beats
from stcore.results.faults import Fault, Reason
from stcore.runtime.job import Job
from stcore.series import Bools, Floats, joined

# From the fiducial point: where the ST level may be read.
_ST_SEGMENT_MS = (72, 172)
# Shorter clipping leaves enough other beats in each average, and a lead lost for less in all is not named.
_MIN_FAULT_S = 5

_MEANINGS = {
    Reason.LOST: "The line is flat, saturated or invalid there: it shows no ST level, and may hide a pause.",
    Reason.CALIBRATION: "They are not ECG, and were left out.",
    Reason.CLIPPED: "Clipping cuts off the ST segment or the baseline, so the ST level is not measured.",
    Reason.COARSE: f"The samples come in steps of over {MAX_STEP_UV} µV, so the ST level is not measured.",
    Reason.REVERSED: "The lead turns upside down, so a depression may read as an elevation, or the reverse.",
    Reason.EXCHANGED: "The leads appear to be swapped, so an ST change may be given for the wrong lead.",
    Reason.RESCALED: "The whole beat changes in size, so an ST change may read too small or too large.",
    Reason.WRONG_RATE: "The heart rate and the QRS width fit half or twice the rate in use, and then every "
    "time and ST level is wrong: check the rate, and override it if need be.",
}


class MarkedSignal(Signal, Protocol):
    def marks(self, job: Job) -> list[Marks]:
        """Return what the samples of the whole recording show to be wrong."""
        ...


def find_faults(signal: MarkedSignal, info: RecordingInfo, beats: Beats, job: Job) -> tuple[Fault, ...]:
    """Return the faults of a `signal` in order of onset. Its `beats` tell what a rail touches."""
    marked: dict[tuple[Reason, int], list[Floats]] = defaultdict(list)
    for reason, lead, spans_s in signal.marks(job):
        marked[reason, lead].append(spans_s)
    found: dict[Reason, dict[int, Floats]] = defaultdict(dict)
    for (reason, lead), parts in marked.items():
        spans_s = np.concatenate(parts)
        spans_s = joined(spans_s[spans_s[:, 0].argsort()], 1 / info.rate_hz)
        found[reason][lead] = _clipped(spans_s, beats) if reason == Reason.CLIPPED else spans_s
    faults = [fault for reason, by_lead in found.items() for fault in _as_faults(reason, by_lead, info)]
    faults += find_lead_changes(signal, beats, info.duration_s)
    if has_wrong_rate(signal, beats):
        faults.append(Fault(0.0, info.duration_s, None, Reason.WRONG_RATE.value, is_unreadable=False))
    return tuple(sorted(faults, key=lambda fault: fault.start_s))


def outside_faults(weight: Floats, beats: Beats, faults: Sequence[Fault] | None) -> Floats:
    """Return the `weight` [beat, lead] of the `beats`, with 0 wherever one of the `faults` is unreadable."""
    unreadable = [fault for fault in faults or () if fault.is_unreadable]
    weight = weight.copy() if unreadable else weight
    for fault in unreadable:
        rows = slice(*beats.time_s.searchsorted((fault.start_s, fault.end_s)))
        weight[rows, slice(None) if fault.lead is None else fault.lead] = 0
    return weight


def fault_warnings(faults: Sequence[Fault] | None, info: RecordingInfo) -> list[str]:
    """Return a warning for each reason among the `faults`: where it holds, and what follows from it."""
    by_reason = {reason: [fault for fault in faults or () if fault.reason == reason] for reason in Reason}
    return [
        f"{reason.capitalize()}{_where(own, info)}. {_MEANINGS[reason]}"
        for reason, own in by_reason.items()
        if own
    ]


def _where(faults: list[Fault], info: RecordingInfo) -> str:
    leads = {fault.lead for fault in faults}
    names = [name for lead, name in enumerate(info.lead_names) if lead in leads]
    where = "" if None in leads else f" in {listing(names)}"
    spans_s = np.array([(fault.start_s, fault.end_s) for fault in faults])
    spans_s = joined(np.maximum.accumulate(spans_s), 1 / info.rate_hz)
    total_s = np.diff(spans_s).sum()
    if total_s > info.duration_s - 1:
        return f"{where} throughout" if where else ""
    count = f" in {len(spans_s):,} stretches" if len(spans_s) > 1 else ""
    return f"{where} from {clock_text(faults[0].start_s, info)}, for {duration_text(max(total_s, 1))}{count}"


def _clipped(on_rail_s: Floats, beats: Beats) -> Floats:
    """Return the spans in which a rail cuts the ST segment or the baseline. A clipped R wave does no harm."""
    time_s, knot_ms = beats.time_s[beats.is_normal], beats.knot_ms[beats.is_normal]
    # A wide complex ends about as far after the fiducial point as it begins before it.
    st_ms = np.maximum(_ST_SEGMENT_MS[0], -knot_ms)
    is_cut = _touches(on_rail_s, time_s + st_ms / 1000, time_s + _ST_SEGMENT_MS[1] / 1000)
    is_cut |= _touches(on_rail_s, time_s + knot_ms / 1000, time_s + knot_ms / 1000)
    # The beats between clipped ones would give the least deviated levels alone. Those within a second
    # share their baseline.
    spans_s = joined(time_s[is_cut, None] + np.array([-1, 1]), LONGEST_BRIDGE_S).clip(min=0)
    return spans_s[np.diff(spans_s)[:, 0] >= _MIN_FAULT_S]


def _touches(spans_s: Floats, start_s: Floats, end_s: Floats) -> Bools:
    return spans_s[:, 0].searchsorted(end_s, "right") > spans_s[:, 1].searchsorted(start_s)


def _as_faults(reason: Reason, by_lead: dict[int, Floats], info: RecordingInfo) -> Iterator[Fault]:
    """What all leads share is one fault. A lead keeps those of its own spans that reach well beyond that."""
    starts_s, ends_s = np.sort(np.concatenate(list(by_lead.values())), axis=0).T
    depth = np.arange(1, len(starts_s) + 1) - ends_s.searchsorted(starts_s, "right")
    shared_s = starts_s[depth == len(info.lead_names)]
    shared_s = np.column_stack([shared_s, ends_s[ends_s.searchsorted(shared_s, "right")]])
    notable = {lead: spans_s for lead, spans_s in by_lead.items() if np.diff(spans_s).sum() >= _MIN_FAULT_S}
    # The edges of a fault differ a little from lead to lead.
    margin_s = 0.1
    for lead, spans_s in ((None, shared_s), *notable.items()):
        for start_s, end_s in spans_s.clip(max=info.duration_s).round(3).tolist():
            at = shared_s[:, 0].searchsorted(start_s + margin_s) - 1
            is_shared = lead is not None and at >= 0 and shared_s[at, 1] >= end_s - margin_s
            is_recorded = not info.is_in_gap(start_s + margin_s, end_s - margin_s)
            if is_recorded and not is_shared and end_s - start_s > margin_s:
                yield Fault(start_s, end_s, lead, reason.value)
