"""A known value lands where the figure's own printed axis or scale says."""

import re
from dataclasses import replace

import numpy as np
import pytest

from isoline.report.options import Section
from stcore.measure.averages import BEAT_TIME_MS
from stcore.recording.base import DiaryEvent
from stcore.results import Episode, Shift, ShiftKind
from stcore.results.report_ecg import AverageBeat, StReading
from stcore.results.rhythm import FlagKind, RhythmFlag
from stcore.simulate import TWELVE_LEADS
from tests.support.reports import drawn_on

START_S = 9 * 3600
# From 09:10 to 09:14, the first lead is 200 µV under its resting level of +50, and the rate is 120.
ONSET_S, END_S = 600, 840
# A square wave: −1 mV from 0 to 40 ms, and +300 µV from there to 200 ms.
SQUARE_UV = np.select([BEAT_TIME_MS < 0, BEAT_TIME_MS < 40, BEAT_TIME_MS < 200], [0, -1000, 300.0])
BEAT = AverageBeat(100, SQUARE_UV, StReading(irp_ms=-60, j_ms=40, st_ms=120, st_uv=300))


@pytest.fixture
def known(study):
    analysis = study.analysis
    time_s = analysis.trends.time_s
    is_inside = (time_s >= ONSET_S) & (time_s <= END_S)
    deviation_uv = np.zeros_like(analysis.deviation_uv)
    deviation_uv[is_inside, 0] = -200
    deviation_uv[(time_s >= 1500) & (time_s < 1800), 0] = np.nan
    return replace(
        analysis,
        info=replace(analysis.info, events=(DiaryEvent(720, "Pain"),)),
        trends=replace(analysis.trends, hr_bpm=np.where(is_inside, 120.0, 70), level_uv=deviation_uv + 50),
        reference_uv=np.full_like(deviation_uv, 50),
        deviation_uv=deviation_uv,
        episodes=(Episode(0, ONSET_S, 700, END_S, -200),),
        rhythm_flags=(RhythmFlag(FlagKind.FAST, 650, 680, 160),),
        shifts=(Shift(2100, ShiftKind.AXIS, (0, 0, 0)),),
    )


def texts(drawn, pattern):
    return [each for each in drawn if each.kind == "text" and re.fullmatch(pattern, each.label)]


def from_text(drawn, pattern, count=0):
    first = texts(drawn, pattern)[count]
    return drawn[next(place for place, each in enumerate(drawn) if each is first) :]


def of_kind(drawn, kind, label=None):
    return [each for each in drawn if each.kind == kind and label in (None, each.label)]


def number(text):
    return float(text.replace("−", "-"))


class Panel:
    """The first chart with this title, read by the labels of its axes alone."""

    def __init__(self, drawn, title):
        drawn = from_text(drawn, title)
        self.drawn = drawn[: next(place for place, each in enumerate(drawn) if each.kind == "frame") + 1]
        self.frame = self.drawn[-1]
        # The last label may have been pushed inside the margin.
        labels = [each for each in texts(drawn, r"\d\d:\d\d(:\d\d)?") if each.x[0] > self.frame.x[0] - 6][:2]
        times_s = [
            np.dot([3600, 60, 1], [*map(int, each.label.split(":")), 0][:3]) - START_S for each in labels
        ]
        self.time_s = np.poly1d(np.polyfit([each.centre[0] for each in labels], times_s, 1))

    def value(self, y):
        ticks = [each for each in texts(self.drawn, r"[+−]?[\d.]+") if each.x[1] < self.frame.x[0]]
        slope, offset = np.polyfit(
            [each.centre[1] for each in ticks], [number(each.label) for each in ticks], 1
        )
        assert slope < 0, "larger values must lie higher"
        return slope * y + offset

    def check_plateau(self, outside, inside):
        curve = of_kind(self.drawn, "curve")[0]
        values, tolerance = self.value(curve.y), abs(inside - outside) * 0.04
        assert values[0] == pytest.approx(outside, abs=tolerance)
        plateau_s = self.time_s(curve.x[np.abs(values - inside) < tolerance])
        assert [plateau_s.min(), plateau_s.max()] == pytest.approx([ONSET_S, END_S], abs=4)


@pytest.mark.parametrize("in_mm", [False, True])
@pytest.mark.parametrize("section", [None, Section.TRENDS, Section.DETAILS])
def test_the_rate_and_the_st_change_lie_at_their_values_and_times(make_report, known, section, in_mm):
    drawn = drawn_on(make_report([section], analysis=known, in_mm=in_mm), 1 if section else 0)
    rate = Panel(drawn, "bpm")
    rate.check_plateau(70, 120)
    diary_mark, flag_mark = of_kind(rate.drawn, "mark")
    assert rate.time_s(flag_mark.x[1:3]) == pytest.approx([650, 680], abs=2)
    assert rate.time_s(diary_mark.centre[0]) == pytest.approx(720, abs=2)
    change = Panel(from_text(drawn, "bpm"), f"ST deviation, {'mm' if in_mm else 'µV'}")
    change.check_plateau(0, -2 if in_mm else -200)
    (bar,) = of_kind(change.drawn, "box", "#000000")
    assert change.time_s(bar.x) == pytest.approx([ONSET_S, END_S], abs=2)


def test_the_level_its_reference_a_shift_and_unreadable_time_lie_where_the_axes_say(make_report, known):
    panel = Panel(drawn_on(make_report([Section.TRENDS], analysis=known), 1), "ST level, µV")
    panel.check_plateau(50, -150)
    (reference,) = of_kind(panel.drawn, "dashed curve")
    assert panel.value(reference.y) == pytest.approx(50, abs=3)
    (shift,) = of_kind(panel.drawn, "mark")
    assert panel.time_s(shift.centre[0]) == pytest.approx(2100, abs=2)
    slanted = [line.x for line in of_kind(panel.drawn, "line") if np.ptp(line.points, axis=0).all()]
    assert panel.time_s([np.min(slanted), np.max(slanted)]) == pytest.approx([1500, 1800], abs=4)


@pytest.mark.parametrize(
    ("section", "title"),
    [(None, "Resting ST"), (Section.ECG, "Average beats at rest.*"), (Section.DETAILS, ".* at peak")],
)
def test_an_average_beat_is_at_its_printed_scale(make_report, study, section, title):
    ecg = study.report_ecg(study.reviewed())
    first = ecg.episodes[0]
    first = replace(
        first, pairs=(replace(first.pairs[0], rest=replace(BEAT, wave_uv=-SQUARE_UV), peak=BEAT),)
    )
    report = make_report([section], ecg=replace(ecg, resting_beats=(BEAT,) * 3, episodes=(first,)))
    drawn = from_text(drawn_on(report, 1 if section else 0), title)
    all_text = " ".join(each.label for each in of_kind(drawn, "text"))
    mm_per_s, mm_per_mv = map(float, re.search(r"(\d+) mm/s, (\d+) mm/mV", all_text).groups())
    beat = of_kind(drawn, "curve")[section == Section.DETAILS]
    zero_x, zero_y = beat.points[BEAT_TIME_MS == 0][0, 0], beat.y[0]
    assert (beat.x - zero_x) / mm_per_s * 1000 == pytest.approx(BEAT_TIME_MS, abs=0.5)
    assert (zero_y - beat.y) / mm_per_mv * 1000 == pytest.approx(SQUARE_UV, abs=1)
    assert of_kind(drawn, "line", "#505050")[0].y == pytest.approx(zero_y, abs=0.01)
    if section:
        markers_x = np.array([line.x[0] for line in of_kind(drawn, "dashed line")[:3]])
        assert (markers_x - zero_x) / mm_per_s * 1000 == pytest.approx([-60, 40, 120], abs=0.5)
        assert texts(drawn, "J")[0].centre[0] == pytest.approx(markers_x[1], abs=0.1)
    if section == Section.DETAILS:
        grey, _, difference = of_kind(drawn, "curve")[:3]
        assert (zero_y - grey.y) / mm_per_mv * 1000 == pytest.approx(-SQUARE_UV, abs=1)
        assert (difference.y[0] - difference.y) / mm_per_mv * 1000 == pytest.approx(2 * SQUARE_UV, abs=1)


def test_the_map_shades_the_lead_and_the_time_as_its_legend_says(make_report, twelve_lead_study):
    analysis = twelve_lead_study.analysis
    names, deviation_uv = analysis.info.lead_names, np.zeros_like(analysis.deviation_uv)
    deviation_uv[30:60, names.index("V5")] = -120
    deviation_uv[90:120, names.index("aVL")] = 250
    report = make_report(of=twelve_lead_study, analysis=replace(analysis, deviation_uv=deviation_uv))
    drawn = from_text(drawn_on(report, 0), "All leads")
    panel = Panel(drawn, "All leads")
    rows = sorted(texts(panel.drawn, "|".join(names)), key=lambda each: each.centre[1])
    assert tuple(each.label for each in rows) == TWELVE_LEADS
    cells = of_kind(panel.drawn, "box")
    expected = [("aVL", [180, 240], r"\+200.*"), ("V5", [60, 120], "−100")]
    for cell, (name, span_s, key) in zip(cells, expected, strict=True):
        assert cell.centre[1] == pytest.approx(rows[TWELVE_LEADS.index(name)].centre[1], abs=0.3)
        assert panel.time_s(cell.x) == pytest.approx(span_s, abs=2)
        before_key = drawn[: len(drawn) - len(from_text(drawn, key))]
        assert of_kind(before_key, "box")[-1].label == cell.label


def test_twelve_leads_stand_in_three_rows_and_four_columns(make_report, twelve_lead_study):
    ecg = twelve_lead_study.report_ecg(twelve_lead_study.reviewed())
    names, report = (
        twelve_lead_study.analysis.info.lead_names,
        make_report([Section.ECG], of=twelve_lead_study),
    )
    drawn = drawn_on(report, 1) + drawn_on(report, 2)
    standard = ["I", "aVR", "V1", "V4", "II", "aVL", "V2", "V5", "III", "aVF", "V3", "V6"]
    strip = from_text(drawn, "ECG at rest.*")
    for part in (drawn, strip):
        labels = texts(part, "|".join(names))[:12]
        assert [
            each.label for each in sorted(labels, key=lambda each: (round(each.y[0]), each.x[0]))
        ] == standard
    traces = [each for each in of_kind(strip, "curve") if len(each.points) > 6]
    for label, trace in zip(labels, traces, strict=False):
        samples = np.round((trace.x - traces[0].x[0]) / 25 * 250).astype(int)
        signal_uv = ecg.rest.signal_uv[names.index(label.label), samples]
        assert (trace.y[0] - trace.y) * 100 == pytest.approx(signal_uv - signal_uv[0], abs=1)
        assert -10 < label.x[0] - trace.x[0] < 2


def test_a_beats_label_stands_over_its_qrs(make_report, study):
    strip = from_text(drawn_on(make_report([Section.ECG]), 1), "ECG at rest.*")
    trace = next(each for each in of_kind(strip, "curve") if len(each.points) > 6)
    for label in texts(strip, "N")[1:4]:
        is_near = np.abs(trace.x - label.centre[0]) < 8
        assert trace.x[is_near][trace.y[is_near].argmin()] == pytest.approx(label.centre[0], abs=0.6)
