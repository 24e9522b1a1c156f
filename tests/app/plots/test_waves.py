"""The average beat, the ECG strip and the small plots are drawn to the scales that they state."""

import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from isoline.panes.plots.difference import DifferencePane
from isoline.panes.plots.rate_plot import RatePlot
from isoline.panes.plots.shift_beats import ShiftBeats
from isoline.presentation.lookup import rate_loop
from isoline.widgets.theme import LIGHT
from stcore.methods.smrdel.moments import Moments, lead_histogram
from tests.support.plots import (
    GUTTER_PX,
    Ruler,
    beats_in_strip_s,
    bottom_ruler,
    clock_ruler,
    extent,
    find,
    ink,
    left_ruler,
    number,
    passes,
    printed,
    sample_times_s,
    uprights,
    words_on,
)
from tests.support.window import at


def paper_scale(pane, rows):
    """Return pixels a millisecond and a microvolt, from the paper's 5 mm squares and the scale it states."""
    stated = next(filter(None, (re.fullmatch(r"(.*) mm/s, (.*) mm/mV", text) for text in words_on(pane))))
    lines = uprights(ink(pane, LIGHT.paper_major, least=0.9)[rows], 0.5)
    mm_px = np.median(np.diff(lines)) / 5
    return mm_px * float(stated[1]) / 1000, mm_px * float(stated[2]) / 1000


def test_the_average_beat_and_its_markers_are_true_to_their_paper(reader):
    reader.view.show_leads((0,))
    reader.settle()
    pane, beat = reader.page.beat_card.pane, reader.review.close_up.beat
    markers, rows = beat.markers(), slice(45, int(find(pane, "J").y) - 20)
    ms_px, uv_px = paper_scale(pane, rows)
    wave_uv, trace = beat.comparison.wave_uv[0], ink(pane, LIGHT.lead(0))
    trace[:38] = False
    # The IRP's marker, and the trace beside it, give the origin. All else follows from the stated scale.
    lines = uprights(ink(pane, LIGHT.text, least=0.45)[rows], 0.8)
    x_zero = lines[0] - markers.irp_ms[0] * ms_px
    y_zero = np.mean(extent(trace[:, int(lines[0]) - 1]))
    for at_ms in (-120, -16, 160, 200, 240, 320):
        assert passes(trace, x_zero + at_ms * ms_px, y_zero - np.interp(at_ms, beat.time_ms, wave_uv) * uv_px)
    assert lines[1:] == pytest.approx([x_zero + markers.j_ms * ms_px], abs=1.5)
    assert find(pane, "J").x == pytest.approx(lines[1], abs=2)
    reading = x_zero + markers.st_ms * ms_px, y_zero - markers.level_uv[0] * uv_px
    assert passes(ink(pane, LIGHT.text, least=0.7), *reading, within_px=3)
    grey_uv = np.interp(200, beat.time_ms, beat.comparison.reference_uv[0])
    assert passes(ink(pane, LIGHT.faint, least=0.7), x_zero + 200 * ms_px, y_zero - grey_uv * uv_px)
    assert f"ST {reader.review.words.level(markers.level_uv[0])}" in words_on(pane)


def test_the_strip_is_true_to_its_paper_and_its_clock(reader):
    reader.view.show_leads((0,))
    reader.settle()
    pane, strip = reader.page.strip_card.pane, reader.review.close_up.strip
    time, (ms_px, uv_px) = clock_ruler(pane), paper_scale(pane, slice(20, -20))
    assert time.px_per_unit == pytest.approx(1000 * ms_px, rel=0.01)
    trace, zero_px = ink(pane, LIGHT.lead(0)), find(pane, "V5").y
    for sample in (strip.signal_uv[0].argmax(), strip.signal_uv[0].argmin(), 500, 900):
        assert passes(
            trace, time.px(sample_times_s(strip)[sample]), zero_px - strip.signal_uv[0, sample] * uv_px
        )
    labels = [each.x for each in printed(pane) if re.fullmatch(r"\(?[NV]\)?", each.text)]
    assert labels == pytest.approx(time.px(beats_in_strip_s(reader.review)), abs=1.5)
    pulse = ink(pane, LIGHT.muted, least=0.8)[: int(find(pane, "1 mV").y) - 6, GUTTER_PX - 22]
    assert extent(pulse[20:])[0] + 20 == pytest.approx(find(pane, "1 mV").y - 10 - 1000 * uv_px, abs=1.5)


def test_the_loop_of_an_episode_lies_where_its_axes_say(reader):
    reader.window.resize(1600, 1100)
    reader.press("Shift+F6")
    pane = reader.page.findChild(RatePlot)
    hr_bpm, deviation_uv, peak = rate_loop(reader.analysis, reader.review.cursor.episode)
    rate = bottom_ruler(pane)
    labels = [each for each in printed(pane) if number(each.text) is not None and each.right < 44]
    size = Ruler([(number(each.text), each.y) for each in labels])
    assert size.px_per_unit < 0
    for sample in (0, peak // 2, peak - 20):
        assert passes(ink(pane, LIGHT.lead(0)), rate.px(hr_bpm[sample]), size.px(deviation_uv[sample]), 3)


def test_the_histogram_reaches_the_deepest_deviation_and_marks_the_dead_band(reader):
    reader.press("F4")
    pane, analysis, settings = reader.dialog.pane, reader.analysis, Moments()
    found = lead_histogram(analysis.trends.level_uv[:, 0], analysis.deviation_uv[:, 0], settings)
    size, bars = bottom_ruler(pane), ink(pane, LIGHT.lead(0), least=0.9)
    assert extent(bars.any(axis=0))[0] == pytest.approx(size.px(found.value_uv[found.count > 0].min()), abs=5)
    band = uprights(ink(pane, LIGHT.muted, least=0.9), 0.4)
    assert band == pytest.approx(size.px([-settings.dead_band_uv, settings.dead_band_uv]), abs=1.5)


def test_no_part_of_an_ordinary_qrs_is_cut_off(reader):
    pane, beat = reader.page.beat_card.pane, reader.review.close_up.beat
    for panel in pane.arrange().panels:
        wave_uv, trace = beat.comparison.wave_uv[panel.lead], ink(pane, LIGHT.lead(panel.lead), least=0.3)
        for sample in (wave_uv.argmax(), wave_uv.argmin()):
            x, y = panel.ms.px(beat.time_ms[sample]), panel.uv.px(wave_uv[sample])
            assert panel.plot.contains(x, y)
            assert passes(trace, x, y)


def test_the_large_beat_lies_where_its_axes_say_at_any_zoom_and_j_is_placed_on_it(reader):
    reader.press("V")
    pane, beat = reader.page.views.front, reader.review.close_up.beat
    markers, pair, sizes_px = beat.markers(), beat.comparison, []
    for keys in ([], ["+"]):
        reader.press(*keys)
        ms, trace = bottom_ruler(pane), ink(pane, LIGHT.lead(0))
        split_px = int(find(pane, DifferencePane.title).y)
        upper, lower = left_ruler(pane, rows=(0, split_px - 20)), left_ruler(pane, rows=(split_px, np.inf))
        for at_ms in (-40, 44, 80, 160):
            for uv, waves_uv in ((upper, pair.wave_uv), (lower, pair.wave_uv - pair.reference_uv)):
                assert passes(trace, ms.px(at_ms), uv.px(np.interp(at_ms, beat.time_ms, waves_uv[0])))
        lines = uprights(ink(pane, LIGHT.text, least=0.45)[:split_px])
        assert lines == pytest.approx(ms.px([markers.irp_ms[0], markers.j_ms]), abs=1.5)
        sizes_px.append(ms.px_per_unit)
    assert 1 < sizes_px[0] == pytest.approx(sizes_px[1] / 2, rel=0.02)
    j = QPoint(int(lines[1]), 200)
    reader.drag(pane, j, j + QPoint(round(10 * ms.px_per_unit), 0))
    assert pane.markers().j_ms == pytest.approx(markers.j_ms + 10, abs=0.1)
    reader.wheel(pane, j, 2)
    assert bottom_ruler(pane).px_per_unit > 1.2 * sizes_px[1]
    reader.press("0")
    assert bottom_ruler(pane).px_per_unit == pytest.approx(sizes_px[0], rel=0.01)


def test_a_shift_shows_the_beat_before_it_in_grey_and_the_one_after_it_in_colour(reader):
    reader.window.resize(1600, 1100)
    reader.view.show_leads((0,))
    trends, (shift,) = reader.page.trends, reader.analysis.shifts
    reader.click(trends.reference, at(trends.reference, shift.time_s))
    assert reader.review.cursor.shift == shift
    pane = reader.page.findChild(ShiftBeats)
    assert reader.review.words.level(shift.step_uv[0]) in words_on(pane)
    ms_px, uv_px = paper_scale(pane, slice(20, -20))
    after, before = (ink(pane, colour, least=0.6)[18:-16] for colour in (LIGHT.lead(0), LIGHT.faint))
    st_column = int(np.mean(extent(after[extent(after.any(axis=1))[0]])) + 120 * ms_px)
    rise_px = extent(before[:, st_column])[0] - extent(after[:, st_column])[0]
    assert rise_px == pytest.approx(shift.step_uv[0] * uv_px, abs=2.5)
