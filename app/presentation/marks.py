"""What the panes draw from an analysis, each piece worked out once and only when it is asked for."""

from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from stcore.edits.manual import ManualSpan, manual_spans
from stcore.edits.points import point_pins
from stcore.edits.reference import chosen_beats, reference_pins
from stcore.edits.spans import lead_columns
from stcore.episodes.summary import measured_samples
from stcore.results import TREND_STEP_S, Analysis, Kind, Status
from stcore.results.edit_values import ChooseReferenceBeat, Edit, PinReference, UnpinReference
from stcore.results.faults import Fault
from stcore.series import Bools, Floats, Ints, joined, runs

from .envelope import Envelope

# The width that a single beat is marked with.
_BEAT_S = 0.6
_USUAL_PIXELS = 1000


def visible_spans(spans_s: Floats, start_s: float, end_s: float, pixels: float) -> Floats:
    """Return the rows (start, end) that are in view, with those less than a pixel apart joined."""
    spans_s = spans_s[(spans_s[:, 1] >= start_s) & (spans_s[:, 0] <= end_s)]
    return joined(spans_s, (end_s - start_s) / max(pixels, 1))


def merged(spans_s: Floats | Sequence[tuple[float, float]], least_apart_s: float = 0) -> Floats:
    """Return spans as rows in order, with those that overlap or lie nearer than this made one."""
    rows = np.asarray(spans_s, np.float64).reshape(-1, 2)
    rows = rows[rows[:, 0].argsort()]
    rows[:, 1] = np.maximum.accumulate(rows[:, 1])
    return joined(rows, least_apart_s)


def _trend_spans(mask: Bools) -> Floats:
    return (runs(mask) - 0.5) * TREND_STEP_S


class EpisodeColumns(NamedTuple):
    spans_s: Floats
    lead: Ints
    extremum_uv: Floats
    is_ischemic: Bools


class Marks:
    """Spans are rows of (start_s, end_s), in order and apart."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self.gaps = np.array(analysis.info.gaps, np.float64).reshape(-1, 2)
        self.hr_bpm = analysis.trends.hr_bpm[:, None]
        # The series is kept beside its envelope so that its id cannot pass to another.
        self._envelopes: dict[tuple[int, int], tuple[Floats, Envelope]] = {}
        self._is_measured = measured_samples(analysis.trends.level_uv)
        self._unreadable: dict[tuple[int, ...], Floats] = {}
        self._excluded: dict[tuple[int, ...], Floats] = {}
        self._faults: dict[tuple[int, ...], dict[str, Floats]] = {}

    def envelope(self, series: Floats, lead: int) -> Envelope:
        key = id(series), lead
        if key not in self._envelopes:
            self._envelopes[key] = series, Envelope(series[:, lead], TREND_STEP_S)
        return self._envelopes[key][1]

    def unreadable(self, leads: tuple[int, ...]) -> Floats:
        """Return the spans with no ST level in any of these leads."""
        if leads not in self._unreadable:
            mask = np.logical_and(~self._is_measured[list(leads)].any(axis=0), bool(leads))
            self._unreadable[leads] = _trend_spans(mask)
        return self._unreadable[leads]

    def excluded(self, leads: tuple[int, ...]) -> Floats:
        """Return the spans that the reader has excluded in all of these leads."""
        if leads not in self._excluded:
            spans = [span for span in self._manual if span.topic == "excluded"]
            self._excluded[leads] = self._in_all(leads, spans, _BEAT_S / 2) if leads else merged([])
        return self._excluded[leads]

    def faults(self, leads: tuple[int, ...]) -> dict[str, Floats]:
        """Return, for each reason, the spans in which a fault makes all of these leads unreadable."""
        if leads not in self._faults:
            by_reason: dict[str, list[Fault]] = {}
            for fault in self._analysis.faults or ():
                if fault.is_unreadable and leads:
                    by_reason.setdefault(fault.reason, []).append(fault)
            self._faults[leads] = {
                reason: self._in_all(leads, faults) for reason, faults in by_reason.items()
            }
        return self._faults[leads]

    @cached_property
    def cautions(self) -> list[Fault]:
        """The faults through which the ST level is measured all the same."""
        return [fault for fault in self._analysis.faults or () if not fault.is_unreadable]

    def _in_all(self, leads: tuple[int, ...], spans: Sequence[ManualSpan | Fault], by_s: float = 0) -> Floats:
        """Return where these spans, each widened a little, cover all of some leads."""
        spans_s = np.array([(span.start_s - by_s, span.end_s + by_s) for span in spans])
        edges_s = np.unique(spans_s)
        is_covered = np.zeros((max(len(edges_s) - 1, 0), len(self._analysis.info.lead_names)), bool)
        for span, (first, stop) in zip(spans, edges_s.searchsorted(spans_s).tolist(), strict=True):
            is_covered[first:stop, lead_columns(span.lead)] = True
        return edges_s[runs(np.logical_and.reduce(is_covered[:, list(leads)], axis=1))]

    @cached_property
    def _manual(self) -> list[ManualSpan]:
        return manual_spans(self._analysis) if self._analysis.edits else []

    @cached_property
    def moved_points(self) -> Floats:
        """The spans in which J or an IRP is not where the method put it."""
        return merged(
            [(each.start_s, each.end_s) for each in self._manual if each.topic != "excluded"], _BEAT_S
        )

    @cached_property
    def point_pins_s(self) -> set[float]:
        edits = self._analysis.edits
        leads = range(len(self._analysis.info.lead_names))
        return set(point_pins(edits, "j")).union(*(point_pins(edits, "irp", lead) for lead in leads))

    @cached_property
    def reference_pins(self) -> tuple[PinReference, ...]:
        return reference_pins(self._analysis.edits)

    @cached_property
    def chosen_beats(self) -> tuple[ChooseReferenceBeat, ...]:
        """The reader's choices of a reference beat, each cut to where no later one lies over it."""
        edits: list[Edit] = []
        for chosen in chosen_beats(self._analysis.edits):
            edits += UnpinReference(chosen.start_s, chosen.end_s), chosen
        return chosen_beats(edits)

    @cached_property
    def standing_episodes(self) -> EpisodeColumns:
        """The episodes that have not been rejected."""
        rows = [
            (each.onset_s, each.end_s, each.lead, each.extremum_uv, each.kind == Kind.ISCHEMIC)
            for each in self._analysis.episodes
            if each.status != Status.REJECTED
        ]
        table = np.array(rows, np.float64).reshape(-1, 5)
        return EpisodeColumns(table[:, :2], table[:, 2].astype(np.int64), table[:, 3], table[:, 4] > 0)

    @cached_property
    def episode_spans(self) -> Floats:
        return merged(self.standing_episodes.spans_s)

    def prepare(self, leads: tuple[int, ...], earlier: "Marks | None" = None) -> None:
        """Do the slow part of drawing these leads now, on the caller's thread.

        After an edit, a trend that has changed waits until it is drawn: a short range needs no envelope.
        """
        analysis = self._analysis
        trends = analysis.trends.level_uv, analysis.reference_uv, analysis.deviation_uv
        for series, lead in ((self.hr_bpm, 0), *product(trends, leads)):
            if earlier is None:
                self.envelope(series, lead).build(_USUAL_PIXELS)
            elif kept := earlier._envelopes.get((id(series), lead)):
                self._envelopes[id(series), lead] = kept
        for shown in (leads, *((lead,) for lead in leads)):
            self.unreadable(shown)
            self.excluded(shown)
            self.faults(shown)
