"""The average beat, the ECG strip and the small plots are drawn to the scales that they state."""

import re

import numpy as np
import pytest

from isoline.presentation.lookup import rate_loop
from isoline.widgets.theme import LIGHT
from stcore.episodes.smrdel_moments import Moments, lead_histogram
from tests.support.plots import (
    GUTTER_PX,
    Ruler,
    bottom_ruler,
    clock_ruler,
    extent,
    find,
    ink,
    number,
    passes,
    printed,
    uprights,
    words_on,
)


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
    wave_uv, trace = beat.wave_uv[0] - markers.isoelectric_uv[0], ink(pane, LIGHT.lead(0))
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
    grey_uv = np.interp(200, beat.time_ms, beat.reference_uv[0])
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
        assert passes(trace, time.px(strip.time_s[sample]), zero_px - strip.signal_uv[0, sample] * uv_px)
    labels = [each.x for each in printed(pane) if re.fullmatch(r"\(?[NV]\)?", each.text)]
    assert labels == pytest.approx(time.px(strip.beats_s), abs=1.5)
    pulse = ink(pane, LIGHT.muted, least=0.8)[: int(find(pane, "1 mV").y) - 6, GUTTER_PX - 22]
    assert extent(pulse[20:])[0] + 20 == pytest.approx(find(pane, "1 mV").y - 10 - 1000 * uv_px, abs=1.5)


def test_the_loop_of_an_episode_lies_where_its_axes_say(reader):
    reader.window.resize(1600, 1100)
    reader.settle()
    pane = next(each for each in reader.page.findChildren(object) if type(each).__name__ == "RatePlot")
    hr_bpm, deviation_uv, peak = rate_loop(reader.analysis, reader.review.cursor.episode)
    rate = bottom_ruler(pane)
    labels = [each for each in printed(pane) if number(each.text) is not None and each.right < 40]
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
